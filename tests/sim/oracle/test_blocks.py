"""The C of each block agrees with python-statemachine, under the sanitizers."""

import subprocess
import sys
from dataclasses import replace
from functools import cache
from importlib.util import find_spec

import pytest
from hypothesis import given, settings

from proofs.files.config import settings_from
from proofs.model import spec
from proofs.verdicts.questions import examine, stated_findings
from sim.oracle import expressions
from sim.oracle.intervals import INT64
from sim.vectors import plan
from sim.vectors.bench import Bench
from tests.effort import THOROUGH, examples, thorough
from tests.sim.oracle.kit import blocks, journeys, require, require_gcc, train_journey
from tools.c_driver.building import STRICT, code_of
from tools.c_driver.replay import Command, Replay, Status

SMALL = ("train_trip", "roll_away", "appointment")


@cache
def vectors_of(block):
    job = replace(plan.jobs(block, {}, Bench(), 3000)[0], cycles=2000, number=1)
    return [vector.trace for vector in plan.vectors_of(job)]


@blocks(*SMALL)
def test_it_agrees_on_journeys_with_extreme_values(block, compiled):
    replay, compared = compiled(block), []

    @settings(max_examples=examples(60))
    @given(journeys(spec.interface(block)))
    def agrees(trace):
        assert not replay.difference(trace, may_overflow=True)
        compared.extend(a.status == Status.OK for a in replay.steps(trace.config, trace.rows))

    agrees()
    assert sum(compared) > len(compared) / 2, "Most cycles overflow, so little was compared."
    assert not replay.difference(train_journey(block, 2 if THOROUGH else 1))


@pytest.mark.parametrize(
    "block", [*SMALL[:2], *(pytest.param(b, marks=thorough) for b in ("appointment", "line"))]
)
def test_it_agrees_on_test_vectors(block, compiled):
    """Those of the other blocks take minutes to make. tools/compare_c.py compares them all."""
    assert sum(len(trace.rows) for trace in vectors_of(block)) > 1000
    assert not any(map(compiled(block).difference, vectors_of(block)))


@pytest.mark.parametrize(
    "block", [SMALL[1], *(pytest.param(b, marks=thorough) for b in (*SMALL[::2], "line"))]
)
def test_it_agrees_on_the_witnesses_of_findings(block, compiled):
    """Those that need the odometry are slow to find. tools/compare_c.py compares them all."""
    own = [each for each in stated_findings() if each.block == block]
    assert own
    for each in own:
        config = settings_from(each.gap.config, each.name).for_block(block, free=True)
        assert not compiled(block).difference(examine(each, config).example.trace)


def outside(domain):
    """Lists values just beyond a domain that its type in C can hold."""
    near = [end + step for end, step in ((domain.low, -1), (domain.high, 1)) if end is not None]
    far = [INT64.low, INT64.high] if domain.is_number else [200]
    return [n for n in (*near, *far) if not domain.admits(n)]


def spoilt(members, values):
    for n, member in enumerate(members):
        yield from ([*values[:n], bad, *values[n + 1 :]] for bad in outside(member.domain))


@blocks(*SMALL)
def test_a_value_out_of_range_gives_its_code_and_changes_no_byte(block, compiled):
    replay = compiled(block)
    code, parameters = replay.code, replay.parameters({})
    inputs, outputs = ([m.default for m in side] for side in (code.inputs, code.outputs))
    world = [0, 0] * len(code.environment)
    bad = {
        (Command.INIT, Status.BAD_PARAMETER): spoilt(code.parameters, parameters),
        (Command.MONITOR_INIT, Status.BAD_PARAMETER): spoilt(code.parameters, parameters),
        (Command.STEP, Status.BAD_INPUT): spoilt(code.inputs, inputs),
        (Command.MONITOR_STEP, Status.BAD_INPUT): (
            row + outputs + world for row in spoilt(code.inputs, inputs)
        ),
        (Command.MONITOR_STEP, Status.BAD_OUTPUT): (
            inputs + row + world for row in spoilt(code.outputs, outputs)
        ),
    }
    start = [(Command.INIT, parameters), (Command.MONITOR_INIT, parameters), (Command.STEP, inputs)]
    for (command, status), rows in bad.items():
        answers = replay.call([*start, *((command, row) for row in rows)])
        assert [answer[:2] for answer in answers[:3]] == [(Status.OK, False)] * 3
        assert {answer[:2] for answer in answers[3:]} == {(status, True)}


def test_a_broken_assumption_a_falling_distance_and_a_missing_init_are_refused(compiled):
    trip, roll = compiled("train_trip"), compiled("roll_away")
    crossed = trip.parameters({"T_funzione_min": 5, "T_funzione_max": 4})
    assert trip.call([(Command.INIT, crossed)])[0][:2] == (Status.BAD_PARAMETER, True)
    answers = roll.steps({}, [(0, 10), (0, 9), (0, 10)])
    assert [a.status for a in answers] == [Status.OK, Status.BAD_INPUT, Status.OK]
    assert answers[1].is_untouched
    watch = [(Command.MONITOR_STEP, (0, s, 1, 0)) for s in (10, 9)]
    answers = roll.call([(Command.MONITOR_INIT, roll.parameters({})), *watch])
    assert answers[2][:2] == (Status.BAD_INPUT, True)
    answers = roll.call([(Command.STEP, (0, 0)), watch[0]])
    assert [answer[:2] for answer in answers] == [(Status.BAD_CALL, True)] * 2


@pytest.mark.parametrize(
    ("compiler", "block", "level"),
    [
        ("gcc", "train_trip", "-O2"),
        pytest.param("gcc", "onboard", "-O0", marks=thorough),
        pytest.param("clang", "onboard", "-O0", marks=thorough),
        pytest.param("clang", "appointment", "-O2", marks=thorough),
    ],
)
def test_it_is_clean_and_needs_no_library_and_no_global_state(compiler, block, level, tmp_path):
    require_gcc()
    require(compiler == "gcc" or find_spec("ziglang"), "ziglang")
    for name, text in code_of(block).files().items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    clang = [sys.executable, "-m", "ziglang", "cc", "-fno-sanitize=undefined"]
    flags = [
        *STRICT,
        "-Wconversion",
        "-Wshadow",
        level,
        "-fno-stack-protector",
        "-c",
        "-o",
        "own.o",
    ]
    command = [*(["gcc"] if compiler == "gcc" else clang), *flags, f"{block}.c"]
    subprocess.run(command, cwd=tmp_path, check=True)
    listed = subprocess.check_output(["nm", "-P", "own.o"], cwd=tmp_path, text=True)
    kinds = dict(line.split()[:2] for line in listed.splitlines())
    assert kinds[f"{block}_step"] == "T"
    assert not {name for name, kind in kinds.items() if kind not in "TtRr"}
    assert all(name.startswith(f"{block}_") for name, kind in kinds.items() if kind.isupper())


def test_the_code_has_the_names_and_the_references_of_the_specification():
    source, header = code_of("train_trip").files().values()
    assert spec.digest() in source and spec.digest() in header
    for text in ("bool frenatura_to_iniziale =", "bool riarmo_to_riarmo =", "bool dropped ="):
        assert text in source
    assert "(UC14.12, UC14.13" in source
    assert "It counts steps of 0.1 s. Valid: 1 or more (that is 0.1 s or more)." in " ".join(
        header.replace("\n     *", "").split()
    )


@pytest.mark.parametrize(
    ("table", "key", "wrong"),
    [
        (expressions._OPPOSITES, "<=", ">="),
        pytest.param(expressions._SYMBOLS, "<=", "<", marks=thorough),
        pytest.param(expressions._SYMBOLS, "or", "&&", marks=thorough),
    ],
)
def test_a_wrong_operator_in_the_generator_is_caught(table, key, wrong, monkeypatch, tmp_path):
    require_gcc()
    monkeypatch.setitem(table, key, wrong)
    replay = Replay(code_of("train_trip"), tmp_path)
    assert any(replay.difference(trace) for trace in vectors_of("train_trip"))
