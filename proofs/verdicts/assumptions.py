"""Finds what assumptions hide: a run that cannot go on, and a value that no run has any more."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from proofs.kernel import Proof, Undecided
from proofs.loading.suite import Suite
from proofs.model import terms, values
from proofs.model.model import BEFORE, CONFIG, Clause, Property
from proofs.model.problem import Problem
from proofs.model.signals import Interface, Signal
from proofs.model.system import System
from proofs.model.terms import Term
from proofs.scheduler import decide
from proofs.solver.session import GaveUp
from proofs.solver.stuck import can_go_on
from proofs.verdicts.results import Obligation, Status, Verdict
from proofs.verdicts.safety import verdict_of
from proofs.verdicts.witnesses import unreached

_ANY = "any number"


def never_stuck(
    suite: Suite,
    fixed: Mapping[str, int],
    obligation: Obligation,
    given: Sequence[Clause],
    recheck: bool,
) -> Verdict:
    """Checks that the `given` assumptions leave some legal input in every cycle of every run."""
    system = replace(suite.system, constraints=tuple(clause.term for clause in given))
    try:
        legal = can_go_on(system)
    except GaveUp as error:
        return Verdict(Status.UNDECIDED, str(error))
    ids = " and ".join(clause.text for clause in given)
    at_first = terms.Substitution({name: v.start for name, v in system.state.items()}.get)(legal)
    first = decide(Problem(suite.system, fixed), at_first, tidy=False, recheck=recheck)
    if isinstance(first, Undecided):
        return Verdict(Status.UNDECIDED, first.cause)
    if not isinstance(first, Proof):
        return Verdict(Status.VIOLATED, f"no input meets {ids} in the first cycle")
    later = next_cycle(system, legal)
    clause = Clause(f"some input meets {ids} in the next cycle", later, obligation.place)
    claim = Property(obligation.title, "check", "", (), obligation.place, later, (clause,))
    problem = Problem(system, fixed)
    decision = decide(problem, later, recheck=recheck)
    shown = claim if isinstance(decision, Proof) else replace(claim, given=tuple(given))
    return verdict_of(suite, problem, shown, decision)


def next_cycle(system: System, condition: Term) -> Term:
    """Returns the condition as it applies to the state which this cycle leaves."""
    return terms.Substitution({name: v.next for name, v in system.state.items()}.get)(condition)


def ruled_out(interface: Interface, problem: Problem) -> list[str]:
    """Returns a remark for each signal or parameter that loses values to the constraints.

    A value is named if it is proved that no run which keeps to them has it, and it is not proved
    that no other run has it either. One for which that could not be settled is named as such.
    """
    if not problem.system.constraints:
        return []
    asked = {signal.name: _values(signal, term) for signal, term in _touched(interface, problem)}
    goals = [goal for own in asked.values() for goal in own.values()]
    missed = unreached(problem, [terms.TRUE, *goals])
    if terms.TRUE in missed:
        return []  # there is no run at all, which has a verdict of its own
    unassumed = replace(problem, system=replace(problem.system, constraints=()))
    never = {goal for goal, why in unreached(unassumed, missed).items() if why is None}
    remarks = []
    for name, own in asked.items():
        lost = {text: missed[goal] for text, goal in own.items() if goal in missed.keys() - never}
        left = [text for text, goal in own.items() if goal not in missed]
        if gone := [text for text, why in lost.items() if why is None]:
            is_one = len(left) == 1 and gone == [*lost] and not left[0].startswith(_ANY)
            only = f", and leave only {left[0]}" if is_one else ""
            remarks.append(f"the assumptions rule out {name} = {', '.join(gone)}{only}")
        if unsettled := [text for text, why in lost.items() if why]:
            remarks.append(f"the assumptions may rule out {name} = {', '.join(unsettled)}")
    return remarks


def _touched(interface: Interface, problem: Problem) -> Iterator[tuple[Signal, Term]]:
    """The signals and parameters that the constraints can bear on, each with its term."""
    system = problem.system
    read = {name.removeprefix(BEFORE) for name in system.support(system.constraints)}
    for signal in interface.inputs:
        if signal.name in read:
            yield signal, terms.var(signal.name, signal.domain.is_bool)
    for signal in interface.parameters:
        if CONFIG + signal.name in read and signal.name not in problem.fixed:
            yield signal, terms.var(CONFIG + signal.name, signal.domain.is_bool)
    for signal in interface.outputs:
        term = system.outputs[signal.name]
        if not signal.domain.is_number and not read.isdisjoint(system.support([term])):
            yield signal, term


def _values(signal: Signal, term: Term) -> dict[str, Term]:
    """Each named value, with the condition that the signal has it.

    A number has its special values. It is also asked whether it ever leaves its default, which is
    where `X == before.X` holds it.
    """
    domain = signal.domain
    listed = range(2 if domain.is_bool else len(domain.labels))
    named = [*listed, *(value for value, _ in domain.names)]
    has = {v: terms.eq(term, terms.constant(v, domain.is_bool)) for v in (*named, signal.default)}
    found = {values.show_with_unit(domain, value): goal for value, goal in has.items()}
    if domain.is_number:
        default = values.show_with_unit(domain, signal.default)
        other = _ANY if domain.is_special(signal.default) else f"{_ANY} but {default}"
        found[other] = terms.not_(terms.or_(*has.values()))
    return found
