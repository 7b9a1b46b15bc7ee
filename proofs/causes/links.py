"""Makes the links of an explanation. Each says what one landmark did, and leads to its reasons.

From a link, the reasons are followed down to the next landmarks, which become further links, and to
the inputs and parameters, which become its facts. A variable is followed back in time in two ways:
to the cycle that gave it its value, and to the later cycle in which it came nearest to losing it.
A variable that is back at its value of power-on marks the end of an episode, and the search does
not go back into that episode.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import inf

from proofs.causes.facts import Fact, Facts, stated
from proofs.causes.reasons import Reasons
from proofs.causes.run import Run
from proofs.model import terms
from proofs.model.model import ChartModel, Meaning, Transition, cited_in
from proofs.model.terms import Term
from proofs.model.values import show_with_unit

_MOST_CANDIDATES = 40  # cycles with an event, and as many others, among which a near miss is sought


@dataclass(frozen=True, eq=False)
class Link:
    """`cycle` is the one whose reasons it gives. The value then lasts up to `until`."""

    key: tuple[object, ...]  # two links with one key say the same
    cycle: int
    until: int
    statement: str
    brief: str  # what its parent says of it, if it gets no line of its own
    meaning: Meaning
    roots: tuple[Term, ...] = ()
    requirements: tuple[str, ...] = ()
    signal: str = ""
    variable: str = ""  # whose own old value is no further reason
    is_active: bool = False  # it is true, or away from its value of power-on
    changed: int = -1  # the cycle in which it got its value, as far as that is known
    is_number: bool = False  # it is an amount that has just been worked out
    is_return: bool = False  # it brings a variable back to its value of power-on
    is_routine: bool = False  # it is a transition that the cycle before took as well
    is_stay: bool = False  # it says why a variable keeps its value
    distance: float = inf  # from another value; it is not whole after a near miss
    sequel: "Link | None" = None  # why the value has lasted


class Links:
    def __init__(self, run: Run, reasons: Reasons) -> None:
        self._run, self._model, self._reasons = run, run.model, reasons
        self._of_function = cache(self._of_a_function)
        self.expanded = cache(self._expanded)
        self.of_variable = cache(self._of_variable)
        self.of_signal = cache(self._of_signal)

    def _of_signal(self, name: str, cycle: int) -> Link:
        """Returns the link for the value of an output in a cycle."""
        signal, run = self._model.signals[name], self._run
        term, value = self._model.machine.outputs[name], run.after(name, cycle)
        is_absent = signal.event and value == signal.default
        text = f"no {name} comes" if is_absent else stated(name, signal.domain, value)
        own = self._model.functions.get(term)
        return Link(
            (name, cycle),
            cycle,
            cycle,
            text,
            text,
            Meaning(name, signal.meaning, self._model.place_of(signal)),
            (term,),
            cited_in(f"{signal.meaning} {own.sentence if own else ''}"),
            signal=name,
            is_active=value != signal.default,
            changed=cycle if signal.event and not is_absent else run.since(name, cycle),
            is_number=signal.domain.is_number and not signal.domain.names,
            distance=self._distance([term], cycle),
        )

    def of_condition(self, term: Term, cycle: int, meaning: Meaning) -> Link:
        """Returns the link for a whole condition, such as the clause that fails."""
        key = None, term, cycle  # the condition may be a function, which has a link of its own
        return Link(key, cycle, cycle, meaning.name, "", meaning, (term,), changed=cycle)

    def _of_a_function(self, term: Term, cycle: int) -> Link:
        meaning, value = self._model.functions[term], self._run.value(term, cycle)
        assert meaning.domain
        text = f"{meaning.name} is {'true' if value else 'false'}"
        text = text if term.is_bool else stated(meaning.name, meaning.domain, value)
        is_new = self._run.value(term, cycle - 1) != value if cycle else bool(value)
        return Link(
            (term, cycle),
            cycle,
            cycle,
            text,
            text,
            meaning,
            (term,),
            cited_in(meaning.sentence),
            is_active=bool(value),
            changed=cycle if is_new else -1,
            is_number=meaning.domain.is_number,
            distance=self._distance([term], cycle),
        )

    def _of_transition(self, chart: ChartModel, transition: Transition, cycle: int) -> Link:
        name, source, target = (
            self._model.name_of(chart.variable),
            transition.source,
            transition.target,
        )
        text = f"{name} goes from {source} to {target}"
        if source == target:
            text = (
                f"{name} stays in {source}"
                + f", and calls {'() and '.join(transition.actions)}()" * bool(transition.actions)
            )
        is_routine = (
            source == target and cycle > 0 and bool(self._run.value(transition.taken, cycle - 1))
        )
        initial = chart.states[self._model.state[chart.variable].initial]
        return Link(
            (chart.variable, cycle),
            cycle,
            cycle,
            text,
            text,
            Meaning(name, "", transition.place),
            (transition.enabled,),
            self._cited_by(transition, cycle) or cited_in(chart.summary),
            variable=chart.variable if source == initial != target else "",
            is_active=True,
            changed=-1 if is_routine else cycle,
            is_routine=is_routine,
            is_return=source != target == initial,
        )

    def _cited_by(self, transition: Transition, cycle: int, near: float = inf) -> tuple[str, ...]:
        """Leaves out the requirements of the guards that played no part, or were not `near`."""
        functions, below = self._model.functions, self._reasons.below(transition.enabled, cycle)
        used = {t for t in below if t in functions and not self._reasons.is_a_setting(t, cycle)}
        used = {t for t in used if self._distance([t], cycle) <= near}
        guards = self._model.functions_in(transition.enabled)
        idle, busy = (
            cited_in(" ".join(functions[t].sentence for t in guards if (t in used) == is_used))
            for is_used in (False, True)
        )
        return tuple(name for name in transition.requirements if name in busy or name not in idle)

    def _of_variable(self, name: str, cycle: int) -> Link:
        """Returns the link for a variable or a chart, as a cycle leaves it."""
        run, variable = self._run, self._model.state[name]
        value, since = run.after(name, cycle), run.since(name, cycle)
        shown, chart = self._model.name_of(name), self._model.charts.get(name)
        domain = (" " in shown and self._model.assignments(name)[0][1].domain) or variable.domain
        brief = (
            f"{shown} is in state {chart.states[value]}" if chart else stated(shown, domain, value)
        )
        if cycle < 0:
            meaning = Meaning("", "", chart.place) if chart else self._model.assignments(name)[0][1]
            text = f"{brief} at power-on"
            return Link((name, -1), 0, 0, text, text, meaning, variable=name)
        is_active = value != variable.initial
        if not chart and not self._reasons.carries_on(name, cycle):
            return replace(
                self._of_assignment(name, cycle, brief), is_active=is_active, changed=since
            )
        sequel = self._of_stay(name, since, cycle, brief) if since < cycle else None
        if since < 0 and sequel:
            return sequel
        return replace(
            link := self._of_change(name, since, brief),
            brief=brief,
            is_number=link.is_number and since == cycle,
            until=cycle,
            is_active=is_active,
            changed=since,
            is_return=not is_active,
            distance=sequel.distance if sequel else inf,
            sequel=sequel,
        )

    def _of_change(self, name: str, cycle: int, brief: str) -> Link:
        """Says how a variable got its value. For a count, that is the cycle in which it began."""
        run = self._run
        if chart := self._model.charts.get(name):
            taken = (each for each in chart.transitions if run.value(each.taken, cycle))
            return self._of_transition(chart, next(taken), cycle)
        is_count = self._model.state[name].domain.is_number and self._reasons.carries_on(
            name, cycle
        )
        if is_count and (start := run.steady_since(name, cycle)) < cycle:
            total = show_with_unit(self._model.state[name].domain, run.after(name, cycle))
            text = f"{self._model.name_of(name)}, which later reaches {total}, starts to count"
            return self._of_assignment(name, start, text)
        return self._of_assignment(name, cycle, brief)

    def _of_assignment(self, name: str, cycle: int, statement: str) -> Link:
        variable, meaning = self._model.state[name], self._meaning_of(name, cycle)
        return Link(
            (name, cycle),
            cycle,
            cycle,
            statement,
            statement,
            meaning,
            (variable.next,),
            cited_in(meaning.sentence),
            variable=name,
            is_number=variable.domain.is_number and not variable.domain.is_time,
            distance=self._distance([variable.next], cycle),
        )

    def _meaning_of(self, name: str, cycle: int) -> Meaning:
        every = self._model.assignments(name)
        return next((own for runs, own in every[::-1] if self._run.value(runs, cycle)), every[0][1])

    def _of_stay(self, name: str, since: int, last: int, brief: str) -> Link:
        """Says why a variable kept its value, in the cycle in which it came nearest to another."""
        run, variable, chart = self._run, self._model.state[name], self._model.charts.get(name)
        value, exits = run.after(name, last), list[Transition]()
        if chart:
            exits = [t for t in chart.transitions if t.source == chart.states[value] != t.target]
        roots = [each.taken for each in exits] if chart else [variable.next]
        cycles = self._candidates(roots, since + 1, last)
        # A way out that came nearer and went again tells more than one that never stirred.
        moving = [r for r in roots if len({self._reasons.distance(r, n) for n in cycles}) > 1]
        cycle = self._near_miss(moving or roots, cycles, last)
        text = f"{brief} from {run.time(since) if since >= 0 else 'power-on'} to {run.time(last)}"
        meaning = self._meaning_of(name, cycle)
        cited = cited_in(meaning.sentence)
        if chart:
            least = min((self._distance([root], cycle) for root in moving or roots), default=inf)
            exits = [each for each in exits if self._distance([each.taken], cycle) <= least]
            roots, targets = [t.taken for t in exits], dict.fromkeys(t.target for t in exits)
            meaning = Meaning("", "", exits[0].place if exits else chart.place)
            cited = tuple(dict.fromkeys(r for t in exits for r in self._cited_by(t, cycle, least)))
            text += (
                f". At {run.time(cycle)} it does not go to {' or '.join(targets)}"
                if exits
                else ", for good"
            )
        else:
            text += f". At {run.time(cycle)} it does not change"
        return Link(
            (name, "stays", since),
            cycle,
            last,
            text,
            brief,
            meaning,
            tuple(roots),
            cited,
            variable=name,
            is_stay=True,
            distance=self._distance(roots, cycle),
        )

    def _near_miss(self, roots: Sequence[Term], cycles: Collection[int], last: int) -> int:
        """Returns the cycle in which one of the terms came nearest to another value.

        Of equally near cycles it takes one that has just come nearer, and then the latest.
        """
        if self._reasons.is_near_miss(roots, last):
            return last
        first = min(cycles)

        def rank(cycle: int) -> tuple[float, bool, int]:
            distance = self._distance(roots, cycle)
            is_nearer = cycle > first and distance < self._distance(roots, cycle - 1)
            return distance, not is_nearer, -cycle

        return min(cycles, key=rank)

    def _candidates(self, roots: Sequence[Term], first: int, last: int) -> set[int]:
        """Returns the latest cycles in which a flag, a code or an event of these terms changes."""
        events, others = set(), {first, last}
        for name in {name for root in roots for name in self._reasons.switches(root)}:
            changes = self._run.changes(name, first, last, 2 * _MOST_CANDIDATES)
            signal = self._model.signals.get(name)
            if signal and signal.event:
                events |= {n for n in changes if self._run.after(name, n) != signal.default}
            else:
                others.update(changes)
        latest = (sorted(some)[-_MOST_CANDIDATES:] for some in (events, others))
        return {n for some in latest for n in some}

    def _distance(self, roots: Sequence[Term], cycle: int) -> float:
        """Of two cycles that are equally near, the one with a near miss is the nearer."""
        least = min((self._reasons.distance(root, cycle) for root in roots), default=inf)
        return least - self._reasons.is_near_miss(roots, cycle) / 2

    def inputs_behind(self, link: Link) -> list[Fact]:
        """Returns the numbers among the inputs from which a value is worked out in its cycle."""
        facts = Facts(self._run, link.cycle)
        for term in (term for root in link.roots for term in self._reasons.below(root, link.cycle)):
            signal = self._model.signals.get(term.value) if term.op == "var" else None
            if signal and signal.domain.is_number and signal.name in self._model.system.inputs:
                is_idle = (
                    not signal.role.kind and self._run.value(term, link.cycle) == signal.default
                )
                if not is_idle:
                    facts.read(signal.name, link.cycle)
        return facts.listed(with_defaults=False)

    def _expanded(self, link: Link) -> tuple[list[Fact], list[Link]]:
        """Follows the reasons of a link, and returns its facts and the next links."""
        facts, found = Facts(self._run, link.cycle), dict[tuple[object, ...], Link]()
        pending, seen = [(root, link.cycle, link.is_number) for root in reversed(link.roots)], set()
        while pending:
            term, cycle, is_arithmetic = pending.pop()
            if (term, cycle) in seen or self._says_nothing(term, cycle, link):
                continue
            seen.add((term, cycle))
            if further := self._landmark(term, cycle, link):
                if further.key not in found or found[further.key].until < further.until:
                    found[further.key] = further
            elif term.op != "var":
                is_test = term.op in ("=", "<=") and not term.args[0].is_bool
                if is_test and not is_arithmetic:
                    facts.compare(term, cycle)
                reasons = reversed(self._reasons.of(term, cycle))
                pending += [(arg, cycle, is_arithmetic or is_test) for arg in reasons]
            elif (defined := self._model.definition(term.value)) is None:
                facts.read(term.value, cycle)
            elif cycle >= defined[1]:
                pending.append((defined[0], cycle - defined[1], is_arithmetic))
            elif defined[0].op == "var" and defined[0].value in self._model.signals:
                facts.read(defined[0].value, -1)
        listed = facts.listed(with_defaults=False)
        links = [each for each in found.values() if not self._model.is_a_mark(each.key[0])]
        if not link.brief:  # under a property, what the block did comes before the histories
            links.sort(key=lambda each: not each.signal)
        return listed if listed or found else facts.listed(with_defaults=True), links

    def _says_nothing(self, term: Term, cycle: int, link: Link) -> bool:
        """A variable is not its own cause, and one transition is reason enough against the rest."""
        if term.op == "var":
            return bool(term.value == link.variable)
        if link.is_stay or term not in self._model.transitions or self._run.value(term, cycle):
            return False
        chart, _ = self._model.transitions[term]
        return link.is_active and any(self._run.value(t.taken, cycle) for t in chart.transitions)

    def _landmark(self, term: Term, cycle: int, parent: Link) -> Link | None:
        """Returns the link that a term stands for, unless that is the parent itself."""
        model = self._model
        if term.op == "var":
            name = model.after_cycle(term.value)
            if name in model.machine.outputs:
                return self.of_signal(name, cycle)
            is_named = name in model.state and not model.is_a_copy(name)
            return self.of_variable(name, cycle - (name == term.value)) if is_named else None
        is_own = term in parent.roots and cycle == parent.cycle
        if parent.variable in model.histories and terms.unnegated(term).op in ("=", "<="):
            return None  # a property makes its own comparison, even if the block makes it too
        is_whole = is_own and not parent.brief  # a whole condition may be any landmark
        if term in model.outputs and (is_whole or not is_own) and self._is_passed_on(term, parent):
            return self.of_signal(model.outputs[term], cycle)
        if term in model.variables and (is_whole or not is_own or parent.signal):
            return self.of_variable(model.variables[term], cycle)
        is_moved = is_own and parent.key[0] in model.charts
        if term in model.transitions and not is_moved and self._run.value(term, cycle):
            return self._of_transition(*model.transitions[term], cycle)
        if term in model.functions and (is_whole or not is_own) and self._is_called(term, parent):
            return self._of_function(term, cycle) if self._adds_something(term, cycle) else None
        return None

    def _is_called(self, result: Term, parent: Link) -> bool:
        """Other code may make the same single comparison as a function, and not call it."""
        is_single = terms.unnegated(result).op in ("=", "<=")
        is_code = not parent.brief or parent.key[0] in self._model.functions
        return (
            not (is_single and is_code)
            or (parent.meaning.place, result) in self._model.origins.calls
        )

    def _adds_something(self, result: Term, cycle: int) -> bool:
        """A function adds nothing if a switch settles it, or if it only passes a value on."""
        if result.is_bool:
            return not self._reasons.is_a_setting(result, cycle)
        while result.op == "ite":
            result = result.args[1 if self._run.value(result.args[0], cycle) else 2]
        return bool(result.args) and result not in self._model.stored

    def _is_passed_on(self, term: Term, parent: Link) -> bool:
        """An output that only shows a chart's state is no cause of what its own block does."""
        signal = self._model.signals[self._model.outputs[term]]
        shows_a_state = self._model.variables.get(terms.unnegated(term)) in self._model.charts
        return not shows_a_state or self._model.place_of(signal).file != parent.meaning.place.file
