"""The least `within`, or the greatest `for`, with which an entry is proved.

A longer `within` and a shorter `for` both ask for less, so the search is a bisection. It starts at
the value that the table of bounds suggests, which is mostly right. The answer is exact once one
value is proved and its neighbour is violated.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import count, product

from proofs.engines.bounds import Bounds
from proofs.engines.endless import endless_move
from proofs.engines.engine import FIRST_BUDGET
from proofs.hazards import Entry, HazardLog
from proofs.hazards.conditions import tree
from proofs.hazards.conditions.observers import Observers
from proofs.hazards.evaluator import Evaluator
from proofs.hazards.log import Field
from proofs.hazards.responses import Response
from proofs.kernel import Decision, Proof, Refutation
from proofs.kernel.proposals import Move
from proofs.kernel.ways import check_endless
from proofs.loading.suite import Suite, suite_of
from proofs.model import roles, terms
from proofs.model.model import Property
from proofs.model.problem import Problem
from proofs.model.terms import Term
from proofs.model.trace import Trace
from proofs.scheduler import Schedule, decide, standard_engines
from proofs.solver.session import GaveUp
from proofs.verdicts.replay import Replayer
from proofs.verdicts.results import Example, Request, Status, Verdict
from proofs.verdicts.safety import verdict_of
from proofs.verdicts.setting import fixed_for, log_of, problem_of
from proofs.verdicts.vacuity import with_demands
from proofs.verdicts.ways import judge_way_out
from proofs.verdicts.witnesses import unreached

EFFORT = 2 * FIRST_BUDGET  # for one value
MOST_UNDECIDED = 3  # values, after which a search stops
MOST_DOUBLINGS = 10


@dataclass(frozen=True)
class Bracket:
    """What is known of the least whole number that passes a test. Every greater one passes too."""

    fails: int = -1
    passes: int | None = None
    none_passes: bool = False

    @property
    def is_exact(self) -> bool:
        """Says whether the least number that passes is known, or it is known that none passes."""
        return self.none_passes or self.passes == self.fails + 1


@dataclass(frozen=True)
class Margin:
    """Every figure counts steps of the size `step`, in `unit`."""

    key: str  # within or for
    unit: str
    step: Fraction
    written: Fraction | None  # None if it has a free parameter
    then: str  # as it is written
    asks_for_more: bool  # than that `then` holds once, as it has `for` or `until` as well
    limit: Bracket = Bracket()  # the least `within` that is proved, or the least `for` that is not
    late: Bracket | None = None  # the least amount after which `then` never first holds
    tighter: Example | None = None  # the run that breaks the nearest value
    slowest: Example | None = None  # the run in which `then` comes last
    is_vacuous: bool | None = None  # with the tightest value that holds; None until that is known
    cause: str = ""  # why it is not exact

    @property
    def is_exact(self) -> bool:
        """Says whether the limit, the latest response and the vacuity are all settled."""
        is_late_known = self.late is None or self.late.is_exact
        return self.limit.is_exact and is_late_known and self.is_vacuous is not None


def margin_of(block: str, name: str, request: Request) -> Iterator[Margin]:
    """Searches for the entry's margin, and yields it each time that more is known."""
    return _Search(log_of(block, name, request), block, name, request).run()


def bisected(test: Callable[[int], bool | None], first: int) -> Iterator[Bracket]:
    """Searches for the least number that passes the test, and yields each better bracket.

    The test gives None for a value that it cannot decide.
    The search tries the neighbour of the `first` value, and then goes on in ever larger steps.
    """
    known, value, stride, undecided = Bracket(), first, 1, list[int]()
    for doublings in count():
        if (result := test(value)) is None:
            undecided.append(value)
        else:
            known = replace(known, passes=value) if result else replace(known, fails=value)
            yield known
        undecided_here = [
            n for n in undecided if known.fails < n and (known.passes is None or n < known.passes)
        ]
        if known.is_exact or len(undecided) >= MOST_UNDECIDED:
            return
        if known.passes is None:
            if doublings > MOST_DOUBLINGS:
                return
            value = value + 1 if doublings == 0 and result is False else 2 * value + 1
            continue
        high = min([known.passes, *undecided_here])
        if high - known.fails < 2:
            return
        value, stride = max(high - stride, (known.fails + high) // 2), stride * 64


class _Search:
    def __init__(self, log: HazardLog, block: str, name: str, request: Request) -> None:
        (self._statement,) = (each for each in log.requirements if each.id == name)
        self._log, self._block, self._bounds = log, block, Bounds(Schedule)
        entry = self._variant({}).entries[name]
        self._fixed = fixed_for(entry.interface, request.config)
        assert isinstance(entry.rule, Response)
        deadline = entry.rule.within or entry.rule.lasting
        assert deadline
        step = deadline.odometer.step if deadline.odometer else tree.CYCLE
        written = None
        if all(reading.name in self._fixed for reading in tree.readings(deadline.amount)):
            run = Evaluator(entry.interface, Trace(self._fixed, ((),)))
            written = run.amounts(deadline.amount)[0] / step
        key = "within" if entry.rule.within else "for"
        self._entry = entry
        then = next(f.text for f in self._statement.fields if f.key in ("then", "possible"))
        late = Bracket() if key == "within" and not entry.way_out else None
        more = bool(entry.rule.until or (entry.rule.within and entry.rule.lasting))
        unit = "m" if deadline.odometer else "s"
        self._found = Margin(key, unit, step, written, " ".join(then.split()), more, late=late)

    def _variant(self, texts: Mapping[str, str | None]) -> Suite:
        """The entry alone, with other texts under some keys. A key with None is left out."""
        old, line = self._statement, self._statement.place.line
        lines = {field.key: field.line for field in old.fields}
        stated = {**{field.key: field.text for field in old.fields}, **texts}
        fields = (
            Field(k, text, lines.get(k, line)) for k, text in stated.items() if text is not None
        )
        log = replace(self._log, requirements=(replace(old, fields=tuple(fields)),))
        return suite_of(self._block, (log,), alone=True)

    def _with(self, steps: int) -> Suite:
        found = self._found
        amount = Decimal(steps * found.step.numerator) / found.step.denominator
        return self._variant({found.key: f"{amount:f} {found.unit}"})

    def _asked(self, suite: Suite) -> tuple[Problem, Property]:
        judged = suite.properties[self._statement.id]
        return problem_of(suite, judged, self._fixed), judged

    def _decide(self, problem: Problem, goal: Term) -> Decision:
        """All the questions share one table of bounds."""
        engines = [self._bounds, *standard_engines(True, self._bounds)]
        decision = decide(problem, goal, engines=engines, effort=EFFORT)
        if isinstance(decision, Refutation):
            self._bounds.last_run = decision.trace
        elif not isinstance(decision, Proof):
            self._found = replace(self._found, cause=decision.cause)
        return decision

    def _judge(self, suite: Suite) -> tuple[bool | None, Callable[[], Verdict], Trace | None]:
        """Whether the entry holds. Its verdict takes a replay on the charts, so that is put off."""
        problem, judged = self._asked(suite)
        if judged.kind == "way out":
            verdict = judge_way_out(suite, problem, judged)[0]
            self._found = replace(self._found, cause=verdict.detail)
            holds = {Status.PROVED: True, Status.VIOLATED: False}.get(verdict.status)
            return holds, lambda: verdict, None
        decision = self._decide(problem, judged.term)
        holds = isinstance(decision, Proof) if isinstance(decision, Proof | Refutation) else None
        trace = decision.trace if isinstance(decision, Refutation) else None
        return holds, lambda: verdict_of(suite, problem, judged, decision), trace

    def run(self) -> Iterator[Margin]:
        yield self._found
        yield from self._limit()
        if self._found.late:
            yield from self._latest()
        is_vacuous = self._is_vacuous()
        yield replace(self._found, is_vacuous=is_vacuous)

    def _is_vacuous(self) -> bool | None:
        """A value that asks for less than a vacuous one is vacuous too, so then none is proved."""
        found = self._found
        steps = found.limit.passes if found.key == "within" else found.limit.fails
        if found.limit.none_passes or steps is None or steps < 0:
            return False
        if found.limit.fails >= 0 and found.late and found.late.fails >= steps:
            return False  # the worst run gets as far as the deadline
        suite = with_demands(self._with(steps))
        problem, judged = self._asked(suite)
        missed = unreached(problem, [premise.term for premise in judged.premises])
        if causes := [why.cause for why in missed.values() if why]:
            self._found = replace(found, cause=causes[0])
        return True if None in missed.values() else None if missed else False

    def _limit(self) -> Iterator[Margin]:
        is_within = self._found.key == "within"
        if self._entry.way_out or not is_within:  # is there any limit at all?
            endless = {"within": None} if is_within else {"for": None, "until": "false"}
            holds, verdict, _ = self._judge(self._variant(endless))
            if holds is (not is_within):
                example = None if holds else verdict().example
                self._found = replace(self._found, limit=Bracket(none_passes=True), tighter=example)
                yield self._found
                return
        broken: dict[int, Callable[[], Verdict]] = {}
        is_endless = False

        def test(steps: int) -> bool | None:
            nonlocal is_endless
            suite = self._with(steps)
            holds, verdict, trace = self._judge(suite)
            if holds is False:
                broken[steps] = verdict
                is_endless = is_within and trace is not None and self._never_ends(suite, trace)
            return None if holds is None else holds == is_within

        for known in bisected(test, self._first_guess()):
            self._found = replace(self._found, limit=replace(known, none_passes=is_endless))
            yield self._found
            if is_endless:
                break
        if broken:
            self._found = replace(
                self._found, tighter=broken[(max if is_within else min)(broken)]().example
            )
        yield self._found

    def _first_guess(self) -> int:
        written = max(int(self._found.written or 0), 0)
        if self._found.key == "for" or self._entry.way_out:
            return written
        suite = self._with(0)
        problem, judged = self._asked(suite)
        most = self._most(problem, judged.term, terms.not_(judged.term), self._elapsed(suite))
        return written if most is None else most + 1

    def _elapsed(self, suite: Suite) -> Term:
        return suite.system.bind(suite.entries[self._statement.id].elapsed)

    def _most(self, problem: Problem, goal: Term, condition: Term, amount: Term) -> int | None:
        with suppress(GaveUp):
            return self._bounds.most(problem, goal, condition, amount)
        return None

    def _never_ends(self, suite: Suite, run: Trace) -> bool:
        """Whether the run can go on for ever, with the entry broken and its clock running."""
        problem, judged = self._asked(suite)
        broken, elapsed = terms.not_(judged.term), self._elapsed(suite)
        found = endless_move(problem, run, broken, elapsed)
        return found is not None and isinstance(
            check_endless(problem, *found, broken, elapsed), Proof
        )

    def _latest(self) -> Iterator[Margin]:
        """Without `until` and `for`, the first cycle with `then` is the one that ends the wait."""
        texts = {field.key: field.text for field in self._statement.fields}
        ends = f"({texts['then']}\n) or ({texts['until']}\n)" if "until" in texts else texts["then"]
        if self._found.limit.none_passes and texts.keys().isdisjoint(("until", "for")):
            self._found = replace(self._found, late=Bracket(none_passes=True))
            yield self._found
            return
        suite = self._variant({"then": ends, "until": None, "for": None})
        problem, judged = self._asked(suite)
        entry: Entry = suite.entries[judged.name]
        assert isinstance(self._entry.rule, Response)
        then = Observers().term(self._entry.rule.then)
        arrives, elapsed = suite.system.bind(terms.and_(entry.is_open, then)), self._elapsed(suite)
        runs: dict[int, Trace] = {}

        def test(steps: int) -> bool | None:
            goal = terms.implies(arrives, terms.lt(elapsed, terms.number(steps)))
            decision = self._decide(problem, goal)
            if isinstance(decision, Refutation):
                runs[steps] = decision.trace
            return isinstance(decision, Proof) if isinstance(decision, Proof | Refutation) else None

        most = self._most(problem, judged.term, arrives, elapsed)
        for known in bisected(test, (self._found.limit.fails + 1 if most is None else most) + 1):
            is_endless = known.passes is None and _leaps(
                problem, runs[known.fails], arrives, elapsed
            )
            self._found = replace(self._found, late=replace(known, none_passes=is_endless))
            yield self._found
            if is_endless:
                return
        if runs:
            example = Replayer.of(suite).answered(judged, runs[max(runs)])
            self._found = replace(self._found, slowest=example)


def _leaps(problem: Problem, run: Trace, condition: Term, clock: Term) -> bool:
    """Whether the run's last cycle may cover any distance, with the condition still true."""
    system = problem.system
    cone = system.support([condition, clock, *system.constraints])
    last = zip(system.inputs.items(), run.rows[-1], strict=True)
    move = Move(tuple((n, terms.constant(v, s.domain.is_bool)) for (n, s), v in last if n in cone))
    lead = Trace(run.config, run.rows[:-1])
    leaps = [{name: 1} for name in system.rising(cone)]
    for speed, distance in product(*map(system.inputs_in_role, (roles.SPEED, roles.DISTANCE))):
        leaps.append({distance.name: 1, speed.name: distance.role.speed_per_step})
    checks = (check_endless(problem, lead, move, condition, clock, each) for each in leaps)
    return bool(lead.rows) and any(isinstance(found, Proof) for found in checks)
