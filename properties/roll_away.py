"""What standstill and Roll-Away must do (UC8.31, UC8.32, UC8.34, V3A8.3, V3A8.4)."""

from machines.kit import record
from machines.quantities import Distance
from machines.roll_away import Config, Signals
from properties.kit import History, implies, invariant


@record
class Creep(History):
    """Whether the train has stayed slow since it was at rest, and how far it has gone since.

    The count starts again at each error.
    """

    from_rest: bool = False
    distance: Distance = 0

    def after(self, before: Signals, now: Signals, config: Config) -> "Creep":
        if now.v >= config.param_tf_v:
            return Creep()
        if not self.from_rest:
            return Creep(from_rest=now.v == 0)
        so_far = 0 if before.errore_roll_away else self.distance
        return Creep(from_rest=True, distance=so_far + now.s - before.s)


@invariant("UC8.31", "UC8.32", "UC8.34")
def standstill_means_below_param_tf_v(now: Signals, config: Config) -> bool:
    """In every cycle, TF holds exactly while the speed is below Param_TF_v."""
    return now.tf == (0 <= now.v < config.param_tf_v)


@invariant("UC8.32", "V3A8.3")
def creeping_from_rest_raises_the_error(now: Signals, config: Config, creep: Creep) -> bool:
    """A train that was at rest never creeps Param_TF_s without an error."""
    return implies(creep.from_rest and creep.distance >= config.param_tf_s, now.errore_roll_away)


@invariant("V3A8.3", "V3A8.4")
def only_creeping_raises_the_error(now: Signals, config: Config, creep: Creep) -> bool:
    """An error needs Param_TF_s of creeping, since rest or since the last error."""
    return implies(now.errore_roll_away, creep.from_rest and creep.distance >= config.param_tf_s)


@invariant("V3A8.4")
def a_departure_is_not_a_roll_away(now: Signals, config: Config) -> bool:
    """There is no error at or above Param_TF_v."""
    return implies(now.v >= config.param_tf_v, not now.errore_roll_away)
