"""Takes the difference between two versions apart, so that each change can be tried by itself.

The two versions' equations are walked side by side. Each place at which they stop matching is one
change, and the base with only that place taken from the new version is a machine of its own.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache

from proofs.comparing.merging import OTHER
from proofs.comparing.signals import meanings, taken_over
from proofs.model import terms
from proofs.model.model import Clause, Machine, Place, Variable
from proofs.model.signals import Domain
from proofs.model.terms import Term

Site = tuple[Term | None, Term | None]  # what was there, and what is
Path = tuple[tuple[Term, Term], ...]  # the pairs of terms around a site, from the outside in
_JUNCTIONS = ("and", "or")


@dataclass(frozen=True)
class Change:
    text: str
    place: Place
    alone: Machine  # the base with this change only, and with the new version's signals


def changes_between(base: Machine, new: Machine) -> Iterator[Change]:
    """Yields each change between two versions, with a machine that has only that change.

    There are none if the base reads a signal that the new version lacks.
    """
    known = meanings(base, new) | taken_over(base, new) | _partners(base, new)
    roots = [*base.outputs.values(), *(v.next for v in base.state.values())]
    if not known.keys() >= set(terms.variables(*roots)):
        return
    carry = terms.Substitution(known.get)
    state = {known[name].value: replace(v, next=carry(v.next)) for name, v in base.state.items()}
    outputs = {name: carry(term) for name, term in base.outputs.items() if name in new.outputs}

    def mixed(mixer: _Mixer, restarted: str = "") -> Machine:
        both = dict(new.state)
        for name, old in state.items():
            now = new.state.get(name, old)
            start = now.initial if name == restarted else old.initial
            both[name] = Variable(now.domain, start, mixer.mix(old.next, now.next))
        own = {name: mixer.mix(outputs.get(name, now), now) for name, now in new.outputs.items()}
        return replace(new, state=both, outputs=own)

    finder = _Mixer(None)
    mixed(finder)
    was = {carry(clause.term): clause for clause in base.expressions}
    now = {clause.term: clause for clause in new.expressions}
    recoded = {
        n for name in base.state if known[name].value == OTHER + name for n in (name, OTHER + name)
    }
    for site, path in finder.sites.items():
        reads = set(terms.variables(*filter(None, site)))
        if reads and reads <= recoded:  # the same state, with its values in another order
            continue
        yield Change(*_described(site, path, was, now, new.place), mixed(_Mixer(site)))
    for name, old in state.items():
        if new.state.get(name, old).initial != old.initial:
            text = f"{name.removeprefix('machine.')} has another value at power-on"
            yield Change(text, new.place, mixed(finder, name))


def _partners(base: Machine, new: Machine) -> dict[str, Term]:
    """A variable of the base is its namesake, or the only new one of its kind, or itself."""
    found = {}
    added = {name: v for name, v in new.state.items() if name not in base.state}
    for name, old in base.state.items():
        alike = [n for n, v in added.items() if (v.domain, v.initial) == (old.domain, old.initial)]
        partner = name if name in new.state else alike[0] if len(alike) == 1 else None
        ours = new.state[partner].domain if partner else None
        if not (ours and _encodes_alike(old.domain, ours)):
            partner = None
        added.pop(partner or "", None)
        found[name] = terms.var(partner or OTHER + name, old.domain.is_bool)
    return found


def _encodes_alike(old: Domain, new: Domain) -> bool:
    kept = new.labels[: len(old.labels)] == old.labels
    return kept and (old.is_bool, old.scale) == (new.is_bool, new.scale)


@cache
def _subterms(term: Term) -> frozenset[Term]:
    return frozenset(part for part in terms.walk([term]) if part.op != "const")


def _similarity(a: Term, b: Term) -> float:
    ours, theirs = _subterms(a), _subterms(b)
    return len(ours & theirs) / (len(ours | theirs) or 1) if a.is_bool == b.is_bool else 0


def _flat(term: Term, op: str) -> list[Term]:
    return [leaf for arg in term.args for leaf in _flat(arg, op)] if term.op == op else [term]


class _Mixer:
    """Rebuilds old terms with the `chosen` site changed, and notes every site on the way."""

    def __init__(self, chosen: Site | None) -> None:
        self.sites: dict[Site, Path] = {}
        self._chosen = chosen
        self._done: dict[tuple[Term, Term], Term] = {}
        self._path: list[tuple[Term, Term]] = []

    def mix(self, old: Term, new: Term) -> Term:
        if old is not new and (old, new) not in self._done:
            self._path.append((old, new))
            self._done[old, new] = self._mix(old, new)
            self._path.pop()
        return self._done.get((old, new), old)

    def _is_chosen(self, old: Term | None, new: Term | None) -> bool:
        self.sites.setdefault((old, new), tuple(self._path))
        return (old, new) == self._chosen

    def _mix(self, old: Term, new: Term) -> Term:
        whole = _similarity(old, new)
        for term, other in ((new, old), (old, new)):
            if term.op in _JUNCTIONS and (
                other.op == term.op or any(_similarity(other, arg) > whole for arg in term.args)
            ):
                return self._junction(old, new, term.op)
        if new.op == "ite" and _similarity(old, new.args[2]) > whole:
            test, yes, rest = new.args[0], new.args[1], self.mix(old, new.args[2])
            return terms.ite(test, yes, rest) if self._is_chosen(None, test) else rest
        if old.op == "ite" and _similarity(old.args[2], new) > whole:
            test, yes, rest = old.args[0], old.args[1], self.mix(old.args[2], new)
            return rest if self._is_chosen(test, None) else terms.ite(test, yes, rest)
        alike = old.op == new.op and old.args and old.args[0].is_bool == new.args[0].is_bool
        if alike and (whole or not old.is_bool):
            return terms.BUILD[old.op](*map(self.mix, old.args, new.args))
        return new if old.is_bool == new.is_bool and self._is_chosen(old, new) else old

    def _junction(self, old: Term, new: Term, op: str) -> Term:
        were, are = _flat(old, op), _flat(new, op)
        gone, added = [t for t in were if t not in are], [t for t in are if t not in were]
        pairs = sorted(((a, b) for a in gone for b in added), key=lambda pair: -_similarity(*pair))
        partner: dict[Term, Term] = {}
        for a, b in pairs:
            listed = a.op == b.op == "=" and a.args[0] is b.args[0]  # one value for another
            if _similarity(a, b) and not listed and a not in partner and b not in partner.values():
                partner[a] = b
        kept = [
            self.mix(term, partner.get(term, term))
            for term in were
            if term in partner or term in are or not self._is_chosen(term, None)
        ]
        kept += [t for t in added if t not in partner.values() and self._is_chosen(None, t)]
        return old if kept == were else terms.BUILD[op](*kept)


def _described(
    site: Site, path: Path, was: Mapping[Term, Clause], now: Mapping[Term, Clause], fallback: Place
) -> tuple[str, Place]:
    """In the words of the smallest expression that the source spells out around the change."""

    def spelled(term: Term, among: Mapping[Term, Clause]) -> Clause | None:
        return among.get(term) or (among.get(terms.not_(term)) if term.is_bool else None)

    def words(term: Term, among: Mapping[Term, Clause]) -> str:
        clause, names = spelled(term, among), terms.variables(term)
        shown = ", ".join(name.removeprefix("machine.") for name in names[:4])
        return f"`{clause.text}`" if clause else f"a condition on {shown}"

    around = [found for _, term in reversed(path) if (found := spelled(term, now))]
    place = around[0].place if around else fallback
    match site:
        case (None, Term() as term):
            own = spelled(term, now)
            return f"{words(term, now)} was added", own.place if own else place
        case (Term() as term, None):
            holders = [t for t in terms.walk([path[-1][0]]) if t in was and term in t.args]
            rivals = [t for t in terms.walk([path[-1][1]]) if t in now and t not in was]
            if holders and rivals:
                place = now[max(rivals, key=lambda rival: _similarity(rival, holders[0]))].place
            return f"{words(term, was)} was dropped", place
    for old, new in reversed(path):
        ours, theirs = spelled(new, now), spelled(old, was)
        if ours and theirs and ours.text == theirs.text:
            return f"a value in `{ours.text}` has changed", ours.place
        if ours:
            return f"{words(old, was)} became `{ours.text}`", ours.place
    return f"{words(path[-1][0], was)} has changed", place
