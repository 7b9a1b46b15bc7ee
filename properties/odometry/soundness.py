"""Which wheels count as sound, and what a sound wheel may do to the estimate (ours).

`true_train.toml` says that a true wheel is always believed. These say that no other one is.
"""

from machines.kit import record
from machines.odometry.parameters import Config
from machines.odometry.signals import Signals
from machines.quantities import KMH, Speed
from properties.kit import History, implies, invariant
from properties.odometry.sensors import counts_1, counts_2
from properties.odometry.speeds import Run
from properties.odometry.train import apart, both_adhere, faster_wheel, hardest_step, traction_step

ROUNDING = round(0.06 * KMH)


def noise_1(now: Signals) -> int:
    """By how much a true axle 1 may read high or low."""
    return (2 * now.passo_1 if now.anomalia_cha1 or now.anomalia_chb1 else now.passo_1) + ROUNDING


def noise_2(now: Signals) -> int:
    return (2 * now.passo_2 if now.anomalia_cha2 or now.anomalia_chb2 else now.passo_2) + ROUNDING


def jumps(reading: int, noise: int, least: int, most: int, now: Signals, config: Config) -> bool:
    """No train gets to this reading in one cycle, from a speed between `least` and `most`."""
    return not least - hardest_step(now) - noise <= reading <= most + traction_step(config) + noise


@record
class Doubts(History):
    """What has spoken against each wheel, since the axles last adhered and read alike."""

    agreed: bool = False
    failed_1: bool = False  # it has been found unsound
    failed_2: bool = False
    outrun_1: bool = False  # it has been below 3 km/h beside a sound wheel at 9 km/h or more
    outrun_2: bool = False

    def after(self, before: Signals, now: Signals, config: Config) -> "Doubts":
        kept, memory = not self.agreed, now.memory
        return Doubts(
            agreed=both_adhere(now) and not apart(before, now, config),
            failed_1=(kept and self.failed_1) or not memory.sound_1,
            failed_2=(kept and self.failed_2) or not memory.sound_2,
            outrun_1=(kept and self.outrun_1) or (memory.sound_2 and outruns(now.v2d, now.v1d)),
            outrun_2=(kept and self.outrun_2) or (memory.sound_1 and outruns(now.v1d, now.v2d)),
        )


def outruns(wheel: Speed, other: Speed) -> bool:
    return wheel >= 9 * KMH and other < 3 * KMH


@invariant("V3A8.12")
def each_range_of_true_speeds_lies_round_its_reading(now: Signals) -> bool:
    """The true speeds that would explain a wheel are within the noise of its reading."""
    memory, one, two = now.memory, noise_1(now), noise_2(now)
    return (
        now.v1d - one <= memory.least_1 <= memory.most_1 <= now.v1d + one
        and now.v2d - two <= memory.least_2 <= memory.most_2 <= now.v2d + two
    )


@invariant("V3A8.12")
def a_wheel_that_jumps_or_does_not_count_is_not_sound(
    before: Signals, now: Signals, config: Config, past: Run
) -> bool:
    """A wheel is not sound if it changes as no train can, or if its sensor has no channel."""
    old = before.memory
    jumps_1 = past.begun and jumps(now.v1d, noise_1(now), old.least_1, old.most_1, now, config)
    jumps_2 = past.begun and jumps(now.v2d, noise_2(now), old.least_2, old.most_2, now, config)
    one, two = jumps_1 or not counts_1(now), jumps_2 or not counts_2(now)
    return implies(one, not now.memory.sound_1) and implies(two, not now.memory.sound_2)


@invariant("V3A8.12")
def a_sound_wheels_range_moves_as_a_train_can(
    before: Signals, now: Signals, config: Config, past: Run
) -> bool:
    """No wheel stays sound by gaining or losing a little too much in every cycle."""
    old, new, loss, gain = before.memory, now.memory, hardest_step(now), traction_step(config)
    one = old.least_1 - loss <= new.least_1 and new.most_1 <= old.most_1 + gain
    two = old.least_2 - loss <= new.least_2 and new.most_2 <= old.most_2 + gain
    return implies(past.begun and new.sound_1, one) and implies(past.begun and new.sound_2, two)


@invariant("V3A8.12")
def only_agreement_makes_a_wheel_sound_again(now: Signals, doubts: Doubts) -> bool:
    """A wheel that was found unsound stays so until both axles have adhered and read alike."""
    return implies(doubts.failed_1, not now.memory.sound_1) and implies(
        doubts.failed_2, not now.memory.sound_2
    )


@invariant("V3A8.12")
def agreement_makes_a_steady_wheel_sound_again(before: Signals, now: Signals, past: Doubts) -> bool:
    """After the axles have agreed, a wheel that counts and stays in its range is sound."""
    old = before.memory
    steady_1 = counts_1(now) and old.least_1 <= now.v1d <= old.most_1
    steady_2 = counts_2(now) and old.least_2 <= now.v2d <= old.most_2
    return implies(past.agreed and steady_1, now.memory.sound_1) and implies(
        past.agreed and steady_2, now.memory.sound_2
    )


@invariant("V3A8.12", "V3A8.15")
def a_wheel_that_stood_beside_a_running_one_vouches_for_nothing(
    now: Signals, doubts: Doubts
) -> bool:
    """A sound wheel vouches, unless it has stood beside a sound one that ran, and may be dead."""
    memory = now.memory
    one = memory.vouches_1 == (memory.sound_1 and not doubts.outrun_1)
    return one and memory.vouches_2 == (memory.sound_2 and not doubts.outrun_2)


@invariant("UC8.20", "UC8.29")
def v_is_within_3_kmh_of_any_train_that_a_sound_wheel_shows(now: Signals) -> bool:
    """v is at most 3 km/h below each true speed that would explain a sound wheel.

    This is the theorem of `true_train.toml`, in a form that needs no record of the true speed.
    """
    one = now.memory.sound_1 and noise_1(now) <= 3 * KMH
    two = now.memory.sound_2 and noise_2(now) <= 3 * KMH
    return implies(one, now.v >= now.memory.most_1 - 3 * KMH) and implies(
        two, now.v >= now.memory.most_2 - 3 * KMH
    )


@invariant("UC8.29")
def only_a_sound_wheel_lifts_the_estimate(now: Signals) -> bool:
    """v_garantita is no more than is needed to be within 3 km/h of some sound wheel's train."""
    one = min(now.v1d + noise_1(now) - 3 * KMH, now.v1d) if now.memory.sound_1 else 0
    two = min(now.v2d + noise_2(now) - 3 * KMH, now.v2d) if now.memory.sound_2 else 0
    return now.memory.guaranteed <= max(one, two, 0)


@invariant("UC8.29")
def the_estimate_invents_no_speed(before: Signals, now: Signals, config: Config) -> bool:
    """The estimate is above both wheels only if the train could have kept or gained that speed."""
    return now.v_stimata <= max(faster_wheel(now), before.v_stimata + traction_step(config))
