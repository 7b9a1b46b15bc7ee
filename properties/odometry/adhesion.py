"""When our estimator takes an axle to adhere, to slide or to slip (UC8.17, UC8.29)."""

from machines.kit import record
from machines.odometry.parameters import Config
from machines.odometry.signals import Aderenza, Signals
from properties.kit import History, implies, invariant
from properties.odometry.course import highest_wheel
from properties.odometry.dynamics import is_possible, retaken_1, retaken_2
from properties.odometry.sensors import counts_1, counts_2
from properties.odometry.train import apart, overruled, slack

ADERENTE = Aderenza.ADERENTE
SLIDES = Aderenza.PATTINAMENTO
SLIPS = Aderenza.SLITTAMENTO


@record
class Axle:
    """One axle in this cycle."""

    was: Aderenza = ADERENTE
    state: Aderenza = ADERENTE
    judged: bool = False  # its sensor counts, and no spell of ignoring it has just run out
    excused: bool = False  # it comes out of a slide at a speed that the train can have got to
    low: bool = False  # it does not count, or has slowed as no train can
    high: bool = False  # it has gained as no train can
    behind: bool = False  # the other axle, by more than Tolleranza_aderenza and 1/30 of the speed
    ahead: bool = False

    def credible(self) -> bool:
        return not self.low and not self.high

    def trusted(self) -> bool:
        return self.was is ADERENTE and self.credible()


def axle_of(
    was: Aderenza,
    state: Aderenza,
    wheel: int,
    other: int,
    counts: bool,
    retaken: bool,
    vouches: bool,
    before: Signals,
    now: Signals,
    config: Config,
) -> Axle:
    return Axle(
        was=was,
        state=state,
        judged=counts and not retaken and not overruled(before, now, config),
        excused=was is SLIDES and is_possible(wheel, vouches, before, now, config),
        low=wheel < now.memory.floor - slack(before, config) or not counts,
        high=wheel > highest_wheel(before, config),
        behind=apart(before, now, config) and wheel < other,
        ahead=apart(before, now, config) and wheel > other,
    )


@record
class Axles(History):
    one: Axle = Axle()
    two: Axle = Axle()

    def after(self, before: Signals, now: Signals, config: Config) -> "Axles":
        return Axles(
            axle_of(
                before.aderenza_1,
                now.aderenza_1,
                now.v1d,
                now.v2d,
                counts_1(now),
                retaken_1(before, now, config),
                now.memory.vouches_1,
                before,
                now,
                config,
            ),
            axle_of(
                before.aderenza_2,
                now.aderenza_2,
                now.v2d,
                now.v1d,
                counts_2(now),
                retaken_2(before, now, config),
                now.memory.vouches_2,
                before,
                now,
                config,
            ),
        )


def running(axle: Axle, before: Signals) -> bool:
    return axle.judged and before.v_stimata > 0


def too_fast(axle: Axle) -> bool:
    return axle.state is (ADERENTE if axle.excused else SLIPS)


@invariant("UC8.17")
def a_lost_sensor_is_never_adherent(now: Signals) -> bool:
    """The axle of a sensor with a fault on both channels counts as sliding, and is not followed."""
    return implies(not counts_1(now), now.aderenza_1 is SLIDES) and implies(
        not counts_2(now), now.aderenza_2 is SLIDES
    )


@invariant("UC8.29", "V3A8.12")
def a_wheel_that_gains_as_no_train_can_slips(before: Signals, axles: Axles) -> bool:
    """A wheel slips if it has gained more than Accelerazione_max, unless it only ends a slide."""
    one, two = axles.one, axles.two
    return implies(running(one, before) and one.high and not one.low, too_fast(one)) and implies(
        running(two, before) and two.high and not two.low, too_fast(two)
    )


def adheres_if_uncontested(own: Axle, other: Axle, before: Signals) -> bool:
    contested = other.trusted() and (own.behind or own.ahead)
    return implies(running(own, before) and own.credible() and not contested, own.state is ADERENTE)


@invariant("UC8.17", "UC8.29")
def a_credible_wheel_adheres_unless_the_other_contradicts_it(before: Signals, axles: Axles) -> bool:
    """A wheel that moves as a train can adheres, unless a credible, adherent one differs."""
    return adheres_if_uncontested(axles.one, axles.two, before) and adheres_if_uncontested(
        axles.two, axles.one, before
    )


def bears_its_blame(own: Axle, other: Axle, slower_is_blamed: bool, before: Signals) -> bool:
    contested = running(own, before) and own.credible() and other.trusted()
    blamed = own.was is not ADERENTE or own.behind == slower_is_blamed
    slides = blamed and own.behind
    slips = blamed and own.ahead and not own.excused
    return implies(contested, (own.state is SLIDES) == slides and (own.state is SLIPS) == slips)


@invariant("UC8.29")
def of_two_credible_axles_that_part_one_is_blamed(
    before: Signals, now: Signals, axles: Axles
) -> bool:
    """The slower is blamed if it counts under 2/3 of the other, or else the one off the course.

    The blame stays where it is until the two agree again.
    """
    far_less = 3 * min(now.v1d, now.v2d) < 2 * max(now.v1d, now.v2d)
    drawn_up = (now.v1d + now.v2d) // 2 > before.v_stimata - before.memory.strayed
    slower = far_less or not drawn_up
    return bears_its_blame(axles.one, axles.two, slower, before) and bears_its_blame(
        axles.two, axles.one, slower, before
    )
