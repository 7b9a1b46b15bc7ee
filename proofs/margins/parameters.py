"""Finds the values of one parameter for which an entry is proved. It assumes no monotonicity.

The search asks about a whole range of values at once. A proof settles all of it. A counterexample
settles some of the values, which `covering.py` works out. What is left is asked about again.

A value is safe if the entry holds for it and is not vacuous. So the same search also sorts the
values by whether each premise can occur, by whether any outputs could break the entry, and by
whether the assumptions leave a legal input.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from proofs.engines.engine import FIRST_BUDGET
from proofs.kernel import Kernel, Proof, Refutation
from proofs.loading.suite import Suite, suite_of
from proofs.margins.covering import Runs, Span, settled_by
from proofs.model import terms
from proofs.model.model import CONFIG, Property
from proofs.model.problem import Problem
from proofs.model.signals import Signal
from proofs.model.terms import Term, not_
from proofs.scheduler import decide
from proofs.solver.stuck import can_go_on
from proofs.verdicts.assumptions import next_cycle
from proofs.verdicts.results import Example, Request
from proofs.verdicts.safety import verdict_of
from proofs.verdicts.setting import fixed_for, log_of, problem_of
from proofs.verdicts.vacuity import with_any_outputs, with_demands

EFFORT = 2 * FIRST_BUDGET  # for one range
MOST_QUESTIONS = 60  # on one goal
MOST_UNDECIDED = 4
MOST_CUTS = 8  # of a range that has no end


@dataclass(frozen=True)
class SafeValues:
    parameter: Signal
    safe: tuple[Span, ...] = ()
    unsafe: tuple[Span, ...] = ()  # the entry is violated
    empty: tuple[Span, ...] = ()  # the value is not allowed, or the entry is vacuous
    unknown: tuple[Span, ...] = ()
    runs: tuple[tuple[int, Example], ...] = ()  # for the values just outside the safe ones
    cause: str = ""

    @property
    def is_exact(self) -> bool:
        """Says whether every value of the parameter is settled."""
        return not self.unknown


@dataclass
class _Sorted:
    """The values, by what is known of one goal."""

    pending: list[tuple[Span, int]]  # each with how often a part of it was cut off
    holds: list[Span]
    fails: list[tuple[Span, Runs]]
    undecided: list[Span]
    cause: str = ""

    @property
    def unknown(self) -> list[Span]:
        return [*self.undecided, *(span for span, _ in self.pending)]


def all_values(parameter: Signal) -> list[Span]:
    """Returns all the values of a parameter as spans. A named value is a span of its own."""
    domain = parameter.domain
    if not domain.is_number:
        return [(value, value) for value in range((domain.high or 0) + 1)]
    return [*((value, value) for value, _ in domain.names), (domain.low, domain.high)]


def safe_values(block: str, name: str, request: Request, parameter: Signal) -> Iterator[SafeValues]:
    """Searches for the parameter's safe values, and yields what is known each time it grows."""
    log = log_of(block, name, request)
    alone = replace(log, requirements=tuple(r for r in log.requirements if r.id == name))
    suite = with_demands(suite_of(block, (alone,), alone=True))
    judged, fixed = suite.properties[name], fixed_for(suite.machine.interface, request.config)
    problem = problem_of(suite, judged, {n: v for n, v in fixed.items() if n != parameter.name})
    found = SafeValues(parameter, unknown=tuple(all_values(parameter)))
    yield found

    is_sought = judged.kind == "possibility"
    for main in _sort(problem, parameter, judged.term, found.unknown, likely=not is_sought):
        holds, fails = main.holds, [span for span, _ in main.fails]
        holds, fails = (fails, holds) if is_sought else (holds, fails)
        found = replace(
            found, unsafe=_joined(fails), unknown=_joined([*holds, *main.unknown]), cause=main.cause
        )
        yield found
    unknown, empty = main.unknown, list[Span]()
    for asked, goal, must_fail in _further_goals(suite, problem, judged):
        *_, own = _sort(asked, parameter, goal, holds, likely=not must_fail)
        sides = own.holds, [span for span, _ in own.fails]
        holds, lost = reversed(sides) if must_fail else sides
        unknown, empty = [*unknown, *own.unknown], [*empty, *lost]
        found = replace(found, cause=own.cause or found.cause)
    found = replace(found, safe=_joined(holds), empty=_joined(empty), unknown=_joined(unknown))
    yield found
    if not is_sought:
        yield replace(found, runs=tuple(_just_outside(suite, problem, judged, found, main.fails)))


def _further_goals(
    suite: Suite, problem: Problem, judged: Property
) -> Iterator[tuple[Problem, Term, bool]]:
    """Each with whether a safe value must break it, as it says that the entry is vacuous."""
    for premise in [clause.term for clause in judged.premises] or [terms.TRUE]:
        yield problem, not_(premise), True
    if judged.kind == "hazard":
        (written,) = (p for p in suite.observer.properties if p.name == judged.name)
        log = with_any_outputs(suite, written.given)
        yield replace(problem, system=log), log.bind(written.term), True
    if problem.system.constraints:
        yield problem, next_cycle(problem.system, can_go_on(problem.system)), False


def _sort(
    problem: Problem, parameter: Signal, goal: Term, spans: Sequence[Span], *, likely: bool
) -> Iterator[_Sorted]:
    found = _Sorted([(span, 0) for span in spans], [], [], [])
    yield found
    for _ in range(MOST_QUESTIONS):
        if not found.pending or len(found.undecided) >= MOST_UNDECIDED:
            return
        span, cuts = found.pending.pop()
        if cuts > MOST_CUTS and None in span:
            found.undecided.append(span)
            found.cause = "each run that was found settles only a few of the values"
            continue
        decision = decide(
            _within(problem, parameter, span), goal, likely=likely, tidy=False, effort=EFFORT
        )
        if isinstance(decision, Proof):
            found.holds.append(span)
        elif isinstance(decision, Refutation):
            found.fails.append(settled_by(problem, parameter, goal, decision.trace, span))
            low, high = found.fails[-1][0]
            rest: list[Span] = [(span[0], low - 1)] if low is not None and low != span[0] else []
            rest += [(high + 1, span[1])] if high is not None and high != span[1] else []
            # Where each run settles only a few values, halving gets to the end sooner.
            found.pending += [
                (p, cuts + 1) for r in rest for p in (_halves(r) if cuts > 1 else [r])
            ]
        else:
            found.cause = decision.cause
            if cuts < 2 and span[0] != span[1]:
                found.pending += [(half, cuts + 1) for half in _halves(span)]
            else:
                found.undecided.append(span)
        yield found


def _halves(span: Span) -> list[Span]:
    low, high = span
    if low == high and low is not None:
        return [span]
    if low is not None and high is not None:
        middle = (low + high) // 2
    else:
        middle = 2 * abs(low) + 1 if low is not None else -2 * abs(high or 0) - 1
    return [(middle + 1, high), (low, middle)]


def _within(problem: Problem, parameter: Signal, span: Span) -> Problem:
    """The problem in which the parameter has only these values."""
    low, high = span
    if low == high and low is not None:
        return replace(problem, fixed={**problem.fixed, parameter.name: low})
    default = max(parameter.default, low) if low is not None else parameter.default
    default = min(default, high) if high is not None else default
    domain = replace(parameter.domain, low=low, high=high, names=())
    narrow = {CONFIG + parameter.name: replace(parameter, domain=domain, default=default)}
    return replace(
        problem, system=replace(problem.system, parameters={**problem.system.parameters, **narrow})
    )


def _joined(spans: Sequence[Span]) -> tuple[Span, ...]:
    """In order, and with neighbouring numbers in one span."""
    found: list[Span] = []
    for low, high in sorted(spans, key=lambda span: (span[0] is not None, span[0])):
        last = found[-1][1] if found else None
        if last is not None and low == last + 1:
            found[-1] = found[-1][0], high
        else:
            found.append((low, high))
    return tuple(found)


def _just_outside(
    suite: Suite,
    problem: Problem,
    judged: Property,
    found: SafeValues,
    fails: Sequence[tuple[Span, Runs]],
) -> Iterator[tuple[int, Example]]:
    """A replayed run for each violated value next to a safe one, or for one if none is safe."""
    name = found.parameter.name
    wanted = [
        end + step
        for span in found.safe
        for end, step in zip(span, (-1, 1), strict=True)
        if end is not None
    ]
    for value in dict.fromkeys(wanted if found.safe else [runs.own for _, runs in fails[:1]]):
        own = replace(problem, fixed={**problem.fixed, name: value})
        for (low, high), runs in fails:
            if (low is None or low <= value) and (high is None or value <= high):
                broken = Kernel(own, [judged.term]).replay(runs.with_value(value))
                if example := verdict_of(suite, own, judged, broken[judged.term]).example:
                    yield value, example
                break
