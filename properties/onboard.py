"""What only the whole unit can ensure, from the pulses to the brake.

The invariants of `supervision` are obligations of the unit as well.
"""

from machines.kit import record
from machines.onboard import Config, Signals
from machines.quantities import Distance
from machines.vocabulary import Grado
from properties.kit import History, implies, invariant
from properties.odometry.decelerations import WITH_LINE_DATA, di_of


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
def three_faulty_channels_brake_the_train(now: Signals) -> bool:
    """The brake is on in every cycle in which three or four channels are faulty or excluded."""
    unit = now.odometry
    lost_1 = unit.anomalia_cha1 and unit.anomalia_chb1
    lost_2 = unit.anomalia_cha2 and unit.anomalia_chb2
    return implies(
        lost_1 and (unit.anomalia_cha2 or unit.anomalia_chb2), now.freno_emergenza
    ) and implies(lost_2 and (unit.anomalia_cha1 or unit.anomalia_chb1), now.freno_emergenza)


@record
class Grade(History):
    """The grade that is in force for the odometry.

    One that is reached counts from the next cycle on, unless a grade was read from the track in
    the same cycle or is read in the next.
    """

    in_force: Grado = Grado.NON_NOTO

    def after(self, before: Signals, now: Signals) -> "Grade":
        if now.g_gdf_attuale is not Grado.NON_NOTO:
            return Grade(now.g_gdf_attuale)
        reached = before.line.gdf_variazione
        if reached is not Grado.NON_NOTO and before.g_gdf_attuale is Grado.NON_NOTO:
            return Grade(reached)
        return self


@invariant("UC8.22", "UC8.23")
def a_grade_from_the_track_supersedes_one_that_is_reached(now: Signals) -> bool:
    """GDF_superato is raised just when a grade is reached and another is read in one cycle."""
    both = now.line.gdf_variazione is not Grado.NON_NOTO and now.g_gdf_attuale is not Grado.NON_NOTO
    return now.gdf_superato == both


@invariant("UC5.48", "UC8.22", "UC8.23")
def a_grade_that_is_reached_gets_to_the_odometry(
    now: Signals, config: Config, grade: Grade
) -> bool:
    """In every mode with line data, di is that of the last grade that was read or reached."""
    return implies(
        now.modo_operativo in WITH_LINE_DATA, now.odometry.di == di_of(grade.in_force, config)
    )
