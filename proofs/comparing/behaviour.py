"""Proves two versions of a block equivalent on their outputs, or finds runs where they differ."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from proofs.causes import Cause, Explainer, Landmarks, Run
from proofs.comparing.changes import Change, changes_between
from proofs.comparing.pair import Pair
from proofs.comparing.restrictions import restrictions
from proofs.comparing.signals import changes
from proofs.comparing.versions import Packed
from proofs.hazards import require_fixed
from proofs.hazards.conditions import parse_condition
from proofs.kernel import Decision, Proof, Refutation, Undecided
from proofs.lifter.machine import lift
from proofs.loading.suite import Suite
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.model import CONFIG, Machine, Observer, Place, cited_in
from proofs.model.problem import Problem
from proofs.model.signals import Interface
from proofs.model.system import system_of
from proofs.model.trace import Row, Trace
from proofs.scheduler import decide
from proofs.solver.session import EFFORT
from proofs.verdicts.assumptions import ruled_out
from proofs.verdicts.replay import DividesByZero, Replayer
from proofs.verdicts.results import Example
from proofs.verdicts.setting import fixed_for

MOST_CHANGES = 30  # of one block, that are tried by themselves
_MOST_CAUSES = 8  # for each of the two versions


@dataclass(frozen=True)
class DifferingRun:
    """The same run on both versions. In its last cycle they differ on `outputs`."""

    new: Example
    base_interface: Interface
    base_trace: Trace
    base_outputs: tuple[Row, ...]
    outputs: tuple[str, ...]
    requirements: tuple[str, ...]
    changes: tuple[tuple[str, Place], ...] = ()  # each of which brings this about by itself
    base_causes: tuple[Cause, ...] = ()  # of the first of the outputs, as are those of `new`


@dataclass(frozen=True)
class Comparison:
    """With no differing run and no cause, the common outputs are proved equal."""

    changes: tuple[str, ...] = ()  # to signals, parameters and assumptions
    differing_runs: tuple[DifferingRun, ...] = ()
    cause: str = ""  # why it, or a part of it, is undecided
    remarks: tuple[str, ...] = ()  # the values that the assumed condition rules out


def compare(
    block: str,
    base: Packed | None,
    config: Mapping[str, int],
    base_config: Mapping[str, int] | None,
    assuming: str | None = None,
) -> Comparison:
    """Compares a block's outputs with those of another revision, configuration, or both.

    With `assuming`, only the runs that keep to that condition count.
    """
    machine = lift(block)
    other = base.unpack()[0] if base else machine
    listed = changes(other.interface, machine.interface)
    for verb, wide, narrow in (("tightened", other, machine), ("loosened", machine, other)):
        found = restrictions(wide, narrow) if base else ()
        listed += [f"{verb} assumption: {r.text}" for r in found if r.name in narrow.assumptions]

    ours, theirs = _settings(machine, other, config, base_config)
    suite = Suite(machine, Observer({}, ()))
    problem = Problem(suite.system, ours)
    if assuming:
        condition = parse_condition(assuming, machine.interface)
        require_fixed(condition.factors, machine.interface, ours)
        problem = replace(problem, system=problem.system.assuming(condition.term, condition.state))
    known = Comparison(tuple(listed), remarks=tuple(ruled_out(machine.interface, problem)))
    pair = Pair(problem, machine, other, theirs)
    decision: Decision = pair.compare()
    if isinstance(decision, Proof):
        bare = Problem(pair.problem.system, ours)
        possible = isinstance(decide(bare, terms.FALSE, tidy=False), Refutation)
        none = "no run keeps to the condition" if assuming else "no configuration suits both"
        return replace(known, cause="" if possible else none)
    if not isinstance(decision, Refutation):
        return replace(known, cause=decision.cause)
    edits = _own_changes(other, machine) if base and not assuming else []
    runs, cause = _by_change(pair, decision, edits, partial(_alone, ours, other, theirs))
    try:
        differing_runs = [_differing_run(suite, other, pair, run, own) for run, own in runs]
    except DividesByZero:
        return replace(known, cause="the charts divide by zero on the trace found")
    return replace(known, differing_runs=tuple(differing_runs), cause=cause)


def _own_changes(base: Machine, new: Machine) -> list[Change]:
    """A change inside one of a unit's blocks is shown with that block."""
    inner = tuple(f"machines/{use.block}{end}" for use in new.uses for end in (".py", "/"))
    return [c for c in changes_between(base, new) if not c.place.file.startswith(inner)]


def _alone(ours: Mapping[str, int], base: Machine, theirs: Mapping[str, int], edit: Change) -> Pair:
    return Pair(Problem(system_of(edit.alone), ours), edit.alone, base, theirs)


def _by_change(
    pair: Pair, first: Refutation, edits: Sequence[Change], alone: Callable[[Change], Pair]
) -> tuple[list[tuple[Refutation, list[Change]]], str]:
    """A run for each change that makes a difference by itself, and what was left undecided."""
    trials = {n: alone(edit) for n, edit in enumerate(edits[:MOST_CHANGES])}
    behind = [n for n, trial in trials.items() if trial.parts_on(first.trace)]
    runs = {first.trace.key(): (first, [edits[n] for n in behind] if len(behind) == 1 else [])}
    left = list(edits[MOST_CHANGES:])
    for n, trial in trials.items():
        found = None if behind == [n] else trial.compare(effort=EFFORT // 4)
        if isinstance(found, Undecided):
            left.append(edits[n])
        # The new version may part from the base sooner, through another of its changes.
        if isinstance(found, Refutation) and (run := pair.parts_on(found.trace, last=True)):
            runs.setdefault(run.trace.key(), (run, []))[1].append(edits[n])
    places = ", ".join(dict.fromkeys(str(edit.place) for edit in left))
    return list(runs.values()), places and f"not tried by themselves: the changes at {places}"


def blame(block: str, base: Packed, trace: Trace) -> list[Place]:
    """Returns the places of the changes that, each by itself, alter this run's outputs."""
    machine, other = lift(block), base.unpack()[0]
    edits = islice(changes_between(other, machine), MOST_CHANGES)
    return [edit.place for edit in edits if _alone({}, other, {}, edit).parts_on(trace)]


def _settings(
    machine: Machine, other: Machine, config: Mapping[str, int], base: Mapping[str, int] | None
) -> tuple[dict[str, int], dict[str, int]]:
    """A parameter that only one configuration sets has its default in the other."""
    if base is None:  # what is set is shared; each version keeps its own default of a switch
        switches = fixed_for(other.interface, {})
        return fixed_for(machine.interface, config), {
            n: v for n, v in switches.items() if n not in config
        }
    set_somewhere = {
        n: v for n, v in machine.interface.defaults().items() if n in config or n in base
    }
    return (
        fixed_for(machine.interface, set_somewhere | dict(config)),
        fixed_for(other.interface, set_somewhere | dict(base)),
    )


def _differing_run(
    suite: Suite, other: Machine, pair: Pair, found: Refutation, edits: Sequence[Change]
) -> DifferingRun:
    system, interface = pair.problem.system, suite.machine.interface
    same = Program(system, pair.same.values()).run(found.trace)[-1]
    outputs = [name for name, agree in zip(pair.same, same, strict=True) if not agree]
    width, base_trace = len(interface.inputs), pair.seen_by_other(found.trace)
    trace = Trace(
        {name: found.trace.config[name] for name in interface.defaults()},
        tuple(row[:width] for row in found.trace.rows),
    )
    support = suite.system.support(suite.machine.outputs[name] for name in outputs)
    support += system_of(other).support(other.outputs[name] for name in outputs)
    support += [
        CONFIG + name for name, v in base_trace.config.items() if trace.config.get(name) != v
    ]
    replayer = Replayer.of(suite)
    example = replayer.shown(trace, replayer.replay(trace), found.shortest, outputs, support)
    example = replace(example, causes=_causes(suite.machine, trace, outputs[0]))
    base_causes = _causes(other, base_trace, outputs[0])
    base_outputs = Program(system_of(other), other.outputs.values()).run(base_trace)
    last = len(trace.rows) - 1
    moves = (c for c in (*example.causes, *base_causes) if c.cycle == last and c.is_transition)
    cited = cited_in(" ".join(s.meaning for s in interface.outputs if s.name in outputs))
    cited = (*(name for cause in moves for name in cause.requirements), *cited)
    return DifferingRun(
        example,
        other.interface,
        base_trace,
        tuple(base_outputs),
        tuple(outputs),
        tuple(dict.fromkeys(cited)),
        tuple(dict.fromkeys((edit.text, edit.place) for edit in edits)),
        base_causes,
    )


def _causes(machine: Machine, trace: Trace, output: str) -> tuple[Cause, ...]:
    run = Run(Landmarks(machine), trace.config, trace.rows)
    return tuple(Explainer(run).of_signal(output, run.length - 1, _MOST_CAUSES))
