"""The slip and slide estimator, on the kind of trace that people type."""

import math
from functools import cache

import pytest

from machines.odometry import estimator
from proofs.lifter.machine import lift, lift_module
from proofs.loading.reference import Reference
from proofs.loading.suite import Suite, suite_of
from proofs.model import spec
from proofs.model.codegen import Program
from proofs.model.system import system_of

ADHERES, SLIDES, SLIPS = range(3)
NO_POWER, NO_DATA = 2, 3
DEFAULTS = {signal.name: signal.default for signal in spec.interface("odometry").inputs}


@cache
def program():
    machine = lift("odometry")
    return Program(system_of(machine), machine.outputs.values())


def drive(*phases, ig=80):
    """Each phase is (cycles, km/h of axle 1, km/h of axle 2, other inputs...)."""
    step = program().start({"IG1": ig, "IG2": ig})
    kmh_per_edge = math.pi * 0.92 / (4 * ig) * 36
    turned, outputs = [0, 0.5], []
    for cycles, *speeds in phases:
        row = DEFAULTS | (speeds.pop() if len(speeds) == 3 else {})
        for _ in range(cycles):
            for n, speed in enumerate(speeds):
                edges, turned[n] = divmod(turned[n] + speed / kmh_per_edge, 1)
                row[f"Impulsi_{n + 1}"] = int(edges)
            results = step(list(row.values()))
            outputs.append(dict(zip(lift("odometry").outputs, results, strict=True)))
    return outputs


def kmh(outputs):
    return [cycle["v_stimata"] / 1000 for cycle in outputs]


def test_a_step_from_rest_is_believed_at_once():
    assert kmh(drive((5, 0, 0), (1, 80, 80)))[-1] == pytest.approx(80, abs=0.4)


def fatal(outputs):
    """The first cycle with the fatal error, if any."""
    return next((n for n, cycle in enumerate(outputs) if cycle["Errore_Fatale_Odometria"]), None)


@pytest.mark.parametrize("speed", [22, 55])
def test_a_step_that_a_train_could_have_made_is_believed_after_3_5_s(speed):
    outputs = drive((10, 40, 40), (45, speed, speed))
    assert outputs[44]["Aderenza_1"] == outputs[44]["Aderenza_2"] != ADHERES
    assert kmh(outputs)[45] == pytest.approx(speed, abs=0.4)
    assert fatal(outputs) is None


@pytest.mark.parametrize(("start", "end"), [(40, 60), (40, 400), (120, 60), (0, 400), (25, 1)])
def test_a_step_that_no_train_can_make_is_fatal_before_it_is_believed(start, end):
    outputs = drive((10, start, start), (36, end, end))
    assert fatal(outputs) == 45
    assert all(abs(speed - end) > 10 for speed in kmh(outputs))


@pytest.mark.parametrize("rate", [3, -3, 8])
def test_a_ramp_that_no_train_can_make_is_fatal(rate):
    speeds = [100 + 0.36 * rate * n for n in range(50)]
    assert fatal(drive((10, 100, 100), *((1, speed, speed) for speed in speeds))) is not None


def test_a_slide_is_no_excuse_for_a_leap():
    outputs = drive((10, 40, 40), (5, 0, 0), (31, 400, 400))
    assert max(kmh(outputs)) < 41
    assert fatal(outputs) == 45


@pytest.mark.parametrize("ppf", [40, 100, 300])
@pytest.mark.parametrize("speed", [10, 15, 40, 200])
def test_wheels_that_stop_dead_are_fatal_before_they_read_as_a_standstill(speed, ppf):
    outputs = drive((10, speed, speed, {"PPF": ppf}), (36, 0, 0, {"PPF": ppf}))
    assert fatal(outputs) == 45
    assert min(kmh(outputs)) >= 9


@pytest.mark.parametrize("rate", [-1.2, -0.7, 0, 0.8])
@pytest.mark.parametrize("share", [0, 0.5, 0.8, 1.2])
@pytest.mark.parametrize("speed", [45, 160])
def test_a_slide_or_slip_of_both_axles_for_3_s_is_transient(speed, share, rate):
    true = [max(speed + 0.36 * rate * n, 0) for n in range(140)]
    wheels = [v * share if 10 <= n < 40 else v for n, v in enumerate(true)]
    outputs = drive(*((1, wheel, wheel) for wheel in wheels))
    assert fatal(outputs) is None
    assert kmh(outputs)[-1] == pytest.approx(true[-1], abs=1)


@pytest.mark.parametrize("ig", [20, 80])
@pytest.mark.parametrize("rate", [0.3, 0.75, 1.2, 1.5])
def test_an_ordinary_stop_raises_nothing(rate, ig):
    speeds = [max(60 - 0.36 * rate * n, 0) for n in range(round(60 / 0.36 / rate) + 60)]
    outputs = drive(*((1, speed, speed) for speed in speeds), ig=ig)
    assert (fatal(outputs), outputs[-1]["v"]) == (None, 0)


def test_wheels_that_lock_in_the_last_metres_raise_nothing():
    outputs = drive((10, 8, 8), (100, 0, 0))
    assert (fatal(outputs), outputs[-1]["v"]) == (None, 0)


def test_sensors_that_come_back_are_followed_at_once():
    detached = dict.fromkeys(("CHA1", "CHB1", "CHA2", "CHB2"), NO_DATA)
    outputs = drive((10, 80, 80), (100, 0, 0, detached), (1, 55, 55))
    assert kmh(outputs)[-2:] == pytest.approx([80, 55], abs=1)
    assert fatal(outputs) is None


def test_two_locked_axles_read_as_braking_at_dr():
    speeds = kmh(drive((10, 40, 40), (150, 0, 0)))
    assert speeds[59] == pytest.approx(40 - 5 * 0.78 * 3.6, abs=0.5)
    assert speeds[-1] == 0


@pytest.mark.parametrize("wrong", [0, 20, 28, 52, 80])
@pytest.mark.parametrize("axle", [1, 2])
def test_one_axle_that_jumps_is_ignored_until_it_is_back(axle, wrong):
    pair = (wrong, 40) if axle == 1 else (40, wrong)
    outputs = drive((10, 40, 40), (100, *pair), (1, 40, 40))
    assert outputs[-2][f"Aderenza_{axle}"] == (SLIDES if wrong < 40 else SLIPS)
    assert outputs[-1][f"Aderenza_{axle}"] == ADHERES
    assert kmh(outputs) == pytest.approx([40] * 111, abs=0.4)


@pytest.mark.parametrize("share", [0, 0.5])
def test_an_axle_that_counts_too_little_from_rest_is_not_followed(share):
    outputs = drive(*((1, share * n / 5, n / 5) for n in range(101)))
    assert kmh(outputs)[-1] == pytest.approx(20, abs=0.4)


def test_a_lost_channel_does_not_disturb_the_speed():
    outputs = drive((10, 40, 40), (20, 20, 40, {"CHA1": NO_POWER}))
    assert kmh(outputs) == pytest.approx([40] * 30, abs=0.7)
    assert outputs[-1]["Escluso_CHA1"]
    assert outputs[-1]["Aderenza_1"] == ADHERES


def test_a_lost_sensor_never_adheres():
    lost = {"CHA1": NO_POWER, "CHB1": NO_POWER}
    outputs = drive((10, 0, 0, lost), (10, 30, 30, lost))
    assert {cycle["Aderenza_1"] for cycle in outputs[4:]} == {SLIDES}
    assert kmh(outputs)[-1] == pytest.approx(30, abs=0.4)


@pytest.mark.parametrize("ig", [20, 80])
def test_braking_harder_than_dr_still_reaches_zero_with_the_train(ig):
    speeds = [max(80 - 0.432 * n, 0) for n in range(188)]
    outputs = drive(*((1, speed, speed) for speed in speeds), ig=ig)
    assert kmh(outputs) == pytest.approx(speeds, abs=2)
    assert outputs[-1]["v"] == 0


@pytest.mark.parametrize("ig", [20, 80])
@pytest.mark.parametrize("speed", [0.1, 0.5, 2, 10])
def test_a_crawl_loses_no_distance(speed, ig):
    outputs = drive((360, speed, speed), ig=ig)
    assert outputs[-1]["s"] / 1000 == pytest.approx(10 * speed, abs=0.05)


def test_constant_inputs_give_a_steady_state_from_the_first_cycle():
    block = Reference("odometry", {})
    names = [name for name in lift("odometry").state if ".estimator." in name]
    names.remove("machine.estimator.floor")  # made anew in each cycle, from the cycle before
    states = set()
    for _ in range(5):
        block.step(list((DEFAULTS | {"Impulsi_1": 200, "Impulsi_2": 201}).values()))
        states.add(tuple(map(block.variable, names)))
    assert names
    assert len(states) == 1


@pytest.mark.parametrize(
    ("constant", "factor"), [("HARD_BRAKING", 1), ("HARD_BRAKING", 10), ("LONGEST_SPELL", 100)]
)
def test_an_invariant_notices_a_changed_constant(monkeypatch, constant, factor):
    """Braking at 3 m/s² is one run; a slide, a long cruise and then a step up are the other."""
    observer = suite_of("odometry").observer
    monkeypatch.setattr(estimator, constant, getattr(estimator, constant) * factor)
    # The lifter takes a constant's unit from the source, which no longer gives this value.
    monkeypatch.setattr("proofs.lifter.units._object_to", lambda place, cause: None)
    suite = Suite(lift_module(spec.block_module("odometry"), "odometry"), observer)
    invariants = [p.term for p in suite.properties.values() if p.kind == "invariant"]
    watch = Program(suite.system, invariants)
    runs = [range(400, 200, -3), [300] * 5 + [0] * 5 + [300] * 60 + [315] * 5]

    def holds(run):
        step = watch.start({})
        rows = (DEFAULTS | {"Impulsi_1": edges, "Impulsi_2": edges} for edges in run)
        return all(all(step(list(row.values()))) for row in rows)

    assert all(map(holds, runs)) == (factor == 1)
