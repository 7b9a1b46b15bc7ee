"""Proves two versions of a block equivalent on their outputs, or finds where they part."""

from collections.abc import Mapping
from dataclasses import dataclass

from proofs.comparing.assumptions import restrictions
from proofs.comparing.pair import Pair
from proofs.comparing.signals import changes
from proofs.comparing.versions import Packed
from proofs.engine.decide import Decision, Proof, Refutation, decide
from proofs.engine.unrolling import Problem
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.errors import LiftError
from proofs.model.lifter.machine import lift
from proofs.model.model import CONFIG, Machine, Observer, cited_in
from proofs.model.signals import Interface
from proofs.model.suite import Suite, suite_of
from proofs.model.system import system_of
from proofs.model.trace import Row, Trace
from proofs.proving.replay import DividesByZero, Replayer
from proofs.proving.results import Example
from proofs.proving.safety import established
from proofs.proving.setting import fixed_for


@dataclass(frozen=True)
class Parting:
    """The same run on both versions. In its last cycle they differ on `outputs`."""

    new: Example
    base_interface: Interface
    base_trace: Trace
    base_outputs: tuple[Row, ...]
    outputs: tuple[str, ...]
    requirements: tuple[str, ...]


@dataclass(frozen=True)
class Comparison:
    """With no parting and no cause, the common outputs are proved equal."""

    changes: tuple[str, ...] = ()  # to signals, parameters and assumptions
    parting: Parting | None = None
    cause: str = ""  # why it is undecided


def compare(
    block: str,
    base: Packed | None,
    config: Mapping[str, int],
    base_config: Mapping[str, int] | None,
) -> Comparison:
    """Against another revision, or another configuration, or both."""
    machine = lift(block)
    other = base.unpack()[0] if base else machine
    listed = changes(other.interface, machine.interface)
    for verb, wide, narrow in (("tightened", other, machine), ("loosened", machine, other)):
        found = restrictions(wide, narrow) if base else ()
        listed += [f"{verb} assumption: {r.text}" for r in found if r.name in narrow.assumptions]

    ours, theirs = _settings(machine, other, config, base_config)
    suite = Suite(machine, Observer({}, ()))
    pair = Pair(Problem(suite.system, ours), machine, other, theirs)
    if pair.agree is not terms.TRUE:
        pair = Pair(_with_facts(suite, ours), machine, other, theirs)
    decision: Decision = pair.compare()
    if isinstance(decision, Proof):
        bare = Problem(pair.problem.system, ours)
        possible = isinstance(decide(bare, terms.FALSE, tidy=False), Refutation)
        return Comparison(tuple(listed), cause="" if possible else "no configuration suits both")
    if not isinstance(decision, Refutation):
        return Comparison(tuple(listed), cause=decision.cause)
    try:
        return Comparison(tuple(listed), _parting(suite, other, pair, decision))
    except DividesByZero:
        return Comparison(
            tuple(listed), cause="the charts divide by zero on the trace that was found"
        )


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


def _with_facts(suite: Suite, fixed: Mapping[str, int]) -> Problem:
    """The lemmas help, but a machine can be compared before they have caught up with it."""
    try:
        return established(suite_of(suite.block), fixed)[0]
    except LiftError:
        return established(suite, fixed)[0]


def _parting(suite: Suite, other: Machine, pair: Pair, found: Refutation) -> Parting:
    system, interface = pair.problem.system, suite.machine.interface
    same = Program(system, pair.same.values()).run(found.trace)[-1]
    outputs = [name for name, agree in zip(pair.same, same, strict=True) if not agree]
    width, base_trace = len(interface.inputs), pair.seen_by_other(found.trace)
    trace = Trace(
        {name: found.trace.config[name] for name in interface.defaults()},
        tuple(row[:width] for row in found.trace.rows),
    )
    support = suite.system.support(suite.machine.outputs[name] for name in outputs)
    support += [
        CONFIG + name for name, v in base_trace.config.items() if trace.config.get(name) != v
    ]
    replayer = Replayer(suite)
    example = replayer.explained(trace, replayer.replay(trace), found.shortest, outputs, support)
    base_outputs = Program(system_of(other), other.outputs.values()).run(base_trace)
    cited = cited_in(" ".join(s.meaning for s in interface.outputs if s.name in outputs))
    moved = [t for chart in suite.machine.charts for t in chart.transitions]
    taken = {step.place for step in example.steps if step.taken}
    cited = (*(name for t in moved if t.place in taken for name in t.requirements), *cited)
    return Parting(
        example,
        other.interface,
        base_trace,
        tuple(base_outputs),
        tuple(outputs),
        tuple(dict.fromkeys(cited)),
    )
