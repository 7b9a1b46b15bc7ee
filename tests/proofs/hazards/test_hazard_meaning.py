"""The observers and the evaluator, against worked cases and against each other."""

import json
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs.files.tomlfile import toml_from
from proofs.hazards import Failure, Kind, OpenTrigger, entries_of, evaluate, hazard_log_from
from proofs.hazards.responses import PASSED_OVER
from proofs.lifter.machine import lift
from proofs.model import spec, terms
from proofs.model.codegen import Program
from proofs.model.model import Observer
from proofs.model.system import recording_of
from proofs.model.trace import Trace
from sim.logs.checking.stretches import Stretches, readings_of
from tests.effort import examples


def entry_of(block, keys, assumed=None):
    def lines(table):
        return "".join(f"{key} = {json.dumps(text)}\n" for key, text in table.items())

    text = f'block = "{block}"\n[[requirement]]\nid = "R"\n{lines(keys)}'
    if assumed:
        text += f'given = ["A"]\n[[assume]]\nid = "A"\n{lines(assumed)}'
    [entry] = entries_of(hazard_log_from(toml_from(text, "log.toml")), spec.interface(block))
    return entry


def trace_of(block, columns, config=None):
    length = len(next(iter(columns.values())))
    full = [columns.get(s.name, [s.default] * length) for s in spec.interface(block).signals]
    return Trace(config or {}, tuple(tuple(map(int, row)) for row in zip(*full, strict=True)))


def first(values):
    return next((cycle for cycle, value in enumerate(values) if value), None)


def agreed_on_stretches(entry, trace):
    """The prover's observer follows one trigger, and a log's monitor follows all of them."""
    outcome, cycles = evaluate(entry, trace), range(len(trace.rows))
    log = recording_of(lift(entry.block))
    state = entry.whole_state | (readings := readings_of(entry, terms.TRUE))
    system = replace(log, inputs={**log.inputs, PASSED_OVER.name: PASSED_OVER})
    wanted = [entry.term, *(variable.next for variable in readings.values())]
    program = Program(system.watched_by(Observer(state, ())), wanted)

    def run(followed):
        rows = tuple((*row, n not in followed) for n, row in enumerate(trace.rows))
        return program.run(Trace(trace.config, rows))

    choices = [*([cycle] for cycle in cycles), cycles, cycles[::2]]
    failures = [first(not row[0] for row in run(followed)) for followed in choices]
    expected = outcome.failure and outcome.failure.cycle
    assert min((cycle for cycle in failures if cycle is not None), default=None) == expected

    s = [row[list(log.inputs).index("s")] for row in trace.rows]
    if s == sorted(s):
        monitor = Stretches(2)
        assert first([monitor.is_broken_by(row) for row in run(())]) == expected
        assert bool(monitor.open_for) == bool(outcome.open)
    return outcome


def agreed(entry, trace):
    """The evaluator's outcome, once the observers have given the same."""
    if PASSED_OVER in entry.environment:
        return agreed_on_stretches(entry, trace)
    system = recording_of(lift(entry.block)).watched_by(Observer(entry.whole_state, ()))
    wanted = [entry.term, entry.pending, *(assumption.term for assumption in entry.given)]
    good, pending, *kept = zip(*Program(system, wanted).run(trace), strict=True)
    outcome = evaluate(entry, trace)
    if entry.kind is Kind.POSSIBLE:
        assert (outcome.witness, outcome.failure) == (first(good), None)
    else:
        assert (outcome.failure and outcome.failure.cycle) == first(not ok for ok in good)
    alone = replace(entry, given=())
    for cycle, is_pending in enumerate(pending):
        assert bool(evaluate(alone, trace.until(cycle)).open) == is_pending
    for assumption, column in zip(entry.given, kept, strict=True):
        assert outcome.broken.get(assumption.id) == first(not ok for ok in column)
    return outcome


@pytest.mark.parametrize(
    ("keys", "when", "then", "failure", "still_open"),
    [
        ({}, "010100", "010100", None, []),
        ({}, "010100", "011011", (3, 3, None), []),
        ({"within": "0 s"}, "010000", "001000", (1, 1, 1), []),
        ({"within": "0.2 s"}, "010000", "000100", None, []),
        ({"within": "0.2 s"}, "010000", "010000", None, []),
        ({"within": "0.2 s"}, "010000", "100010", (3, 1, 3), []),
        ({"within": "0.2 s"}, "011100", "000010", (3, 1, 3), []),
        ({"within": "0.2 s"}, "100011", "010000", None, [(4, 6), (5, 7)]),
        ({"within": "T_funzione_min"}, "010000", "000001", (4, 1, 4), []),
        ({"within": "config.k"}, "010000", "000010", (3, 1, 3), []),
        ({"within": "20 m"}, "010000", "000010", None, []),
        ({"within": "20 m"}, "011000", "000001", (4, 1, 4), []),
        ({"within": "Param_TF_s"}, "001000", "000001", (4, 2, 4), []),
        ({"within": "1 km"}, "010000", "000000", None, [(1, None)]),
        ({"for": "0 s"}, "111111", "000000", None, []),
        ({"for": "0.2 s"}, "010000", "011000", None, []),
        ({"for": "0.2 s"}, "011000", "011000", (3, 2, 4), []),
        ({"for": "0.2 s"}, "000010", "000011", None, []),
        ({"for": "0.2 s"}, "000001", "000001", None, [(5, 7)]),
        ({"for": "20 m"}, "010000", "011100", None, []),
        ({"for": "20 m"}, "011000", "011100", (4, 2, 5), []),
        ({"within": "0.2 s", "for": "0.2 s"}, "010000", "000110", None, []),
        ({"within": "0.2 s", "for": "0.2 s"}, "010000", "010110", None, []),
        ({"within": "0.2 s", "for": "0.2 s"}, "010000", "110100", (4, 1, 3), [(1, 3)]),
        ({"within": "0.2 s", "for": "0.2 s"}, "010000", "000011", (3, 1, 3), []),
        ({"within": "0.2 s", "for": "0.3 s"}, "101000", "111000", (4, 2, 4), [(2, 4)]),
        ({"within": "0.2 s", "for": "0.3 s"}, "000100", "000011", None, [(3, 5)]),
        ({"within": "0.1 s", "for": "0 s"}, "111111", "000000", None, []),
        ({"within": "10 m", "for": "20 m"}, "100000", "011100", None, []),
        ({"within": "10 m", "for": "20 m"}, "100000", "011000", (3, 0, 1), [(0, 1)]),
        ({"until": "TF"}, "010000", "011100", None, []),
        ({"until": "TF"}, "010000", "011000", (3, 1, None), []),
        ({"until": "TF"}, "000010", "000000", None, []),
        ({"until": "TF"}, "000001", "000001", None, [(5, None)]),
        ({"within": "0.2 s", "until": "TF"}, "100000", "001100", None, []),
        ({"within": "0.2 s", "until": "TF"}, "101000", "111000", (3, 0, 2), []),
        ({"within": "0.2 s", "until": "TF"}, "001000", "000000", None, []),
    ],
)
def test_a_response_means_what_the_manual_says(keys, when, then, failure, still_open):
    entry = entry_of("onboard", {"when": "P_RIC", "then": "TT"} | keys)
    s = [metres * 1000 for metres in (0, 10, 20, 20, 30, 40)]
    trace = trace_of("onboard", {"P_RIC": when, "TT": then, "TF": "000010", "s": s}, {"k": 150})
    outcome = agreed(entry, trace)
    assert outcome.failure == (failure and Failure(*failure))
    assert outcome.open == tuple(OpenTrigger(*each) for each in still_open)
    assert outcome.triggers == when.count("1")


@pytest.mark.parametrize(
    ("keys", "metres", "then", "failure"),
    [
        ({"within": "5 m"}, (9, 2, 7, 7), "0000", (2, 1, 2)),
        ({"within": "5 m", "until": "TF"}, (2, 2, 7, 3), "0010", (3, 0, 2)),
        ({"for": "5 m"}, (9, 2, 7, 14), "1100", (2, 0, 3)),
    ],
)
def test_a_faulty_odometer_that_falls_back_hides_no_failure(keys, metres, then, failure):
    entry = entry_of("onboard", {"when": "P_RIC", "then": "TT"} | keys)
    trace = trace_of("onboard", {"P_RIC": "1100", "TT": then, "s": [m * 1000 for m in metres]})
    assert agreed(entry, trace).failure == Failure(*failure)


def test_plain_entries_and_broken_assumptions_have_their_first_cycle():
    trace = trace_of("roll_away", {"TF": "0110", "v": (0, 0, 0, 9)})
    assumed = {"when": "before.TF", "then": "v == 0"}
    assert agreed(entry_of("roll_away", {"always": "not TF"}), trace).failure == Failure(1)
    assert agreed(entry_of("roll_away", {"never": "fell(TF)"}), trace).failure == Failure(3)
    outcome = agreed(entry_of("roll_away", {"possible": "held(TF, 0.2 s)"}, assumed), trace)
    assert (outcome.witness, outcome.broken) == (2, {"A": 3})


@pytest.mark.parametrize("key", ["within", "for"])
@pytest.mark.parametrize(("unit", "size"), [("min", 1), ("km", 3)])
def test_an_observer_does_not_grow_with_its_deadline_and_rests_at_zero(key, unit, size):
    entry = entry_of("roll_away", {"when": "v > 0", "then": "TF", key: f"1000 {unit}"})
    assert len(entry.state) == size
    system = recording_of(lift("roll_away")).watched_by(Observer(entry.state, ()))
    idle = trace_of("roll_away", {"s": (5, 6, 7)})
    rows = Program(system, [variable.next for variable in entry.state.values()]).run(idle)
    assert rows == [(0,) * size] * 3


TIMES = ["0 s", "0.1 s", "200 ms", "0.3 s", "0.5 s"]
DISTANCES = ["0 m", "1 mm", "1.5 mm", "0.003 m", "6 mm"]
ATOMS = ["Direzione_OK", "Sequenza_OK", "not Sequenza_OK", "before.Direzione_OK", "DAPP", "true"]
ATOMS += ["t >= 0.4 s", "before.s > 4 mm", "DAPP == Neutro", "DAPP == TOLL", "DAPP != 0.002"]
ATOMS += ["abs(DAPP - TOLL) <= 1 mm", "min(DAPP, before.TOLL) < max(TOLL / 2, 1 mm)"]
ATOMS += ["before.Ico_attesa_PI", "changed(DAPP)", "changed(DAPP - TOLL)", "before(t) < 0.3 s"]
ATOMS += ["before(before(DAPP)) == TOLL", "before(s - before.s) / 0.1 s < 0.072 km/h"]


def formulas(atoms, times):
    def larger(inner):
        unary = st.sampled_from(
            ["rose({})", "fell({})", "once({})", "(not {})", "before({})", "changed({})"]
        )
        binary = st.sampled_from(["since({}, {})", "({} and {})", "({} or {})"])
        return st.one_of(
            st.builds(str.format, unary, inner),
            st.builds(str.format, binary, inner, inner),
            st.builds(str.format, st.sampled_from(["held({}, {})", "once({}, {})"]), inner, times),
        )

    return st.recursive(st.sampled_from(atoms), larger, max_leaves=3)


def rules(times, distances):
    formula = formulas([*ATOMS, "Ico_attesa_PI", "not Ico_attesa_PI", "s - before.s > 1 mm"], times)
    response, deadline = {"when": formula, "then": formula}, times | distances
    shapes = [{key: formula} for key in ("always", "never", "possible")]
    shapes += [response, response | {"until": formula}]
    for more in ({"within": deadline}, {"for": deadline}, {"within": deadline, "until": formula}):
        shapes += [response | more] * 3
    shapes += [response | {"within": deadline, "for": deadline}] * 4
    return st.sampled_from(shapes).flatmap(st.fixed_dictionaries)


# In `appointment` s is an input that never falls. In `onboard` it is an output, which might.
RULES = {
    "appointment": rules(st.sampled_from(TIMES), st.sampled_from(DISTANCES)),
    "onboard": rules(
        st.sampled_from(
            [*TIMES, "T_funzione_min", "config.k", "config.k - 0.2 s", "1 mm / Param_TF_v"]
        ),
        st.sampled_from(
            [*DISTANCES, "Param_TF_s", "2 * Param_TF_s - 3 mm", "Param_TF_v * config.k"]
        ),
    ),
}
PAST = formulas(ATOMS, st.sampled_from(TIMES))
ASSUMED = st.none() | st.fixed_dictionaries({"always": PAST})
ASSUMED |= st.fixed_dictionaries({"when": PAST, "then": PAST})


def random_trace(block, random):
    length = random.randint(1, 14)

    def flags():
        share = random.choice((0.1, 0.5, 0.9))
        return [random.random() < share for _ in range(length)]

    columns = {name: flags() for name in ("Direzione_OK", "Sequenza_OK", "Ico_attesa_PI")}
    columns["DAPP"] = random.choices((0, 1, 2, 3, -10_001, -10_006), k=length)
    columns["TOLL"] = random.choices((0, 1, 2, 3, -10_001), k=length)
    columns["s"], s = [], 0
    for step in random.choices((0, 0, 1, 1, 2, 5, -3 * (block == "onboard")), k=length):
        columns["s"].append(s := max(0, s + step))
    config = {"T_funzione_min": random.randint(1, 4), "k": random.randint(0, 8) * 50}
    config["Param_TF_v"] = random.randint(5, 60)
    config["Param_TF_s"] = random.randint(1, 5)
    return trace_of(block, columns, config if block == "onboard" else {})


@pytest.mark.parametrize("block", RULES)
@settings(max_examples=examples(250))
@given(data=st.data(), assumed=ASSUMED, random=st.randoms(use_true_random=True))
def test_the_observers_and_the_evaluator_agree(block, data, assumed, random):
    entry = entry_of(block, data.draw(RULES[block]), assumed)
    for _ in range(4):
        agreed(entry, random_trace(block, random))
