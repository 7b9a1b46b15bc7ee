"""Writes terms of the lifted model as the straight-line body of a C function.

Each variable is first read into a local constant. Each term that is used twice, or that the
specification has a name for, becomes a further one. All numbers are int64_t. An operation goes
through a checked helper unless `intervals.py` proves that it cannot overflow.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from proofs.model import terms
from proofs.model.errors import BadInput
from proofs.model.signals import Domain
from proofs.model.terms import Term
from sim.oracle.intervals import INT64, Intervals, Range, range_of
from sim.oracle.records import Member, Types
from sim.oracle.spelling import WIDTH, Names, comment

_CHECKED = {"+": "checked_add", "-": "checked_subtract", "*": "checked_multiply"}
_OURS = """
    state monitor parameters inputs outputs environment verdicts overflow world fails property
    checked_add checked_subtract checked_multiply floor_divide is_between follow_triggers READY
"""
_STEP = "    "


@dataclass(frozen=True)
class Source:
    """Where the function finds a variable, and the range that it is known to have there."""

    owner: str  # such as "inputs->"
    member: Member
    range: Range


@dataclass(frozen=True)
class Label:
    """What the specification calls a term. Without a `name` it only explains one that needs it."""

    name: str
    note: str
    domain: Domain | None = None


class Body:
    def __init__(
        self,
        roots: Sequence[Term],
        sources: Mapping[str, Source],
        labels: Mapping[Term, Label],
        types: Types,
    ) -> None:
        self._sources, self._types = sources, types
        order = terms.walk(roots)
        if any(t.op == "const" and not INT64.low <= t.value <= INT64.high for t in order):
            raise BadInput(
                "a number does not fit the 64 bits of the C. Write it with fewer digits."
            )
        self._intervals = Intervals(roots, lambda name: sources[name].range)
        self._domains = self._domains_of(order, labels)
        self._named: dict[Term, str] = {}
        self.needs = {helper for term in order if (helper := self._helper(term))}
        self.lines: list[str] = []
        names = Names([*types.names.taken, *_OURS.split()])
        for term in (term for term in order if term.op == "var"):
            source = sources[term.value]
            read = source.owner + source.member.name
            self._declare(
                term, names.new(source.member.name), f"{read} != 0" if term.is_bool else read
            )
        self.lines.append("")
        shared, wanted = set(terms.shared_terms(roots)), set(roots)
        for term in (term for term in order if term.args):
            label = labels.get(term, Label("", ""))
            is_short = term.op == "not" and self._is_atom(term.args[0])
            if label.name or term in wanted or (term in shared and not is_short):
                self.lines += [_STEP + comment(label.note, len(_STEP))] if label.note else []
                name = names.new(label.name or f"t{len(self._named)}")
                self._declare(
                    term, name, self._laid_out(term, self._domains.get(term), 1, len(name) + 17)
                )

    @property
    def may_overflow(self) -> bool:
        return bool(self._intervals.may_overflow)

    def text(self, root: Term, domain: Domain | None = None) -> str:
        """Returns the name or the literal of a root. So nothing is computed after the last line."""
        return self._operand(root, domain, self._flat)

    def _declare(self, term: Term, name: str, value: str) -> None:
        self.lines.append(f"{_STEP}const {'bool' if term.is_bool else 'int64_t'} {name} = {value};")
        self._named[term] = name

    def _domains_of(
        self, order: Sequence[Term], labels: Mapping[Term, Label]
    ) -> dict[Term, Domain]:
        """Finds whose values each choice is among, so that its constants can be given by name."""
        found = {t: self._sources[t.value].member.domain for t in order if t.op == "var"}
        for term in order:
            if term in labels and (domain := labels[term].domain) and term.args:
                found[term] = domain
            elif term.op == "ite" and (known := [found[a] for a in term.args[1:] if a in found]):
                found[term] = known[0]
        for term in (term for term in reversed(order) if term.op == "ite" and term in found):
            found |= {
                arg: found[term] for arg in term.args[1:] if arg.op == "ite" and arg not in found
            }
        return found

    def _is_atom(self, term: Term) -> bool:
        return term in self._named or not term.args

    def _is_wide(self, term: Term) -> bool:
        """Says whether C gives the expression 64 bits. A small constant is only an int."""
        if term.op == "ite" and term not in self._named:
            return any(map(self._is_wide, term.args[1:]))
        return term.op != "const"

    def _operand(self, term: Term, domain: Domain | None, spell: Callable[..., str]) -> str:
        if term.op == "const" and not term.is_bool:
            return self._types.literal(term.value, domain)
        if term.op == "const":
            return str(term.value).lower()
        text = self._named.get(term) or spell(term, domain)
        is_simple = term.op == "not" and self._is_atom(term.args[0])
        return text if term in self._named or self._helper(term) or is_simple else f"({text})"

    def _flat(self, term: Term, domain: Domain | None) -> str:
        if self._is_atom(term):
            return self._operand(term, domain, self._flat)
        inner, symbol = term, {"and": "&&", "or": "||", "=": "=="}.get(term.op, term.op)
        if term.op == "not":
            inner = term.args[0]
            if self._is_atom(inner) or inner.op not in ("=", "<="):
                return f"!{self._operand(inner, None, self._flat)}"
            symbol = "!=" if inner.op == "=" else ">"
        if inner.op in ("=", "<="):
            domain = next((self._domains[a] for a in inner.args if a in self._domains), None)
        elif inner.op != "ite":
            domain = None
        parts = [self._operand(arg, domain, self._flat) for arg in inner.args[inner.op == "ite" :]]
        if inner.op == "ite":
            return f"{self._operand(inner.args[0], None, self._flat)} ? {parts[0]} : {parts[1]}"
        return f" {symbol} ".join(parts) if inner.is_bool else self._arithmetic(term, *parts)

    def _helper(self, term: Term) -> str:
        """Names the function that an operation needs, unless C's own operator is proved right."""
        if term.args and term in self._intervals.may_overflow:
            return _CHECKED[term.op]
        a, b = (
            (self._intervals.ranges[arg] for arg in term.args) if term.op == "div" else (None, None)
        )
        return "floor_divide" if a and b and (a.low < 0 or b.low < 1) else ""

    def _arithmetic(self, term: Term, left: str, right: str) -> str:
        if helper := self._helper(term):
            return f"{helper}({left}, {right}{', &overflow' * (term.op != 'div')})"
        cast = "" if any(map(self._is_wide, term.args)) else "(int64_t){}"
        return f"{cast.format(left) or left} {'/' if term.op == 'div' else term.op} {right}"

    def _laid_out(self, term: Term, domain: Domain | None, depth: int, taken: int = 0) -> str:
        """Breaks a long condition or choice into lines, with one operand in each."""
        flat, indent = self._flat(term, domain), "\n" + _STEP * (depth + 1)
        if len(_STEP) * depth + taken + len(flat) < WIDTH - 2 or self._is_atom(term):
            return flat

        def part(arg: Term, own: Domain | None = None) -> str:
            return self._operand(arg, own, lambda t, d: self._laid_out(t, d, depth + 1, 4))

        if term.op in ("and", "or"):
            return f"{indent}{'&&' if term.op == 'and' else '||'} ".join(map(part, term.args))
        if term.op == "ite":
            test, yes, no = term.args
            return f"{part(test)}{indent}? {part(yes, domain)}{indent}: {part(no, domain)}"
        if term.op == "not" and term.args[0].op in ("and", "or", "ite"):
            return f"!{part(term.args[0])}"
        return flat


def sources_of(
    owner: str, members: Iterable[Member], is_in_range: Callable[[str], bool]
) -> dict[str, Source]:
    """Lists the fields of a record. One that is not known to be in range may have any value."""
    return {
        m.key: Source(owner, m, range_of(m.domain) if is_in_range(m.key) else INT64)
        for m in members
    }
