"""Checks what the engines propose, and makes the verdicts: `Proof` and `Refutation`."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import InitVar, dataclass
from functools import cached_property
from itertools import compress
from operator import not_

from proofs.kernel.proposals import Invariant
from proofs.kernel.questions import Question, Questioner
from proofs.kernel.sorts import Malformed
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.problem import Problem
from proofs.model.signals import Signal
from proofs.model.terms import Term
from proofs.model.trace import Row, Trace
from proofs.solver.script import Script
from proofs.solver.session import EFFORT, LIGHT_EFFORT, GaveUp, Session

_SEAL = object()


@dataclass(frozen=True)
class _Sealed:
    """Something that only this file can make."""

    seal: InitVar[object]

    def __post_init__(self, seal: object) -> None:
        if seal is not _SEAL:
            raise TypeError("only the kernel makes a verdict")


@dataclass(frozen=True)
class Proof(_Sealed):
    """The invariant's goal is true in every cycle of every run."""

    invariant: Invariant
    questions: Mapping[Question, bool]  # each with whether it needed exact products


@dataclass(frozen=True)
class Refutation(_Sealed):
    """The trace is a legal run, and the goal is false in its last cycle."""

    trace: Trace
    shortest: bool = False  # a remark of the search that found it, which the kernel does not check


@dataclass(frozen=True)
class Undecided:
    """No verdict. Anyone may say this."""

    cause: str
    facts: tuple[Term, ...] = ()  # the lemmas that were proved on the way


Decision = Proof | Refutation | Undecided


class Kernel:
    """The judge for some goals of one problem. It shares no solver with an engine."""

    def __init__(self, problem: Problem, goals: Iterable[Term]) -> None:
        self._problem, self._goals = problem, list(goals)
        self._questioner = Questioner(problem)
        self._answered: dict[Question, bool] = {}
        self._script = Script()

    def check(self, invariant: Invariant) -> Proof | Undecided:
        """Returns a proof of the invariant's goal, if the solver shows that no question fails."""
        try:
            questions = list(self._questioner.questions(invariant))
        except Malformed as error:
            return Undecided(str(error))
        for question in questions:
            if question not in self._answered and (objection := self._ask(question)):
                return Undecided(f"its {question.kind} {objection}")
        return Proof(_SEAL, invariant, {each: self._answered[each] for each in questions})

    def _ask(self, question: Question) -> str:
        """Gives an objection, or else notes that the question is answered.

        Products of two unknowns are first left as an unknown function, which is far quicker. A
        question can fail only because of that, so it is then asked again with exact products.
        """
        for exact in (False, True):
            try:
                if not self._can_fail(question, exact):
                    self._answered[question] = exact
                    return ""
            except GaveUp as error:
                return f"gets no answer ({error})"
        return "fails"

    def _can_fail(self, question: Question, exact: bool) -> bool:
        """Asks a fresh solver. Z3 has two methods for arithmetic, and the older is tried first."""
        if question.claim is terms.TRUE:
            return False
        assertions = self._script.failure_of(question.given, question.claim, exact=exact)
        self._session.say(self._script.new_definitions())
        try:
            return self._session.ask_afresh(assertions, LIGHT_EFFORT, simplex=not exact)
        except GaveUp:
            if exact:
                raise
            return self._session.ask_afresh(assertions, EFFORT, simplex=False)

    @cached_property
    def _session(self) -> Session:
        return Session()

    def replay(
        self, trace: Trace, *, since: int = 0, shortest_for: Term | None = None
    ) -> dict[Term, Refutation]:
        """Runs the trace, and returns a refutation of each goal that it breaks while legal.

        Each ends in the first cycle, from `since` on, in which its goal is false, and the earliest
        comes first. `shortest_for` is only passed on as a remark.
        """
        found: dict[Term, Refutation] = {}
        for cycle, truths in enumerate(self._legal_cycles(trace)):
            for goal in compress(self._goals, map(not_, truths)):
                if goal not in found and cycle >= since:
                    shortest = cycle == 0 or goal is shortest_for
                    found[goal] = Refutation(_SEAL, trace.until(cycle), shortest)
        return found

    def _legal_cycles(self, trace: Trace) -> Iterator[list[int]]:
        """The truth of the goals in each cycle, up to the first cycle that is not legal."""
        system, config = self._problem.system, trace.config
        for parameter in system.parameters.values():
            value = config.get(parameter.name)
            if not _admits(parameter, value):
                return
            if value != self._problem.fixed.get(parameter.name, value):
                return
        inputs = list(system.inputs.values())
        step, earlier = self._program.start(config), tuple(each.default for each in inputs)
        for row in trace.rows:
            if not _may_follow(inputs, earlier, row):
                return
            assumed, constrained, *truths = step(row)
            if not assumed or not constrained:
                return
            yield truths
            earlier = row

    @cached_property
    def _program(self) -> Program:
        system = self._problem.system
        rules = [terms.and_(*system.assumptions), terms.and_(*system.constraints)]
        return Program(system, [*rules, *self._goals])


def _admits(signal: Signal, value: object) -> bool:
    return isinstance(value, int) and signal.domain.admits(value)


def _may_follow(inputs: list[Signal], earlier: Row, row: Row) -> bool:
    """Whether each input has a value in its range, and keeps to its declaration `never_falls`."""
    if len(row) != len(inputs) or not all(map(_admits, inputs, row)):
        return False
    changes = zip(inputs, earlier, row, strict=True)
    return all(old <= new for signal, old, new in changes if signal.never_falls)
