"""The vectors must catch a unit that keeps a timer or a distance in too few bits."""

import json

import pytest

from proofs.model import spec
from scmt import cli
from sim.stepper import power_on
from sim.vectors import plan
from sim.vectors.bench import Bench
from tests.effort import thorough


def wrapped(number, bits, signed):
    half = 2 ** (bits - 1) if signed else 0
    return (number + half) % 2**bits - half


def cycles_of(block, cycles):
    """For each vector of the default configuration, its cycles as dictionaries."""
    [job, *_] = plan.jobs(block, {}, Bench(lag=1), cycles)
    signals, found = spec.interface(block).signals, []
    for vector in plan.vectors_of(job):
        step = power_on(block, vector.trace.config)
        names = [signal.name for signal in signals]
        found.append([dict(zip(names, row + step(row), strict=True)) for row in vector.trace.rows])
    return job.config, found


@pytest.fixture(scope="module")
def creeping():
    return cycles_of("roll_away", 6000)


def roll_away_errors(cycles, config, distance_between):
    origin = None
    for now in cycles:
        error = False
        if now["v"] >= config["Param_TF_v"]:
            origin = None
        elif origin is None:
            origin = now["s"] if now["v"] == 0 else None
        elif distance_between(origin, now["s"]) >= config["Param_TF_s"]:
            origin, error = now["s"], True
        yield error


def is_caught(creeping, distance_between):
    config, vectors = creeping
    return any(
        [bool(now["Errore_Roll_Away"]) for now in cycles]
        != list(roll_away_errors(cycles, config, distance_between))
        for cycles in vectors
    )


def test_a_unit_with_wide_counters_passes(creeping):
    assert not is_caught(creeping, lambda origin, s: s - origin)


@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("bits", [16, 32])
def test_a_narrow_distance_is_caught(creeping, bits, signed):
    assert is_caught(creeping, lambda origin, s: wrapped(s - origin, bits, signed))
    assert is_caught(
        creeping, lambda origin, s: wrapped(s, bits, signed) - wrapped(origin, bits, signed)
    )


def test_a_press_is_released_when_16_bits_of_milliseconds_would_call_it_valid():
    config, vectors = cycles_of("train_trip", 34_800)
    waiting = spec.interface("train_trip").outputs[0].domain.labels.index("RIARMO")
    presses, held = [], 0
    for now in vectors[0]:
        if held and not now["P_RIC"] and now["TF"] and now["Stato_TT"] == waiting:
            presses.append(held)
        held = held + 1 if now["P_RIC"] and now["TF"] and now["Stato_TT"] == waiting else 0
    least, most = config["T_funzione_min"] * 100, config["T_funzione_max"] * 100
    assert any(n * 100 >= 2**16 and least < n * 100 % 2**16 < most for n in presses)


@thorough
def test_the_widths_that_had_no_time_are_reported(tmp_path, capsys):
    cli.main(["testgen", "train_trip", "--out", str(tmp_path), "--minutes", "1"])
    widths = json.loads((tmp_path / "train_trip-index.json").read_text())["widths"]
    [found] = [w for w in widths if (w["bits"], w["resolution"]) == (16, "ms")]
    assert (found["status"], found["vectors"]) == ("no time", [])
    assert "A width with no time was not tested" in capsys.readouterr().out
