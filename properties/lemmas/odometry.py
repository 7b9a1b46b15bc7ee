"""Ties the odometry's private variables to its signals, and to what the properties remember."""

from machines.odometry import Odometry, Signals, channels
from properties.kit import lemma
from properties.odometry.comparison import Difference, SilentAxle
from properties.odometry.course import Course, Reach
from properties.odometry.decelerations import Grade
from properties.odometry.dynamics import Spell
from properties.odometry.mileage import Maintenance
from properties.odometry.sensors import Sensor, Sensors
from properties.odometry.speeds import Run


def timers_match(own: channels.Sensor, seen: Sensor) -> bool:
    return (
        own.a.faulty_for == seen.a.faulty_for >= 0
        and own.b.faulty_for == seen.b.faulty_for >= 0
        and own.a.stuck == seen.a.stuck
        and own.b.stuck == seen.b.stuck
        and own.silent_for == seen.silent_for >= 0
    )


@lemma
def the_fault_timers_match(machine: Odometry, git: Sensors) -> bool:
    return timers_match(machine.sensor_1, git.one) and timers_match(machine.sensor_2, git.two)


@lemma
def the_difference_timers_match(
    machine: Odometry, difference: Difference, silence: SilentAxle
) -> bool:
    return (
        machine.delta_v.over_for == difference.over_for
        and machine.delta_v.under_for == difference.within_for >= 0
        and 0 <= silence.lasted <= difference.over_for
    )


@lemma
def the_stored_grade_matches(machine: Odometry, grade: Grade) -> bool:
    return machine.grade is grade.in_force


@lemma
def the_mileage_matches(now: Signals, machine: Odometry, maintenance: Maintenance) -> bool:
    mileage = machine.mileage
    return (
        mileage.cleared == maintenance.updated
        and mileage.warned.is_active == maintenance.called
        and mileage.run == now.s - (maintenance.updated_at if maintenance.updated else 0)
    )


@lemma
def the_run_matches(machine: Odometry, run: Run) -> bool:
    return (
        machine.travelled == run.estimates
        and machine.wheel_1.sampled == run.begun
        and machine.wheel_2.sampled == run.begun
        and machine.estimator.train.sampled == run.begun
    )


@lemma
def the_spell_matches(machine: Odometry, spell: Spell) -> bool:
    own = machine.dynamics
    return (
        own.blind_for == spell.lasted
        and own.doubt_for == spell.doubt_for
        and own.slowest == spell.slowest
        and own.fastest == spell.fastest
    )


@lemma
def the_estimators_memory_matches(machine: Odometry, reach: Reach, course: Course) -> bool:
    own = machine.estimator
    return (
        own.peak == reach.braked
        and own.trough == reach.driven
        and own.recovering_for == reach.recovering_for
        and own.course.recent == course.recent
        and own.course.strayed == course.strayed
    )
