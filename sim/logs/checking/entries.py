"""Judges hazard log entries and a user's own invariants, allowing for what a log leaves uncertain.

This is three-valued monitoring, by abstract interpretation. It takes the report of a replay, which
judged each entry on one guess at what the log leaves open. It follows the entry's observer over all
the guesses at once, as sets of values, and drops the runs in which the entry is broken. If none is
left, the entry is broken for certain. If none was dropped, and none may have an obligation open at
the end, the replay was right. Otherwise the entry is undecided. The sets are never too small, so
both certain answers are sound.

The first pass trusts only the recorded cells, and so holds for a faulty unit too. What it leaves
open is followed again beside the specification, which fills in the outputs that have no cell.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from proofs.hazards.conditions import tree
from proofs.hazards.entries import Entry
from proofs.hazards.responses import PASSED_OVER, Response
from proofs.loading.suite import Suite, unconditional
from proofs.model import terms
from proofs.model.model import Observer, Property, Variable
from proofs.model.signals import BOOLEAN
from proofs.model.system import System, recording_of, system_of
from sim.logs.checking.allowance import Allowance
from sim.logs.checking.context import Frame
from sim.logs.checking.doubts import Beginning, Doubts
from sim.logs.checking.evidence import Evidence, Unknowns, related
from sim.logs.checking.hazards import extras_for
from sim.logs.checking.monitors import ELAPSED, on_signals_of
from sim.logs.checking.possible import ranges
from sim.logs.checking.possible.evaluation import Contradiction, Value
from sim.logs.checking.possible.ranges import FALSE, FAR, TRUE, Spans
from sim.logs.checking.possible.states import Chart, Possible, State, parts_of
from sim.logs.checking.report import Report, Violation
from sim.logs.reading.log import Log
from sim.logs.reading.times import seconds

_OWN = "entry."  # before the name of each variable of the observer
_HOLDS, _OPEN, _WAS_OPEN = "holds?", "open?", "open"
_WORK, _WORK_IN_A_CYCLE = 1_000_000, 1000  # terms evaluated, after which the question stays open


@dataclass
class _Question:
    """One entry, over the signals of the log's block."""

    block: str
    written: Property
    observer: Observer  # its one property is the entry
    is_asked: bool  # it was given with --properties
    breaches: list[str]  # the variables that say that an assumption was broken
    reads_s: bool  # beyond a deadline, for which only differences matter

    # An observer that follows one trigger at a time is asked twice. If it may pass over any
    # trigger, it shows every doubt. If it passes over none, it can show a breach that is certain.
    passes: Spans = FALSE

    def watching(self, system: System) -> tuple[System, dict[str, terms.Term]]:
        system = replace(system, inputs={**system.inputs, PASSED_OVER.name: PASSED_OVER})
        watched = system.watched_by(self.observer)
        holds = watched.bind(self.observer.properties[0].term)
        pending = watched.state[_OWN + _WAS_OPEN].next
        # Whether it was open is asked for too, so that it is followed.
        was_open = terms.var(_OWN + _WAS_OPEN, True)
        return watched, {_HOLDS: holds, _OPEN: pending, _WAS_OPEN: was_open}

    def support(self, system: System) -> list[str]:
        watched, wanted = self.watching(system)
        return watched.support(wanted.values())


def weigh_entries(log: Log, allowance: Allowance, report: Report, begins: Beginning) -> None:
    """Changes the report, so that it calls an entry broken or kept only if no doubt matters."""
    system = system_of(log.machine)
    cones = [(question, question.support(system)) for question in _questions(log)]
    if not cones:
        return
    doubts = Doubts(log, begins, {name for _, cone in cones for name in cone}, report)
    causes = {
        id(question): [text for text, own in doubts.each.items() if _bears_on(own, cone)]
        for question, cone in cones
    }
    start = begins.cycle if begins.doubt else round(10 * report.starts_at)
    evidence = Evidence(log, allowance, system.outputs, round(10 * report.starts_at))
    left = [question for question, _ in cones if causes[id(question)]]
    finished: list[_Follower] = []
    for beside_specification in (False, True):
        followers = [
            _Follower(own, log, allowance, doubts.together, begins, beside_specification)
            for own in left
        ]
        for window in evidence.windows(start, FAR) if followers else ():
            if not [follower for follower in followers if follower.see(window, start)]:
                break
        left = [own.question for own in followers if own.doubt and own.breach is None]
        finished += [own for own in followers if own.question not in left or beside_specification]
    for key in dict.fromkeys((own.question.block, own.question.written.name) for own in finished):
        own = max(
            (own for own in finished if (own.question.block, own.question.written.name) == key),
            key=lambda own: (own.breach is not None, own.question.passes != FALSE),
        )
        _enter(own, causes[id(own.question)], log, report)
    if report.violations:
        report.status = "differs"
    elif not report.divergences:
        is_open = report.undecided or report.unsettled or report.doubts
        report.status = "undecided" if is_open else "conforms"


def _questions(log: Log) -> Iterator[_Question]:
    for suite, is_asked in extras_for(log).suites():
        for written in (p for p in suite.observer.properties if p.is_requirement):
            question = _question(suite, written, log.block, is_asked)
            entry = suite.entries.get(written.name)
            if entry and PASSED_OVER in entry.environment:
                yield replace(question, passes=ranges.values_of(BOOLEAN))
            yield question


def _question(suite: Suite, written: Property, host: str, is_asked: bool) -> _Question:
    entry = suite.entries.get(written.name)
    state = entry.whole_state if entry else suite.observer.state
    closed = unconditional(Observer(state, (written,)))
    breaches = [_OWN + name for name in closed.state if name not in state]
    was_open = {_WAS_OPEN: Variable(BOOLEAN, 0, entry.pending if entry else terms.FALSE)}
    observer = on_signals_of(
        host, suite.block, replace(closed, state={**closed.state, **was_open}), _OWN
    )
    return _Question(
        suite.block, written, observer, is_asked, breaches, not entry or _reads_s(entry)
    )


def _reads_s(entry: Entry) -> bool:
    for rule in (entry.rule, *(each.rule for each in entry.given)):
        formulas = (rule.when, rule.then, rule.until) if isinstance(rule, Response) else (rule,)
        if any(own.name == "s" for f in formulas if f for own in tree.readings(f)):
            return True
    return False


def _bears_on(unknowns: Unknowns, cone: Sequence[str]) -> bool:
    inputs = [*(signal.name for signal in unknowns.steps), *unknowns.runs]
    return unknowns.first_values is not None or any(name in cone for name in inputs)


class _Follower:
    """Follows the runs that the log allows, and in which one entry has not been broken yet."""

    def __init__(
        self,
        question: _Question,
        log: Log,
        allowance: Allowance,
        unknowns: Unknowns,
        begins: Beginning,
        beside_specification: bool,
    ) -> None:
        self.question, self._unknowns, self._begins = question, unknowns, begins
        machine = log.machine
        self._signals = {signal.name: signal for signal in log.interface.signals}
        self.reads = [n for n in question.support(recording_of(machine)) if n in machine.outputs]
        outputs = related(machine, self.reads) if beside_specification else self.reads
        self._evidence = Evidence(log, allowance, outputs, begins.cycle)
        self._is_beside = beside_specification
        system, wanted = question.watching(
            (system_of if beside_specification else recording_of)(machine)
        )
        charts = [Chart(_OWN + _WAS_OPEN, _OWN, [wanted[_OPEN]])]
        if beside_specification:
            wanted |= {name: system.outputs[name] for name in self._evidence.columns}
            charts += parts_of(machine)
        self._possible = Possible(system, charts, log.config, wanted, unknowns.error)
        self._outputs = machine.outputs
        self._state: State | None = None
        self._last: object = None
        self._line, self._is_over = log.head.line, False
        self._may_break = self._may_be_open = ""
        self.breach: tuple[int, int] | None = None  # the cycle and the line at which it is certain

    @property
    def doubt(self) -> str:
        return self._may_break or self._may_be_open

    def see(self, window: Sequence[Frame], start: int) -> bool:
        """Takes the first cycle of the window. After False, no further cycle tells anything."""
        if self._is_over:
            return False
        cycle, _, _, records = window[0]
        self._line = int(records[-1][0]) if records else self._line
        is_read = bool(records) or self._state is None
        seen = self._evidence.seen(window)
        inputs = {
            name: self._input(name, window[0], seen, is_read) for name in self._possible.inputs
        }
        state = self._at_start(inputs) if self._state is None else self._state
        if (state, inputs, seen, is_read) != self._last:
            self._last = state, inputs, seen, is_read
            self._step(state, inputs, seen if self._is_beside else {}, is_read, cycle)
        if self._possible.work[0] > _WORK + _WORK_IN_A_CYCLE * (cycle - start):
            self._give_up(cycle)
        return not self._is_over

    def _step(
        self, state: State, inputs: dict[str, Value], seen: dict[str, Spans], new: bool, cycle: int
    ) -> None:
        try:
            self._state, outputs = self._possible.step(state, inputs, seen, new)
        except Contradiction:  # no correct unit shows these outputs
            self._give_up(cycle)
            return
        if outputs[_HOLDS] != TRUE:
            self._may_break = self._may_break or f"may be broken at t = {seconds(cycle)} s"
            try:
                self._state, outputs = self._possible.step(
                    state, inputs, seen | {_HOLDS: TRUE}, new
                )
            except Contradiction:
                self.breach, self._is_over = (cycle, self._line), True
        self._may_be_open = "may be open when the log ends" * (outputs[_OPEN] != FALSE)

    def _give_up(self, cycle: int) -> None:
        self._may_break = self._may_break or f"cannot be followed beyond t = {seconds(cycle)} s"
        self._is_over = True

    def _input(self, name: str, frame: Frame, seen: dict[str, Spans], is_read: bool) -> Value:
        if name == PASSED_OVER.name:
            return Value(self.question.passes)
        signal = self._signals[name]
        if name in self._outputs:
            return Value(seen.get(name) or ranges.values_of(signal.domain))
        value = self._evidence.input(name, frame, self._unknowns, is_read)
        if self.question.reads_s and (value.last or value.present):  # it may be rounded up too
            low, high = value.spans[0]
            return value._replace(spans=((max(low - self._unknowns.error, 0), high),))
        return value

    def _at_start(self, inputs: dict[str, Value]) -> State:
        """Any past will do, in which the assumptions were kept."""
        state = self._evidence.at_start(self._possible, inputs, self._unknowns)
        if self._unknowns.first_values is None:
            return state
        first = self._begins.cycle
        known = dict.fromkeys(self.question.breaches, Value(FALSE))
        known[_OWN + ELAPSED] = Value(((first, first if self._begins.knows_t else FAR),))
        return [
            {key: {n: known.get(n, v) for n, v in box.items()} for key, box in cases.items()}
            for cases in state
        ]


def _enter(follower: _Follower, causes: Sequence[str], log: Log, report: Report) -> None:
    """Puts what is certain of an entry in the place of what the replay found."""
    question, written = follower.question, follower.question.written
    key = question.block, written.name
    found = next((v for v in report.violations if (v.block, v.name) == key), None)
    report.violations = [v for v in report.violations if v is not found]
    if follower.breach:
        cycle, line = follower.breach
        recorded = {signal.name for signal in log.recorded}
        assumed = [name for name in follower.reads if name not in recorded]
        cycles = max(found.cycles - (cycle - round(10 * found.t)), 1) if found else 1
        cited = [written.name] if written.kind == "hazard" else [*written.requirements]
        report.violations.append(
            Violation(
                written.name,
                question.block,
                written.sentence,
                cited,
                line,
                cycle / 10,
                assumed,
                cycles,
            )
        )
        report.untriggered = [name for name in report.untriggered if name != written.name]
    elif follower.doubt:
        what = f"is broken at t = {found.t:.1f} s in the replay" if found else follower.doubt
        matters = (question.is_asked or found) and not written.is_accepted
        texts = report.unsettled if matters else report.remarks
        texts.append(" ".join([f"{written.name} {what}.", *causes]))
