"""Writes terms of the lifted model as the straight-line body of a C function.

Each variable is first read into a local constant. Each term that is used twice, or that the
specification has a name for, becomes a further one. All numbers are int64_t. An operation goes
through a checked helper unless `intervals.py` proves that it cannot overflow.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from proofs.model import terms
from proofs.model.errors import BadInput
from proofs.model.signals import Domain
from proofs.model.terms import Term
from sim.oracle.intervals import INT64, Intervals, Range, range_of
from sim.oracle.labels import Label
from sim.oracle.records import Member, Types
from sim.oracle.spelling import WIDTH, Names, comment

_CHECKED = {"+": "checked_add", "-": "checked_subtract", "*": "checked_multiply"}
_SYMBOLS = {"and": "&&", "or": "||", "=": "==", "<=": "<=", "div": "/"}
_OPPOSITES = {"=": "!=", "<=": ">"}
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


class Body:
    """The `lines` that work out the roots, and the helpers that these lines `need`."""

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
        self._names = Names([*types.names.taken, *_OURS.split()])
        self._named: dict[Term, str] = {}
        self.needs = {helper for term in order if (helper := self._helper(term))}
        self.lines: list[str] = []
        for term in (term for term in order if term.op == "var"):
            self._read(term)
        self.lines.append("")
        needed = {*roots, *map(terms.unnegated, terms.shared_terms(roots))}
        for term in (term for term in order if term.args):
            if (label := labels.get(term, Label())).name or term in needed:
                self._work_out(term, label)

    @property
    def may_overflow(self) -> bool:
        """Says whether any operation is checked."""
        return bool(self._intervals.may_overflow)

    def text(self, root: Term, domain: Domain | None = None) -> str:
        """Returns the name or the literal of a root. So nothing is computed after the last line."""
        return self._operand(root, domain, self._flat)

    def _read(self, variable: Term) -> None:
        source = self._sources[variable.value]
        read = source.owner + source.member.name + (" != 0" if variable.is_bool else "")
        self._declare(variable, self._names.new(source.member.name), read)

    def _work_out(self, term: Term, label: Label) -> None:
        wish = label.name or self._as_a_test(term) or label.hint or f"t{len(self._named)}"
        name = self._names.new(wish)
        if label.note:
            self.lines.append(_STEP + comment(label.note, len(_STEP)))
        taken = len(f"const int64_t {name} = ")
        self._declare(term, name, self._laid_out(term, self._domains.get(term), 1, taken))

    def _declare(self, term: Term, name: str, value: str) -> None:
        start = f"{_STEP}const {'bool' if term.is_bool else 'int64_t'} {name} ="
        is_long = "\n" not in value and len(start) + len(value) + 2 > WIDTH
        self.lines.append(start + (f"\n{_STEP * 2}" if is_long else " ") + f"{value};")
        self._named[term] = name

    def _as_a_test(self, term: Term) -> str:
        """Names the test of a value for a named constant, such as `Stato_TT is RIARMO`."""
        if term.op != "=" or term.args[0] not in self._named or term.args[1].op != "const":
            return ""
        domain = self._domains.get(term.args[0], Domain())
        label = dict((*enumerate(domain.labels), *domain.names)).get(term.args[1].value)
        return f"{self._named[term.args[0]]} is {label}" if label else ""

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

    def _is_wide(self, term: Term) -> bool:
        """Says whether C gives the expression 64 bits. A small constant is only an int."""
        if term.op == "ite" and term not in self._named:
            return any(map(self._is_wide, term.args[1:]))
        return term.op != "const"

    def _operand(self, term: Term, domain: Domain | None, spell: Callable[..., str]) -> str:
        """Spells a term so that it can stand beside any operator."""
        if term.op == "const":
            return (
                str(term.value).lower() if term.is_bool else self._types.literal(term.value, domain)
            )
        if term in self._named:
            return self._named[term]
        is_closed = self._helper(term) or (term.op == "not" and not self._is_comparison(term))
        return spell(term, domain) if is_closed else f"({spell(term, domain)})"

    def _is_comparison(self, term: Term) -> bool:
        inner = terms.unnegated(term)
        return inner.op in ("=", "<=") and (inner is term or inner not in self._named)

    def _joined(self, term: Term) -> Iterator[Term]:
        """Lists the operands of an `and` or an `or`, with those of each nested one of its kind."""
        for arg in term.args:
            yield from self._joined(arg) if arg.op == term.op and arg not in self._named else [arg]

    def _flat(self, term: Term, domain: Domain | None) -> str:
        """Spells an operation on one line."""

        def part(arg: Term, own: Domain | None = None) -> str:
            return self._operand(arg, own, self._flat)

        if self._is_comparison(term):
            inner = terms.unnegated(term)
            own = next((self._domains[a] for a in inner.args if a in self._domains), None)
            symbol = (_SYMBOLS if inner is term else _OPPOSITES)[inner.op]
            return f" {symbol} ".join(part(arg, own) for arg in inner.args)
        match term.op:
            case "not":
                return f"!{part(term.args[0])}"
            case "and" | "or":
                return f" {_SYMBOLS[term.op]} ".join(map(part, self._joined(term)))
            case "ite":
                test, yes, no = term.args
                return f"{part(test)} ? {part(yes, domain)} : {part(no, domain)}"
        return self._arithmetic(term, part(term.args[0]), part(term.args[1]))

    def _helper(self, term: Term) -> str:
        """Names the function that an operation needs, unless C's own operator is proved right."""
        if term.args and term in self._intervals.may_overflow:
            return _CHECKED[term.op]
        if term.op != "div":
            return ""
        dividend, divisor = (self._intervals.ranges[arg] for arg in term.args)
        return "floor_divide" if dividend.low < 0 or divisor.low < 1 else ""

    def _arithmetic(self, term: Term, left: str, right: str, gap: str = " ") -> str:
        if helper := self._helper(term):
            start, flag = "" if gap == " " else gap, "" if term.op == "div" else ", &overflow"
            return f"{helper}({start}{left},{gap}{right}{flag})"
        cast = "" if any(map(self._is_wide, term.args)) else "(int64_t)"
        return f"{cast}{left}{gap}{_SYMBOLS.get(term.op, term.op)} {right}"

    def _laid_out(self, term: Term, domain: Domain | None, depth: int, taken: int = 0) -> str:
        """Breaks a long operation into lines, with one operand or one case in each."""
        flat, indent = self._flat(term, domain), "\n" + _STEP * (depth + 1)
        if len(_STEP) * depth + taken + len(flat) < WIDTH - 2 or self._is_comparison(term):
            return flat

        def part(arg: Term, own: Domain | None = None) -> str:
            return self._operand(arg, own, partial(self._laid_out, depth=depth + 1, taken=4))

        if term.op in ("and", "or"):
            return f"{indent}{_SYMBOLS[term.op]} ".join(map(part, self._joined(term)))
        if term.op == "not":
            same_line = partial(self._laid_out, depth=depth, taken=taken)
            return f"!{self._operand(term.args[0], None, same_line)}"
        if term.op != "ite":
            return self._arithmetic(term, part(term.args[0]), part(term.args[1]), indent)
        cases: list[str] = []
        while term.op == "ite" and term not in self._named:
            test, yes, term = part(term.args[0]), part(term.args[1], domain), term.args[2]
            fits = len(indent + test + yes) + (0 if cases else taken) < WIDTH - 6
            cases.append(f"{test}{' ' if fits else indent}? {yes}")
        return f"{indent}: ".join([*cases, part(term, domain)])


def sources_of(
    owner: str, members: Iterable[Member], is_in_range: Callable[[str], bool]
) -> dict[str, Source]:
    """Lists the fields of a record. One that is not known to be in range may have any value."""
    return {
        m.key: Source(owner, m, range_of(m.domain) if is_in_range(m.key) else INT64)
        for m in members
    }
