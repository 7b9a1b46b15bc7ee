"""From edges to speeds, accelerations and distance (UC8.15 to UC8.18, UC8.25 to UC8.30)."""

from machines.kit import record
from machines.odometry.parameters import Config, ErrodoAtRest
from machines.odometry.signals import Guasto, Signals
from machines.quantities import KMH, Count
from properties.kit import History, implies, invariant
from properties.odometry.train import share

PI = 3_141_593  # millionths
SPEED_OF_1_MM_A_CYCLE = 36  # 1 mm in 0.1 s is 0.036 km/h


@record
class Run(History):
    """Whether a cycle has run since power-on, and the sum of the estimates so far."""

    begun: bool = False
    estimates: Count = 0

    def after(self, now: Signals) -> "Run":
        return Run(begun=True, estimates=self.estimates + now.v_stimata)


def at_ris_4(edges: int, diameter: int, pulses_per_turn: int) -> int:
    """The speed of edges · π · DR / (IG · 4) in a cycle, with DR in tenths of a millimetre.

    One edge's worth is rounded down to a millionth of a km/h, and the result to a thousandth.
    """
    one_edge = 9 * PI * diameter // (10_000 * pulses_per_turn)  # 9 is 36 over ris
    return share(edges * one_edge, 1000)


def counted_1(now: Signals, config: Config) -> int:
    return at_ris_4(now.impulsi_1, config.dr1, config.ig1)


def counted_2(now: Signals, config: Config) -> int:
    return at_ris_4(now.impulsi_2, config.dr2, config.ig2)


def faults_1(now: Signals) -> int:
    """How many channels of sensor 1 the board reports in this cycle, or the unit has excluded."""
    a = now.cha1 is not Guasto.OK or now.escluso_cha1
    b = now.chb1 is not Guasto.OK or now.escluso_chb1
    return (1 if a else 0) + (1 if b else 0)


def faults_2(now: Signals) -> int:
    a = now.cha2 is not Guasto.OK or now.escluso_cha2
    b = now.chb2 is not Guasto.OK or now.escluso_chb2
    return (1 if a else 0) + (1 if b else 0)


@invariant("UC8.2", "UC8.5", "UC8.6", "UC8.15", "UC8.25")
def a_whole_sensor_counts_four_edges_to_a_pulse(now: Signals, config: Config) -> bool:
    """In any mode, with no fault on its channels, an axle's speed is its count at ris = 4."""
    return implies(faults_1(now) == 0, now.v1d == counted_1(now, config)) and implies(
        faults_2(now) == 0, now.v2d == counted_2(now, config)
    )


@invariant("UC8.15", "UC8.25")
def passo_is_the_speed_of_one_edge(now: Signals, config: Config) -> bool:
    """Passo_1 and Passo_2 are the speed that a whole sensor gives for one edge in a cycle."""
    one, two = at_ris_4(1, config.dr1, config.ig1), at_ris_4(1, config.dr2, config.ig2)
    return now.passo_1 == one and now.passo_2 == two


@invariant("UC8.16", "UC8.25")
def with_one_channel_an_edge_counts_double(now: Signals, config: Config) -> bool:
    """From the first cycle of a fault on one of its channels, an axle's count is doubled."""
    return implies(faults_1(now) == 1, now.v1d == 2 * counted_1(now, config)) and implies(
        faults_2(now) == 1, now.v2d == 2 * counted_2(now, config)
    )


@invariant("UC8.18")
def with_one_channel_each_both_axles_count_double(now: Signals, config: Config) -> bool:
    """With a fault on one channel of each sensor, both counts are doubled."""
    return implies(
        faults_1(now) == 1 and faults_2(now) == 1,
        now.v1d == 2 * counted_1(now, config) and now.v2d == 2 * counted_2(now, config),
    )


@invariant("UC8.17")
def a_lost_sensors_count_is_ignored(now: Signals) -> bool:
    """With a fault on both its channels, an axle's speed is 0 whatever it counts."""
    return implies(faults_1(now) == 2, now.v1d == 0) and implies(faults_2(now) == 2, now.v2d == 0)


def is_filtered(acceleration: int, previous: int, speed_change: int) -> bool:
    """Four fifths of the previous value and one fifth of Δv / 0.1 s, rounded towards zero."""
    fifths = 4 * previous + speed_change * 25 // 9  # 0.001 km/h in 0.1 s is 25/9 mm/s²
    if fifths >= 0:
        return fifths - 5 < 5 * acceleration <= fifths
    return fifths <= 5 * acceleration < fifths + 5


@invariant("UC8.26")
def each_axles_instant_acceleration_is_its_change_of_speed(
    before: Signals, now: Signals, past: Run
) -> bool:
    """An axle's acceleration is the change of its rim speed over 0.1 s, to the mm/s² below."""
    return implies(
        past.begun,
        now.a1_istantanea == (now.v1d - before.v1d) * 25 // 9
        and now.a2_istantanea == (now.v2d - before.v2d) * 25 // 9,
    )


@invariant("UC8.26", "UC8.27")
def each_axles_acceleration_is_its_change_of_speed(
    before: Signals, now: Signals, past: Run
) -> bool:
    """a1d and a2d are the change of rim speed over one cycle, through our filter."""
    return implies(
        past.begun,
        is_filtered(now.a1d, before.a1d, now.v1d - before.v1d)
        and is_filtered(now.a2d, before.a2d, now.v2d - before.v2d),
    )


@invariant("V3A8.35")
def the_trains_acceleration_is_published(before: Signals, now: Signals, past: Run) -> bool:
    """The output a is the change of the estimate over one cycle, through our filter."""
    return implies(past.begun, is_filtered(now.a, before.a, now.v_stimata - before.v_stimata))


@invariant()
def the_first_cycle_has_no_acceleration(now: Signals, past: Run) -> bool:
    """Power-on in a moving train does not read as an acceleration."""
    return implies(
        not past.begun, now.a == now.a1d == now.a2d == now.a1_istantanea == now.a2_istantanea == 0
    )


@invariant("UC8.13", "UC8.30", "V3A8.25", "V3A8.BLE_001")
def the_published_speed_adds_errodo_and_rounds_up(now: Signals, config: Config) -> bool:
    """In motion, the output v is the first whole km/h at or above the estimate plus errodo."""
    raised = now.v_stimata + config.errodo
    return implies(now.v_stimata > 0, now.v % KMH == 0 and raised <= now.v < raised + KMH)


@invariant("V3A8.25", "V3A8.BLE_001")
def the_published_speed_is_zero_at_rest(now: Signals) -> bool:
    """errodo is not added to an estimate of 0."""
    return implies(now.v_stimata == 0, now.v == 0)


@invariant("UC8.30")
def errodo_is_added_at_rest_as_the_switch_says(now: Signals, config: Config) -> bool:
    """At rest, v is errodo rounded up if errodo_at_rest follows the text, and else 0."""
    raised = config.errodo if config.errodo_at_rest is ErrodoAtRest.ADDED else 0
    return implies(now.v_stimata == 0, now.v % KMH == 0 and raised <= now.v < raised + KMH)


@invariant("UC8.2", "UC8.29", "V3A8.26")
def the_distance_integrates_the_estimate(now: Signals, run: Run) -> bool:
    """In any mode, the output s is the sum of estimate × 0.1 s, to the millimetre below."""
    return now.s == run.estimates // SPEED_OF_1_MM_A_CYCLE


@invariant("UC8.29")
def the_distance_never_decreases(before: Signals, now: Signals) -> bool:
    """s is never less than in the cycle before."""
    return now.s >= before.s
