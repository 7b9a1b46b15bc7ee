"""A chart's guards, written out in signal names from the terms that the proofs are about."""

from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from itertools import count

from proofs.model import terms, values
from proofs.model.model import BEFORE, CONFIG, ChartModel, Machine
from proofs.model.signals import Domain
from proofs.model.terms import Substitution, Term, unnegated

WIDTH = 76  # of a line
SHORT = 16  # a condition with no more parts than this is written in place, even if it has a name
IF, OR, AND, COMPARISON, SUM, PRODUCT, ATOM = range(7)  # how tightly each form binds


def _sizes(roots: Sequence[Term]) -> dict[Term, int]:
    sizes: dict[Term, int] = {}
    for term in terms.walk(roots):
        sizes[term] = 1 + sum(sizes[arg] for arg in term.args)
    return sizes


def _long_and_repeated(
    roots: Sequence[Term], named: Container[Term], titled: Container[Term]
) -> set[Term]:
    """A part that has a name, or gets one here, counts as one."""
    order = terms.walk(roots, named)
    uses = Counter(root for root in roots if root in titled)
    for term in order:
        uses.update(map(unnegated, set(term.args) if term.op != "not" else ()))
    sizes: dict[Term, int] = {}
    found, wholes = set(), set(map(unnegated, roots))
    for term in order:
        parts = call[1] if (call := _call(term)) else term.args
        is_test = term.op == "=" and parts[1].op == "const"  # several make one short list
        sizes[term] = sum(sizes.get(part, 1) for part in parts) + (-1 if is_test else 1)
        is_choice = term.op == "ite" and not term.is_bool and not call
        is_long = is_choice or sizes[term] > (SHORT if term.is_bool else SHORT // 2)
        if uses[term] > 1 and is_long and (term in titled or term not in wholes):
            found.add(term)
            sizes[term] = 1
    return found


def _call(term: Term) -> tuple[str, tuple[Term, ...]] | None:
    """The `min`, `max` or `abs` that a choice between two numbers amounts to."""
    if term.op != "ite" or unnegated(term.args[0]).op != "<=":
        return None
    test, yes, no = term.args
    low, high = unnegated(test).args
    yes, no = (no, yes) if test.op == "not" else (yes, no)
    if {yes, no} == {low, high}:
        return "min" if yes is low else "max", (yes, no)
    if low is terms.ZERO and yes is high and no is terms.sub(terms.ZERO, high):
        return "abs", (high,)
    return None


class Guards:
    """Writes the `conditions` of one chart. `chosen` puts in the choices that are in force.

    A name stands for its value in this cycle, and `before.` for that in the cycle before. What is
    long and has no signal's name is written once, in `definitions`, under its guard's name if
    `titles` has one.
    """

    def __init__(
        self,
        machine: Machine,
        chart: ChartModel,
        chosen: Substitution,
        conditions: Sequence[Term],
        titles: Mapping[Term, str],
    ) -> None:
        interface = machine.interface
        self._names: dict[Term, tuple[str, Domain | None]] = {}
        self._own: set[Term] = set()  # their names are no signal's, so they need a definition
        self._used: dict[Term, None] = {}
        self._scaled = False
        for prefix, signals in (("", interface.inputs), (CONFIG, interface.parameters)):
            for s in signals:
                self._names[terms.var(prefix + s.name, s.domain.is_bool)] = s.name, s.domain
        sizes = _sizes(conditions)

        def is_worth_a_name(term: Term) -> bool:
            return bool(term.args) and (not term.is_bool or sizes.get(term, 0) > SHORT)

        signals_by_term = {terms.var(s.name, s.domain.is_bool): s for s in interface.inputs}
        for s in interface.outputs:
            term = chosen(machine.outputs[s.name])
            signals_by_term.setdefault(term, s)
            # In a unit, the outputs of one block are the inputs of the next.
            if is_worth_a_name(term) or (machine.uses and term.args):
                self._names.setdefault(term, (s.name, s.domain))
        home = chart.variable.removesuffix("state")
        short = {path: path.removeprefix(home).removeprefix("machine.") for path in machine.state}
        taken = Counter([*short.values(), *(s.name for s in interface.signals)])
        for path, variable in machine.state.items():
            name = short[path] if taken[short[path]] == 1 else path
            term, domain = chosen(variable.next), variable.domain
            copied = signals_by_term.get(term) if term.op != "const" else None
            earlier = copied.name if copied and copied.default == variable.initial else name
            self._names[terms.var(path, domain.is_bool)] = BEFORE + earlier, domain
            if is_worth_a_name(term) and term not in self._names:
                self._names[term] = name, domain
                self._own.add(term)
        for other in machine.charts:
            for number, state in enumerate(other.states if other is not chart else ()):
                term = chosen(terms.eq(machine.state[other.variable].next, terms.number(number)))
                if is_worth_a_name(term):
                    self._names.setdefault(term, (f"{other.path}.{state}.is_active", None))
        self._repeated = _long_and_repeated(conditions, self._names, titles)
        self._titles = titles
        self._numbered = (name for n in count(1) if (name := f"x{n}") not in taken)

    def lines(self, term: Term, room: int = WIDTH, domain: Domain | None = None) -> list[str]:
        """Returns a term as lines of text that fit the `room`, where that can be done.

        A long condition has a line for each of its parts, with inner ones indented.
        """
        text = self._text(term, IF, domain)
        if len(text) <= room or self._is_named(term):
            return [text]
        if term.op == "ite" and not term.is_bool and not _call(term):
            domain = self._domain(term) or domain
            test, yes, no = term.args
            first, *rest = self.lines(no, room, domain)
            return [
                self._text(yes, OR, domain),
                f"  if {self._text(test, OR)}",
                f"else {first}",
                *rest,
            ]
        junction = self._junction(term)
        if junction is None or len(junction[1]) == 1:
            return [text]
        word, groups = junction
        found = []
        for n, group in enumerate(groups):
            start = f"{word} " if n else " " * (len(word) + 1)
            first, *rest = self.lines(group, room - len(start) - 2)
            if self._form(group)[1] <= AND:
                first, rest = f"({first}", [f" {line}" for line in rest]
                first, rest = (first, [*rest[:-1], f"{rest[-1]})"]) if rest else (f"{first})", [])
            found += [start + first, *(" " * len(start) + line for line in rest)]
        return found

    def definitions(self) -> list[tuple[str, list[str]]]:
        """Returns the definition of each name used so far that is no signal's.

        The names that these definitions need in turn are defined too.
        """
        found: dict[Term, tuple[str, list[str]]] = {}
        while pending := [term for term in self._used if term in self._own and term not in found]:
            for term in pending:
                name = self._names.pop(term)
                self._repeated.discard(term)
                found[term] = name[0], self.lines(term, domain=name[1])
                self._names[term] = name
        return list(found.values())

    def steps(self) -> Mapping[str, list[str]]:
        """Returns the names used so far, grouped by the size of the step that they count.

        It is empty unless something was multiplied or divided.
        """
        found: dict[str, list[str]] = {}
        for name, domain in (self._names[term] for term in self._used if self._scaled):
            if domain and domain.unit:
                step = f"{1 / domain.scale:.6f}".rstrip("0").rstrip(".")
                found.setdefault(f"{step} {domain.unit}", []).append(name.removeprefix(BEFORE))
        return {step: list(dict.fromkeys(names)) for step, names in found.items()}

    def _name(self, term: Term) -> str:
        if term in self._repeated and term not in self._names:
            self._names[term] = self._titles.get(term) or next(self._numbered), self._domain(term)
            self._own.add(term)
        if term not in self._names:
            return ""
        self._used[term] = None
        return self._names[term][0]

    def _is_named(self, term: Term) -> bool:
        return any(t in self._names or t in self._repeated for t in (term, unnegated(term)))

    def _junction(self, term: Term) -> tuple[str, list[Term]] | None:
        """`and` or `or` with its parts. The tests of one value against constants are one part."""
        word, parts = self._spread(term)
        if not word:
            return None
        groups: dict[tuple[Term, bool], list[Term]] = {}
        for part in parts:
            test = part if word == "or" else terms.not_(part)
            joins = test.op == "=" and test.args[1].op == "const" and not self._is_named(part)
            groups.setdefault((test.args[0] if joins else part, joins), []).append(part)
        return word, [terms.BUILD[word](*group) for group in groups.values()]

    def _spread(self, term: Term) -> tuple[str, list[Term]]:
        """Negations go inwards, and like junctions are joined."""
        inner = unnegated(term)
        if self._is_named(term) or inner.op not in ("and", "or", "ite") or not term.is_bool:
            return "", [term]
        word, parts = inner.op, [a if inner is term else terms.not_(a) for a in inner.args]
        if word == "ite":
            test = inner.args[0]
            word, parts = "or", [terms.and_(test, parts[1]), terms.and_(terms.not_(test), parts[2])]
        elif inner is not term:
            word = "and" if word == "or" else "or"
        spread = ((part, self._spread(part)) for part in parts)
        flat = (p for part, (own, found) in spread for p in (found if own == word else [part]))
        return word, list(dict.fromkeys(flat))

    def _text(self, term: Term, least: int = IF, domain: Domain | None = None) -> str:
        text, binding = self._form(term, domain)
        return text if binding >= least else f"({text})"

    def _form(self, term: Term, domain: Domain | None = None) -> tuple[str, int]:
        if name := self._name(term):
            return name, ATOM
        if term.op == "const":
            return _constant(term, domain), ATOM
        if junction := self._junction(term):
            return self._joined(term, *junction)
        if term.is_bool:
            return self._comparison(term), COMPARISON
        domain = self._domain(term) or domain
        if call := _call(term):
            return f"{call[0]}({', '.join(self._text(a, IF, domain) for a in call[1])})", ATOM
        if term.op == "ite":
            test, yes, no = (self._text(arg, OR, domain) for arg in term.args)
            return f"{yes} if {test} else {no}", IF
        a, b = term.args
        if term.op in ("+", "-"):
            plain = domain and replace(domain, names=())
            return f"{self._text(a, SUM, plain)} {term.op} {self._text(b, PRODUCT, plain)}", SUM
        self._scaled = True
        sign = "*" if term.op == "*" else "//"
        return f"{self._text(a, PRODUCT)} {sign} {self._text(b, ATOM)}", PRODUCT

    def _joined(self, term: Term, word: str, groups: Sequence[Term]) -> tuple[str, int]:
        if len(groups) > 1:
            text = f" {word} ".join(self._text(group, COMPARISON) for group in groups)
            return text, AND if word == "and" else OR
        tests = [unnegated(part) for part in self._spread(term)[1]]
        if len(tests) == 1:
            return self._form(groups[0])
        value = tests[0].args[0]
        listed = ", ".join(_constant(test.args[1], self._domain(value)) for test in tests)
        return (
            f"{self._text(value, SUM)} {'in' if word == 'or' else 'not in'} ({listed})",
            COMPARISON,
        )

    def _comparison(self, term: Term) -> str:
        test = unnegated(term)
        if name := self._name(test):
            return f"not {name}"
        a, b = test.args
        domain = self._domain(a) or self._domain(b)
        signs = ("==", "!=") if test.op == "=" else ("<=", ">")
        if test.op == "<=" and self._is_fixed(a) and not self._is_fixed(b):
            a, b, signs = b, a, (">=", "<")
        return (
            f"{self._text(a, SUM, domain)} {signs[test is not term]} {self._text(b, SUM, domain)}"
        )

    def _is_fixed(self, term: Term) -> bool:
        return term.op == "const" or (term.op == "var" and term.value.startswith(CONFIG))

    def _domain(self, term: Term) -> Domain | None:
        if term in self._names:
            return self._names[term][1]
        if term.is_bool or term.op not in ("+", "-", "ite"):
            return None
        return next(filter(None, map(self._domain, term.args[-2:])), None)


def _constant(term: Term, domain: Domain | None) -> str:
    if term.is_bool or domain is None or (domain.labels and not domain.admits(term.value)):
        return str(term.value)
    text = values.show_with_unit(domain, term.value)
    is_name = domain.labels or domain.is_special(term.value)
    return f'"{text}"' if is_name and not text.isidentifier() else text
