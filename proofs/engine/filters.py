"""Recognises state that is slow to solve for: numbers fed back through rounding, as in a filter."""

from collections.abc import Iterable
from dataclasses import replace

from proofs.engine.unrolling import Problem
from proofs.model import terms
from proofs.model.signals import Domain, Signal
from proofs.model.system import System
from proofs.model.terms import Term


def filters(system: System, roots: Iterable[Term]) -> list[str]:
    """The stored numbers in the cone of the roots whose value is computed by dividing state."""
    stateful: set[Term] = set()
    rounded: set[Term] = set()
    cone = system.cone(roots)
    for term in terms.walk(cone):
        operands = term.args[1:] if term.op == "ite" else term.args
        if term.is_bool:
            continue
        if term.value in system.state or not stateful.isdisjoint(operands):
            stateful.add(term)
        if (term.op == "div" and term in stateful) or not rounded.isdisjoint(operands):
            rounded.add(term)
    names = (term.value for term in cone if term.op == "var" and term.value in system.state)
    return [name for name in names if system.state[name].next in rounded]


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
