"""When a turning axle starts the distance, and when it is a transient (UC8.28, V3A8.12)."""

from machines.kit import record
from machines.odometry.parameters import Config
from machines.odometry.signals import Aderenza, Signals
from machines.quantities import Cycles
from properties.kit import History, implies, invariant
from properties.odometry.sensors import counts_1, counts_2
from properties.odometry.train import apart, both_adhere, ignores, neither_adheres

SLIDES = Aderenza.PATTINAMENTO


@record
class Unseen(History):
    """For how long one axle has turned alone under an estimate of 0, with both sensors counting."""

    lasted: Cycles = 0

    def after(self, now: Signals) -> "Unseen":
        alone = (now.v1d == 0) != (now.v2d == 0) and counts_1(now) and counts_2(now)
        return Unseen(self.lasted + 1 if alone and now.v_stimata == 0 else 0)


@invariant("UC8.28")
def no_distance_is_run_until_an_axle_turns(before: Signals, now: Signals) -> bool:
    """From rest, the estimate stays 0 and s stays put while neither axle has a rim speed."""
    return implies(
        before.v_stimata == 0 and now.v1d == 0 and now.v2d == 0,
        now.v_stimata == 0 and now.s == before.s,
    )


@invariant("UC8.28")
def one_sound_axle_starts_the_distance(before: Signals, now: Signals, config: Config) -> bool:
    """From rest, an axle that begins to turn as a train can gives an estimate at once."""
    one = now.memory.sound_1 and now.v1d > 0 and now.v2d == 0
    two = now.memory.sound_2 and now.v2d > 0 and now.v1d == 0
    return implies(before.v_stimata == 0 and (one or two), now.v_stimata > 0)


@invariant("UC8.28", "V3A8.12")
def a_turning_axle_is_never_ignored_for_long(now: Signals, config: Config, unseen: Unseen) -> bool:
    """An axle turns alone under an estimate of 0 for T_anomalia_dinamica at most."""
    most = min(now.memory.ignored_for, config.t_anomalia_dinamica)
    return implies(unseen.lasted > 0, now.v_stimata == 0 and unseen.lasted <= most)


@invariant("V3A8.12")
def only_a_wheel_that_is_ignored_uses_up_its_time(before: Signals, now: Signals) -> bool:
    """T_asse_ignorato runs while the estimate is below 3 km/h and under half of a rim speed."""
    runs = ignores(now.v_stimata, now)
    return now.memory.ignored_for == (before.memory.ignored_for + 1 if runs else 0)


@invariant("V3A8.12")
def a_leap_of_one_axle_from_rest_is_a_transient(
    before: Signals, now: Signals, config: Config
) -> bool:
    """Beside a sound axle that stands, one that leaps is ignored for T_anomalia_dinamica."""
    memory, earlier = now.memory, before.memory
    one = not memory.sound_1 and memory.sound_2 and now.v2d == 0 and before.aderenza_1 is not SLIDES
    two = not memory.sound_2 and memory.sound_1 and now.v1d == 0 and before.aderenza_2 is not SLIDES
    in_time = max(earlier.ignored_for, earlier.blind_for) < config.t_anomalia_dinamica
    at_rest = before.v_stimata == 0 and in_time and apart(before, now, config)
    return implies(at_rest and one, now.v_stimata == 0) and implies(
        at_rest and two, now.v_stimata == 0
    )


@invariant("UC8.28", "V3A8.12")
def a_step_of_both_axles_from_rest_is_believed_up_to_salto_da_fermo(
    before: Signals, now: Signals, config: Config
) -> bool:
    """Two axles that jump from rest to one speed are followed, unless it is over Salto_da_fermo."""
    quiet = before.v_stimata == 0 and before.memory.ignored_for == before.memory.blind_for == 0
    step = now.v1d == now.v2d and not now.memory.sound_1 and not now.memory.sound_2
    starts = quiet and both_adhere(before) and step and counts_1(now) and counts_2(now)
    believed = now.v1d <= config.salto_da_fermo
    return implies(starts and believed, now.v_stimata == now.v1d) and implies(
        starts and not believed, neither_adheres(now)
    )
