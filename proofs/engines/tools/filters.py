"""Recognises filters: stored numbers that are fed back through a division, and so through rounding.

The solver is slow on them, so several engines treat a goal that depends on one differently.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from proofs.model import terms
from proofs.model.problem import Problem
from proofs.model.signals import Domain, Signal
from proofs.model.system import System
from proofs.model.terms import Term


def filters(system: System, roots: Iterable[Term]) -> list[str]:
    """Returns the stored numbers in the roots' cone that are computed by dividing state."""
    stored = (name for name in system.support(roots) if name in system.state)
    amounts = (name for name in stored if not system.domain(name).counts_cycles)
    return [
        name
        for name in amounts
        if not system.state.keys().isdisjoint(_divided(system.state[name].next))
    ]


@lru_cache(maxsize=4096)
def _divided(root: Term) -> frozenset[str]:
    """The variables whose values reach a number by way of a division."""
    return (
        _flowing(root) if root.op == "div" else frozenset().union(*map(_divided, _operands(root)))
    )


@lru_cache(maxsize=4096)
def _flowing(root: Term) -> frozenset[str]:
    """The variables whose values reach a number. Those that only make a choice do not count."""
    return frozenset([root.value] * (root.op == "var")).union(*map(_flowing, _operands(root)))


def _operands(term: Term) -> list[Term]:
    return [] if term.is_bool else [arg for arg in term.args if not arg.is_bool]


def recursive_filters(system: System, roots: Iterable[Term]) -> list[str]:
    """Returns the filters without the running totals, which only add up what they are given."""
    return [name for name in filters(system, roots) if not system.total_like(name)]


def loosened(problem: Problem, names: Iterable[str]) -> Problem:
    """Returns the problem with those variables taking any value, each from an input of its own.

    It has every run of the original and more. The new inputs come last.
    """
    system = problem.system
    inputs, state = dict(system.inputs), dict(system.state)
    for name in names:
        inputs[f"any.{name}"] = Signal(f"any.{name}", (), Domain(), 0)
        state[name] = replace(state[name], next=terms.var(f"any.{name}", False))
    return replace(problem, system=replace(system, inputs=inputs, state=state))
