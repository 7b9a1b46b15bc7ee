"""What only the whole unit can ensure, from the pulses to the brake.

The invariants of `supervision` are obligations of the unit as well.
"""

from machines.kit import record
from machines.onboard import Config, Signals
from machines.quantities import PER_MILLE, Distance
from machines.vocabulary import Grado, Modo
from properties.kit import History, implies, invariant


@record
class Creep(History):
    """How far the train has gone below Param_TF_v, since its wheels and its estimate were at rest.

    The count starts again at each Roll-Away error.
    """

    from_rest: bool = False
    distance: Distance = 0

    def after(self, before: Signals, now: Signals, config: Config) -> "Creep":
        if now.odometry.v_stimata > 0 and now.odometry.v >= config.param_tf_v:
            return Creep()
        if not self.from_rest:
            return Creep(from_rest=now.odometry.v_stimata == 0)
        so_far = 0 if before.roll_away.errore_roll_away else self.distance
        return Creep(from_rest=True, distance=so_far + now.odometry.s - before.odometry.s)


@invariant("V3A8.3", "UC8.30", "V3A8.26")
def creeping_from_rest_ends_in_braking(now: Signals, config: Config, creep: Creep) -> bool:
    """A train whose estimated speed was zero is braked once it has crept Param_TF_s."""
    return implies(creep.from_rest and creep.distance >= config.param_tf_s, now.freno_emergenza)


@invariant("V3A8.12", "V3A8.16", "V3A8.17")
def a_fatal_odometry_error_holds_the_brake(before: Signals, now: Signals) -> bool:
    """From a fatal odometry error on, the error and the brake stay on, through any recovery."""
    was_fatal = before.odometry.errore_fatale_odometria
    return implies(now.odometry.errore_fatale_odometria, now.freno_emergenza) and implies(
        was_fatal, now.odometry.errore_fatale_odometria
    )


@invariant("UC8.19", "V3A8.10", "V3A8.11")
def four_faulty_channels_give_no_standstill_unbraked(
    before: Signals, now: Signals, config: Config
) -> bool:
    """A train whose four channels fail at Param_TF_v or more gets no TF until it is braked."""
    unit = now.odometry
    blind = unit.anomalia_cha1 and unit.anomalia_chb1 and unit.anomalia_cha2 and unit.anomalia_chb2
    ran = before.odometry.v_stimata >= config.param_tf_v
    return implies(
        blind and ran and not now.freno_emergenza,
        unit.v_stimata >= config.param_tf_v and not now.roll_away.tf,
    )


@invariant("UC5.48", "UC8.23")
def a_grade_that_is_reached_gets_to_the_odometry(
    before: Signals, now: Signals, config: Config
) -> bool:
    """In the cycle after GDFVariazione names grade IX, di is that of a 35 per mille descent."""
    reached = before.line.gdf_variazione is Grado.IX and now.g_gdf_attuale is Grado.NON_NOTO
    return implies(
        reached and now.modo_operativo is Modo.CMT,
        now.odometry.di == config.ki * (-35 * PER_MILLE) * 981 // 100_000,
    )
