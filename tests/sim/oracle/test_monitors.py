"""The monitor in C agrees with `check`, on the logs of faulty units."""

import random
import re
from collections import defaultdict
from pathlib import Path

import pytest

from proofs.hazards.environment import extended
from proofs.model import spec
from sim.logs.checking.allowance import Allowance
from sim.logs.checking.verdict import check_log
from sim.logs.reading.log import Options
from sim.logs.writing import csv
from sim.stepper import power_on
from tests.effort import THOROUGH, thorough
from tests.sim.oracle.kit import blocks, plant, require_gcc, train_journey
from tools.c_driver.building import code_of
from tools.c_driver.replay import Command, Replay, Status, Verdict

ENTRIES = Path(__file__).with_name("entries.toml")
JOURNEYS = 120 if THOROUGH else 40


def faulty(block, config, rows, rng, rate):
    """Gives the outputs of a unit in which a flag or a named value is wrong now and then."""
    step, signals = power_on(block, config), spec.interface(block).outputs
    named = [n for n, signal in enumerate(signals) if not signal.domain.is_number]
    for row in rows:
        outputs = list(step(row[: len(spec.interface(block).inputs)]))
        if rng.random() < rate:
            n = rng.choice(named)
            outputs[n] = rng.choice(
                [v for v in range(signals[n].domain.high + 1) if v != outputs[n]]
            )
        yield tuple(outputs)


def watched(replay, config, cycles, known=1):
    """Gives the answer of the C in each cycle. The inputs end with those of the environment."""
    count = len(replay.code.inputs)
    calls = [(Command.MONITOR_INIT, replay.parameters(config))]
    for inputs, outputs in cycles:
        world = [n for v in inputs[count:] for n in (v, known)] or [0, 0] * len(
            replay.code.environment
        )
        calls.append((Command.MONITOR_STEP, [*inputs[:count], *outputs, *world]))
    first, *answers = replay.call(calls)
    assert first.status == Status.OK
    return answers


def verdicts_in_c(replay, config, cycles):
    """Gives the verdicts of each property, cycle by cycle."""
    answers = watched(replay, config, cycles)
    for status, _, (broken, still_open, not_judged, *own) in answers:
        assert status == Status.OK
        counted = (Verdict.BROKEN, Verdict.OPEN, Verdict.NOT_JUDGED)
        assert [broken, still_open, not_judged] == [own.count(each) for each in counted]
    names = [(each.block, each.written.name) for each in replay.code.watching.properties]
    return dict(zip(names, zip(*(a.values[3:] for a in answers), strict=True), strict=True))


def compare(replay, config, cycles, log, properties=()):
    """Asserts that both say the same of a log, and returns the verdicts."""
    block = replay.code.block
    interface = extended(
        spec.interface(block), replay.code.watching.environment if properties else ()
    )
    with log.open("w", encoding="utf-8") as file:
        file.write("# events: each-row\n")
        csv.write(file, interface, config, cycles, csv.AS_A_BENCH_APPLIES_IT)
    report = check_log(log, Options(properties=properties), Allowance())
    verdicts = verdicts_in_c(replay, config, cycles)

    def spans(verdict, but=()):
        found = {k: own for k, own in verdicts.items() if verdict in own and k not in but}
        return {key: (own.index(verdict) / 10, own.count(verdict)) for key, own in found.items()}

    broken, accepted = spans(Verdict.BROKEN), spans(Verdict.ACCEPTED, but=spans(Verdict.BROKEN))
    assert broken == {(v.block, v.name): (v.t, v.cycles) for v in report.violations}
    assert accepted == {(v.block, v.name): (v.t, v.cycles) for v in report.accepted}
    if properties:
        text = "\n".join([*report.unsettled, *report.remarks])
        lost = re.findall(r"at t = ([\d.]+) s, so (\S+) is not judged from there", text)
        assert {name: t for (_, name), (t, _) in spans(Verdict.NOT_JUDGED).items()} == {
            name: float(t) for t, name in lost
        }
        failed = {name for _, name in broken | accepted}
        still_open = {name for (_, name), own in verdicts.items() if own[-1] == Verdict.OPEN}
        assert still_open - failed == set(re.findall(r"^(\S+) is still open", text, re.M)) - failed
    return verdicts


def creeping(rng):
    """Gives the inputs of Roll-Away, and the two variables of the environment."""
    v = s = 0
    for _ in range(rng.randrange(8, 40)):
        v = rng.choice((0, 0, 1000, 2000, 3000, 4000)) if rng.random() < 0.35 else v
        s += rng.choice((0, 250, 500, 1000))
        yield v, s, rng.randrange(11) * 1000, rng.randrange(2)


def compare_entries(replay, folder):
    """Returns all the verdicts that each property had on the random journeys."""
    assert [signal.name for signal in replay.code.watching.environment] == [
        "true_speed",
        "on_a_slope",
    ]
    seen = defaultdict(set)
    for rng in map(random.Random, range(JOURNEYS)):
        config, rows = {"Param_TF_v": 3000, "Param_TF_s": 2000}, list(creeping(rng))
        cycles = list(zip(rows, faulty("roll_away", config, rows, rng, 0.1), strict=True))
        for (_, name), own in compare(
            replay, config, cycles, folder / "log.csv", (ENTRIES,)
        ).items():
            seen[name].update(own)
    return seen


def test_it_agrees_with_check_on_entries_of_every_kind(compiled, tmp_path):
    replay = compiled("roll_away", ENTRIES)
    seen = compare_entries(replay, tmp_path)
    assert replay.code.watching.left_out == ["possible"]
    assert len(seen) == ENTRIES.read_text(encoding="utf-8").count("[[requirement]]") - 1 + 4
    for name, own in seen.items():
        assert Verdict.HOLDS in own, name
        assert (Verdict.BROKEN in own) == (name != "accepted"), name
        assert (Verdict.ACCEPTED in own) == name.startswith("accepted"), name
        assert (Verdict.NOT_JUDGED in own) == name.startswith(("given", "environment")), name
        assert Verdict.OPEN in own or not name.endswith(("-time", "-distance", "-stretch")), name


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("clock >= oldest->due_at", "clock > oldest->due_at"),
        pytest.param("oldest->over_at <= reached", "oldest->over_at < reached", marks=thorough),
        pytest.param("&& last->over_at == over_at", "", marks=thorough),
        pytest.param("? roll_away_ACCEPTED", "? roll_away_HOLDS", marks=thorough),
    ],
)
def test_a_fault_planted_in_the_monitor_is_caught(old, new, tmp_path):
    require_gcc()
    code = code_of("roll_away", [ENTRIES])
    with plant(code, old, new):
        replay = Replay(code, tmp_path)
    with pytest.raises(AssertionError):
        compare_entries(replay, tmp_path)


@blocks("train_trip")
def test_it_agrees_with_check_on_the_invariants_of_a_faulty_unit(block, compiled, tmp_path):
    trace, replay = train_journey(block, 1), compiled(block)
    for rate in (0, 0.3):
        outputs = faulty(block, trace.config, trace.rows, random.Random(0), rate)
        cycles = list(zip(trace.rows, outputs, strict=True))
        verdicts = compare(replay, trace.config, cycles, tmp_path / "log.csv")
        assert any(Verdict.BROKEN in own for own in verdicts.values()) == bool(rate)


def test_an_entry_is_not_judged_without_its_environment(compiled):
    replay = compiled("roll_away", ENTRIES)
    place = 3 + [p.written.name for p in replay.code.watching.properties].index("environment")
    breach = ((1000, 0, 10_000, 1), (1, 0))
    assert watched(replay, {}, [breach])[0].values[place] == Verdict.BROKEN
    unknown, known = ([1000, 0, 1, 0, 0, flag, 0, 1] for flag in (0, 1))
    steps = [(Command.MONITOR_STEP, row) for row in (known, unknown, known)]
    _, *answers = replay.call([(Command.MONITOR_INIT, replay.parameters({})), *steps])
    assert [a.values[place] for a in answers] == [Verdict.HOLDS, *[Verdict.NOT_JUDGED] * 2]
    assert watched(replay, {}, [((0, 0, 10_001, 0), (1, 0))])[0][:2] == (Status.BAD_INPUT, True)


def test_what_the_monitor_cannot_follow_is_refused_and_changes_no_byte(compiled):
    replay = compiled("roll_away", ENTRIES)
    divisor = replay.parameters({"Param_TF_v": 2000})
    assert replay.call([(Command.MONITOR_INIT, divisor)])[0][:2] == (Status.BAD_PARAMETER, True)
    assert watched(replay, {}, [((0, 2**63 - 1, 0, 0), (1, 0))])[0][:2] == (Status.OVERFLOW, True)


def test_a_queue_goes_round_and_a_full_one_is_refused(tmp_path):
    require_gcc()
    replay = Replay(code_of("roll_away", [ENTRIES]), tmp_path, ["-Droll_away_MOST_TRIGGERS=5"])
    config = spec.interface("roll_away").defaults()
    steady = [((2000, 500 * n, 0, 0), (1, 0)) for n in range(30)]
    compare(replay, config, steady, tmp_path / "log.csv", (ENTRIES,))
    answers = watched(replay, config, [((2000, n, 0, 0), (1, 0)) for n in range(6)])
    assert [answer.status for answer in answers[:5]] == [Status.OK] * 5
    assert answers[5][:2] == (Status.TOO_MANY_TRIGGERS, True)
