"""Compiles the statements of a hazard log to observers of a block."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from proofs.hazards.conditions import tree
from proofs.hazards.conditions.observers import Observers
from proofs.hazards.conditions.products import Factor
from proofs.hazards.conditions.reader import Phrase, Reader
from proofs.hazards.conditions.tree import CYCLE, Deadline, Formula
from proofs.hazards.environment import extended
from proofs.hazards.log import Field, HazardLog, Statement
from proofs.hazards.responses import PASSED_OVER, Response, duty_of
from proofs.model import premises, terms
from proofs.model.errors import BadInput, warn
from proofs.model.model import (
    BEFORE,
    CYCLES_SINCE,
    DISTANCE_SINCE,
    Clause,
    Place,
    Variable,
    full_id,
)
from proofs.model.signals import Interface, Signal
from proofs.model.terms import Term


class Kind(StrEnum):
    ALWAYS = "always"
    NEVER = "never"
    POSSIBLE = "possible"
    RESPONSE = "response"
    WAY_OUT = "way out"  # `when` with `possible`


@dataclass(frozen=True)
class Assumption:
    """`term` is true in each cycle that keeps to it. It reads no output of that cycle."""

    id: str
    text: str
    place: Place
    term: Term
    state: Mapping[str, Variable]
    rule: Formula | Response
    remarks: tuple[str, ...] = ()
    factors: tuple[Factor, ...] = ()


@dataclass(frozen=True)
class Demand:
    """The cycles in which a response would be broken if its `then` were never true.

    A `then` that is true more often can only break it less. So if no such cycle occurs, the
    response holds whatever its `then` says. Only the check for vacuity needs this `state`.
    """

    clause: Clause
    state: Mapping[str, Variable]


@dataclass(frozen=True)
class WayOut:
    """From every cycle with the trigger, some legal inputs lead to the target, by the deadline."""

    trigger: Clause
    target: Clause
    within: Deadline | None
    due: Term  # the deadline has come; it reads SINCE_TRIGGER


@dataclass(frozen=True)
class Entry:
    """A requirement. Its terms read signals, `before.X`, `config.X` and `state`."""

    id: str
    text: str
    cites: tuple[str, ...]
    interface: Interface
    place: Place
    kind: Kind
    rule: Formula | Response  # what the evaluator reads
    term: Term  # true in each cycle in which it is not broken; for `possible`, the condition
    state: Mapping[str, Variable]
    clauses: tuple[Clause, ...]  # `term` is their conjunction
    premises: tuple[Clause, ...] = ()  # it is vacuous unless each of these can occur
    cases: tuple[Clause, ...] = ()  # as those of a Property
    pending: Term = terms.FALSE  # an obligation is still open after this cycle
    given: tuple[Assumption, ...] = ()
    optional: tuple[Clause, ...] = ()  # as those of a Property
    demand: Demand | None = None  # of a response, unless its premises already imply it
    remarks: tuple[str, ...] = ()  # on notation that has a second likely meaning
    way_out: WayOut | None = None  # of that kind of entry, whose `term` is its target
    factors: tuple[Factor, ...] = ()  # with those of its assumptions
    is_open: Term = terms.FALSE  # as that of a Duty
    elapsed: Term = terms.ZERO  # as that of a Duty
    severity: str = ""
    accepted: str = ""  # the reason why a violation is tolerated
    accepted_when: str = ""  # the condition that narrows that, as it was written
    part_of: str = ""  # the accepted entry, of which this is what accepted_when does not excuse
    excuse: Term = terms.FALSE  # of such a part: that accepted_when
    tests: tuple[Clause, ...] = ()  # those that look at the past, as they were written

    @property
    def block(self) -> str:
        """Returns the name of the block that the entry is about."""
        return self.interface.block

    @property
    def environment(self) -> list[Signal]:
        """Returns the variables of the environment that it or its assumptions read."""
        roots = [
            self.term,
            *(each.term for each in self.premises),
            *(each.term for each in self.given),
        ]
        roots += [variable.next for variable in self.whole_state.values()]
        read = {name.removeprefix(BEFORE) for name in terms.variables(*roots)}
        inputs = dict.fromkeys((*self.interface.inputs, PASSED_OVER))
        return [signal for signal in inputs if signal.outside and signal.name in read]

    @property
    def whole_state(self) -> dict[str, Variable]:
        """Returns the variables of its observer, together with those of its assumptions."""
        assumed = {name: v for each in self.given for name, v in each.state.items()}
        return {**assumed, **self.state}


def entries_of(log: HazardLog, interface: Interface) -> tuple[Entry, ...]:
    """Compiles the log's requirements for that block, in the order of the file."""
    compiler = Compiler(log, interface)
    own = (r for r in log.requirements if r.block == interface.block)
    return tuple(entry for requirement in own for entry in compiler.entries(requirement))


class Compiler:
    def __init__(self, log: HazardLog, interface: Interface) -> None:
        self._log = log
        self._interface = interface = extended(interface, log.environment)
        self._reader = Reader(interface, {d.key: d.text for d in log.definitions})
        self._assumed: dict[str, Assumption] = {}

    def entries(self, statement: Statement) -> list[Entry]:
        """Compiles a requirement. With accepted_when, what is not excused is a second entry."""
        reason = " ".join(statement.accepted.text.split()) if statement.accepted else ""
        whole = self._compiled(statement, is_assumed=False)
        found = [replace(whole, severity=statement.severity, accepted=reason)]
        if statement.accepted_when:
            found[0] = replace(
                found[0], accepted_when=" ".join(statement.accepted_when.text.split())
            )
            rest = self._compiled(statement, is_assumed=False, excuse=statement.accepted_when)
            found.append(replace(rest, id=f"{whole.id} outside accepted_when", part_of=whole.id))
        return [self._with_assumptions(entry, statement) for entry in found]

    def _with_assumptions(self, entry: Entry, statement: Statement) -> Entry:
        by_id = {assumption.id: assumption for assumption in self._log.assumptions}
        given = tuple(self.assumption(by_id[name]) for name in statement.given)
        factors = (*entry.factors, *(factor for each in given for factor in each.factors))
        return replace(entry, given=given, factors=factors)

    def assumption(self, statement: Statement) -> Assumption:
        """Compiles an assumption, once for each id. It may not read this cycle's outputs."""
        if statement.id not in self._assumed:
            e = self._compiled(statement, is_assumed=True)
            self._assumed[e.id] = Assumption(
                e.id, e.text, e.place, e.term, e.state, e.rule, e.remarks, e.factors
            )
        return self._assumed[statement.id]

    def check_definition(self, definition: Field) -> None:
        """Checks that a definition can be read for this block. An error names its line."""
        with self._log.blaming(definition, "[define]"):
            self._reader.check_definition(definition.key)

    def check_name(self, definition: Field) -> None:
        """Checks that a definition's name is well formed, not reserved, and hides no signal."""
        with self._log.blaming(definition, "[define]"):
            self._reader.names.require_free(definition.key)

    def _compiled(
        self, statement: Statement, *, is_assumed: bool, excuse: Field | None = None
    ) -> Entry:
        observers = Observers()
        phrases: dict[str, Phrase] = {}
        deadlines: dict[str, Deadline] = {}
        remarks: list[str] = []
        factors: list[Factor] = []
        tests: list[Clause] = []
        for field in (*statement.fields, *filter(None, [excuse])):
            with self._log.blaming(field, statement.id):
                if field.key in ("within", "for"):
                    deadlines[field.key] = self._reader.deadline(field.text)
                else:
                    phrases[field.key] = self._reader.condition(field.text)
                    tests += self._tests_of_the_past(replace(statement.place, line=field.line))
                    if is_assumed:
                        self._refuse_outputs(phrases[field.key].formula)
            where = self._log.blamed(field, statement.id, "")
            factors += [replace(factor, where=where) for factor in self._reader.factors]
            for remark in self._reader.remarks:
                warn(self._log.blamed(field, statement.id, remark))
                remarks.append(f"{field.key} in {statement.id}: {remark}")
        first, excused = statement.fields[0], phrases.pop("accepted_when", None)
        if excused:
            phrases[first.key] = _unexcused(first.key, phrases[first.key], excused)
        with self._log.blaming(first, statement.id):
            if phrases.keys() == {"when", "possible"}:
                entry = self._way_out(statement, observers, phrases, deadlines.get("within"))
            elif first.key == "when":
                entry = self._response(statement, observers, phrases, deadlines)
            else:
                kind = Kind(first.key)
                entry = self._plain(statement, observers, kind, phrases[first.key], bool(excused))
            if excused:  # nothing more is asked of its premises than that something is left
                term = observers.term(excused.formula)
                left = Clause(f"not ({excused.text})", terms.not_(term), statement.place)
                entry = replace(entry, premises=entry.premises[:1] or (left,), demand=None)
                entry = replace(entry, excuse=term, state=observers.state)
        return replace(entry, remarks=tuple(remarks), factors=tuple(factors), tests=tuple(tests))

    def _tests_of_the_past(self, place: Place) -> list[Clause]:
        kinds = (tree.Rose, tree.Fell, tree.Held, tree.Once, tree.Since)
        found = (
            (text, test) for test, text in self._reader.atoms.items() if isinstance(test, kinds)
        )
        return [Clause(text, Observers().term(test), place) for text, test in found]

    def _plain(
        self, statement: Statement, observers: Observers, kind: Kind, phrase: Phrase, is_part: bool
    ) -> Entry:
        parts = phrase.parts or (phrase,)
        if kind is Kind.NEVER:
            parts = (Phrase(f"not ({phrase.text})", tree.Not(phrase.formula)),)
        place = _place(statement, kind)
        clauses = [Clause(part.text, observers.term(part.formula), place) for part in parts]
        entry = self._entry(statement, kind, phrase.formula, observers, clauses)
        if kind is Kind.POSSIBLE or is_part:
            return entry
        claim = tree.All(tuple(part.formula for part in parts))
        needs = self._needs(claim, observers, place)
        return replace(entry, premises=needs.premises, cases=needs.cases, optional=needs.optional)

    def _needs(self, claim: Formula, observers: Observers, place: Place) -> premises.Needs:
        """Those that an invariant of the same logic has, so that both get one verdict."""
        logic = premises.Formula([signal.name for signal in self._interface.outputs])

        def outline(formula: Formula) -> Term:
            words = self._reader.atoms.get(formula)
            match formula:
                case tree.Not(operand) if words is None:
                    return terms.not_(outline(operand))
                case tree.All(operands) if words is None:
                    return terms.and_(*map(outline, operands))
                case tree.Some(operands) if words is None:
                    return terms.or_(*map(outline, operands))
                case tree.Alike(one, other):
                    return terms.eq(outline(one), outline(other))
            return logic.atom(observers.term(formula), self._reader.atoms[formula])

        return logic.needs(outline(claim), place)

    def _response(
        self,
        statement: Statement,
        observers: Observers,
        phrases: Mapping[str, Phrase],
        deadlines: Mapping[str, Deadline],
    ) -> Entry:
        when, then, until = phrases["when"], phrases["then"], phrases.get("until")
        within, lasting = deadlines.get("within"), deadlines.get("for")
        release = until.formula if until else None
        rule = Response(when.formula, then.formula, within, lasting, release)
        duty = duty_of(rule, observers, self._interface)
        words = {field.key: " ".join(field.text.split()) for field in statement.fields}
        words |= {key: phrase.text for key, phrase in phrases.items()}
        tail = "".join(f" {key} {words[key]}" for key in ("within", "for", "until") if key in words)
        clauses = [
            Clause(
                f"when {when.text}, then {part.text}{tail}",
                terms.implies(duty.owed, observers.term(part.formula)),
                _place(statement, "then"),
            )
            for part in (then.parts if then.parts and (until or not within) else (then,))
        ]
        trigger = observers.term(when.formula)
        needed = [Clause(when.text, trigger, _place(statement, "when"))]
        if until:  # a trigger that ends at once asks for nothing
            live = terms.and_(trigger, terms.not_(observers.term(until.formula)))
            text = f"({when.text}) and not ({until.text})"
            needed.append(Clause(text, live, _place(statement, "until")))
        if lasting:
            is_long = terms.not_(observers.reaches((terms.ZERO, CYCLE), lasting.amount))
            if is_long is not terms.TRUE:
                needed.append(Clause(f"{words['for']} > 0", is_long, _place(statement, "for")))
        entry = self._entry(statement, Kind.RESPONSE, rule, observers, clauses)
        demand = self._demand(rule, words, statement)
        entry = replace(entry, premises=tuple(needed), pending=duty.pending, demand=demand)
        return replace(entry, is_open=duty.is_open, elapsed=duty.elapsed)

    def _way_out(
        self,
        statement: Statement,
        observers: Observers,
        phrases: Mapping[str, Phrase],
        within: Deadline | None,
    ) -> Entry:
        trigger, target = (
            Clause(phrases[key].text, observers.term(phrases[key].formula), _place(statement, key))
            for key in ("when", "possible")
        )
        rule = Response(phrases["when"].formula, phrases["possible"].formula, within)
        due = terms.FALSE
        if within and within.odometer:
            due = observers.reaches((DISTANCE_SINCE, within.odometer.step), within.amount)
        elif within:
            due = observers.reaches((CYCLES_SINCE, CYCLE), within.amount)
        entry = self._entry(statement, Kind.WAY_OUT, rule, observers, [target])
        return replace(entry, premises=(trigger,), way_out=WayOut(trigger, target, within, due))

    def _demand(
        self, rule: Response, words: Mapping[str, str], statement: Statement
    ) -> Demand | None:
        """None where a trigger is enough: nothing stops time, as every run can go on."""
        may_never_come = rule.within and (rule.within.odometer or rule.until)
        if rule.within and not may_never_come:
            return None
        if not (rule.within or rule.lasting):
            return None
        observers = Observers()
        owed = duty_of(replace(rule, then=tree.FALSE), observers, self._interface).owed
        text = f"({words['when']}), with {words.get('for')} > 0"
        if rule.within:
            text = f"({words['when']}), and then {words['within']} go by"
            text += f" without ({words['until']})" if rule.until else ""
        place = _place(statement, "within" if rule.within else "for")
        return Demand(Clause(text, owed, place), observers.state)

    def _entry(
        self,
        statement: Statement,
        kind: Kind,
        rule: Formula | Response,
        observers: Observers,
        clauses: list[Clause],
    ) -> Entry:
        return Entry(
            id=statement.id,
            text=statement.text,
            cites=tuple(full_id(cited.text) for cited in statement.cites),
            interface=self._interface,
            place=statement.place,
            kind=kind,
            rule=rule,
            term=terms.and_(*(clause.term for clause in clauses)),
            state=observers.state,
            clauses=tuple(clauses),
        )

    def _refuse_outputs(self, formula: Formula) -> None:
        outputs = {signal.name for signal in self._interface.outputs}
        for reading in tree.walk(formula, into_was=False):
            if isinstance(reading, tree.Reading) and not reading.prefix and reading.name in outputs:
                raise BadInput(
                    f"{reading.name} is an output of {self._interface.block}, and an assumption"
                    f" may not speak of this cycle's outputs. Write before.{reading.name}."
                )


def _unexcused(key: str, phrase: Phrase, excuse: Phrase) -> Phrase:
    """Rewrites `always`, `never` or `when` so that it asks nothing while the excuse is true."""
    if key == "always":
        either = tree.Some((excuse.formula, phrase.formula))
        return Phrase(f"({phrase.text}) or ({excuse.text})", either)
    both = tree.All((phrase.formula, tree.Not(excuse.formula)))
    return Phrase(f"({phrase.text}) and not ({excuse.text})", both)


def _place(statement: Statement, key: str) -> Place:
    return replace(statement.place, line=next(f.line for f in statement.fields if f.key == key))
