"""Runs a hypothesis state machine, and reports a failure as a short journey.

Hypothesis draws the journeys. Its own shrinker has no bound but five minutes on the clock, and a
cycle on python-statemachine is slow. So each step is written down, and `shrinking` shortens the
list by replaying it, within a fixed number of cycles.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any

import hypothesis
import pytest
from hypothesis.stateful import RuleBasedStateMachine, run_state_machine_as_test

from proofs.model import spec
from proofs.model.values import show_with_unit
from tests.stateful.bench import lifted
from tests.stateful.shrinking import Step, shrunk

MOST_CYCLES_AS_WRITTEN = 600  # in shrinking one journey, and again in confirming it
MOST_CYCLES_AS_LIFTED = 60_000
POWER_ON = 10  # it takes as long as so many cycles


@dataclass(frozen=True)
class Setup:
    block: str
    as_written: bool  # whether python-statemachine runs beside the lifted model
    fixed: Mapping[str, int] = field(default_factory=dict)  # parameters that are not drawn


class Journey(RuleBasedStateMachine):
    """The base of the state machines. A subclass has a `bench`, which does the asserting."""

    def __init__(self, setup: Setup) -> None:
        super().__init__()
        self.setup = setup
        self.steps: list[Step] = []
        self.number = 0  # among the journeys of one test
        self.cycles = 0
        self.reached: set[str] = set()
        self.failure: Exception | None = None
        self.is_in_a_step = False


def step(method: Callable[..., None]) -> Callable[..., None]:
    """Writes each call down, unless another step makes it."""

    @wraps(method)
    def written_down(journey: Journey, *given: Any, **arguments: Any) -> None:
        if journey.is_in_a_step:
            return method(journey, *given, **arguments)
        assert not given, "Name the arguments of a step."
        journey.steps.append(Step(method.__name__, arguments))
        journey.is_in_a_step = True
        try:
            method(journey, **arguments)
        except Exception as error:
            journey.failure = error
            raise
        finally:
            journey.is_in_a_step = False

    return written_down


def replay(kind: type[Journey], setup: Setup, steps: Sequence[Step]) -> Journey:
    """The journey, up to its end or its first failure."""
    journey = kind(setup)
    try:
        for name, arguments in steps:
            getattr(journey, name)(**arguments)
    except Exception as error:
        if error is not journey.failure:
            raise
    return journey


def travel(kind: type[Journey], setup: Setup, journeys: int, steps: int, seed: int = 0) -> set[str]:
    """Runs seeded journeys, and gives the names of the states and transitions that they reach."""
    lifted(setup.block)  # a refusal is reported at once, and is not taken for an unlucky draw
    made: list[Journey] = []

    def begin() -> Journey:
        made.append(kind(setup))
        made[-1].number = len(made)
        return made[-1]

    settings = hypothesis.settings(
        max_examples=journeys,
        stateful_step_count=steps,
        phases=[hypothesis.Phase.generate],
        report_multiple_bugs=False,
        derandomize=False,
    )
    try:
        run_state_machine_as_test(hypothesis.seed(seed)(begin), settings=settings)
    except Exception:
        if not any(journey.failure for journey in made):
            raise
    else:
        return set().union(*(journey.reached for journey in made))
    pytest.fail(report(next(journey for journey in made if journey.failure)), pytrace=False)


def report(failed: Journey) -> str:
    """The failure and the shortest journey to it that was found."""
    kind, as_written = type(failed), replace(failed.setup, as_written=True)
    quick = replay(kind, replace(failed.setup, as_written=False), failed.steps)
    best = quick if type(quick.failure) is type(failed.failure) else failed

    def attempt(steps: Sequence[Step]) -> tuple[list[Step] | None, int]:
        nonlocal best
        tried = replay(kind, best.setup, steps)
        if type(tried.failure) is not type(best.failure):
            return None, POWER_ON + tried.cycles
        best = tried
        return tried.steps, POWER_ON + tried.cycles

    budget = MOST_CYCLES_AS_WRITTEN if best.setup.as_written else MOST_CYCLES_AS_LIFTED
    shrunk(best.steps, attempt, budget)
    where = "on the lifted model"
    if best.setup.as_written or best.cycles <= MOST_CYCLES_AS_WRITTEN:
        confirmed = replay(kind, as_written, best.steps)
        best, where = (confirmed, "on python-statemachine") if confirmed.failure else (best, where)
    lines = [f"{type(best.failure).__name__}: {best.failure}"]
    lines.append(f"This journey of {best.cycles} cycles shows it {where}:")
    return "\n".join([*lines, *(f"    {_in_words(s, best.setup.block)}" for s in best.steps)])


def _in_words(taken: Step, block: str) -> str:
    """A step as a call, with each signal and parameter in its own unit."""
    interface = spec.interface(block)
    domains = {signal.name: signal.domain for signal in (*interface.inputs, *interface.parameters)}
    words = []
    for name, value in taken.arguments.items():
        if isinstance(value, dict):
            words += [f"{key} = {show_with_unit(domains[key], v)}" for key, v in value.items()]
        else:
            words.append(f"{name} = {value}")
    return f"{taken.name}({', '.join(words)})"
