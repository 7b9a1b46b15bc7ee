"""Recognises state that is slow to solve for: numbers fed back through rounding, as in a filter."""

from collections.abc import Iterable
from dataclasses import replace

from proofs.model import terms
from proofs.model.signals import Domain, Signal
from proofs.model.system import System
from proofs.model.terms import Term
from proofs.solver.unrolling import Problem


def filters(system: System, roots: Iterable[Term]) -> list[str]:
    """The stored numbers in the cone of the roots whose value is computed by dividing state."""
    none: frozenset[str] = frozenset()
    read: dict[Term, frozenset[str]] = {}
    divided: dict[Term, frozenset[str]] = {}
    cone = [term for term in system.cone(roots) if not term.is_bool]
    for term in terms.walk(cone):
        operands = [] if term.is_bool else [arg for arg in term.args if not arg.is_bool]
        own = {term.value} if term.value in system.state else none
        read[term] = none.union(own, *(read[arg] for arg in operands))
        divided[term] = (
            read[term] if term.op == "div" else none.union(*map(divided.__getitem__, operands))
        )
    names = (term.value for term in cone if term.op == "var" and term.value in system.state)
    amounts = (name for name in names if not system.domain(name).counts_cycles)
    return [name for name in amounts if divided[system.state[name].next]]


def speed_filters(system: System, roots: Iterable[Term]) -> list[str]:
    """Without the distances, which only add up what they are given."""
    return [name for name in filters(system, roots) if system.domain(name).unit != "m"]


def loosened(problem: Problem, names: Iterable[str]) -> Problem:
    """The problem with those variables taking any value, each read from an input of its own.

    It has every run of the original and more. The new inputs come last.
    """
    system = problem.system
    inputs, state = dict(system.inputs), dict(system.state)
    for name in names:
        inputs[f"any.{name}"] = Signal(f"any.{name}", (), Domain(), 0)
        state[name] = replace(state[name], next=terms.var(f"any.{name}", False))
    return replace(problem, system=replace(system, inputs=inputs, state=state))
