"""Finds what a property is about from its logic, whichever way that is spelled.

`implies(a and b, c)`, `not (a and b and not c)`, nested `if`s and early returns all come down to
one list of alternatives: not a, or not b, or c. The last is the conclusion, and the premise is that
none of the others holds.
"""

from collections.abc import Collection, Iterator, Sequence

from proofs.model import terms
from proofs.model.model import Clause, Place
from proofs.model.terms import Term, and_, not_, or_

MOST_PREMISES = 64  # of one property; they multiply in nested equivalences
LONGEST_TEXT = 300


class Formula:
    """A property as connectives over atoms: the comparisons and flags that its source names."""

    def __init__(self, outputs: Collection[str]) -> None:
        self._outputs = outputs
        self._atoms: dict[Term, Term] = {}  # by what they stand for
        self._terms: dict[str, Term] = {}
        self._texts: dict[Term, tuple[str, bool]] = {}  # the words, and whether they negate it
        self.meaning = terms.Substitution(self._terms.get)

    def owns(self, term: Term) -> bool:
        """Whether a term is already made of atoms alone, as `a == True` is."""
        parts = terms.walk([term])
        return all(part.is_bool and (part.op != "var" or part in self._texts) for part in parts)

    def atom(self, term: Term, text: str) -> Term:
        term = self.meaning(term)
        if term.op == "const":
            return term
        negated = term.op == "not"
        term = not_(term) if negated else term
        if term not in self._atoms:
            atom = self._atoms[term] = terms.var(f"atom.{len(self._atoms)}", True)
            self._terms[atom.value], self._texts[atom] = term, (text, negated)
        return not_(self._atoms[term]) if negated else self._atoms[term]

    def premises(self, whole: Term, place: Place) -> tuple[tuple[Clause, ...], tuple[Clause, ...]]:
        """Its premises, and the further cases that another order of writing would make premises."""
        premises: dict[Term, None] = {}
        cases: dict[Term, None] = {}

        def visit(given: list[Term], claim: Term) -> None:
            parts, sides = _parts(claim), _sides(claim)
            if len(premises) > MOST_PREMISES:
                return
            if len(parts) > 1:
                for part in parts:
                    visit(given, part)
            elif not given and (turned := self._conclusion_first(claim)):
                visit(given, turned)
            elif last := self._start_of_conclusion(sides):
                conclusion = or_(*sides[last:])
                given = [*given, *map(not_, sides[:last])]
                cases[not_(conclusion)] = None
                cases[self._situation([*given, not_(conclusion)])] = None
                visit(given, conclusion)
            elif given:
                premises[and_(*given)] = None
                cases.update(
                    dict.fromkeys(
                        side for each in given for side in _sides(each)[:8] if side is not each
                    )
                )
            elif claim.op == "=" and claim.args[0].is_bool:
                cases.update(dict.fromkeys((claim.args[0], not_(claim.args[0]))))

        def clauses(found: Sequence[Term]) -> tuple[Clause, ...]:
            meant = {self.meaning(term): term for term in reversed(found) if term is not terms.TRUE}
            return tuple(Clause(self._short(meant[t]), t, place) for t in reversed(meant))

        visit([], whole)
        return clauses(list(premises)), clauses([case for case in cases if case not in premises])

    def _conclusion_first(self, claim: Term) -> Term | None:
        """`c or not (a and b)`, turned round."""
        first, second = claim.args if claim.op == "or" and len(claim.args) == 2 else (claim, claim)
        negated = first.op == "not"
        _, written_negated = self._texts.get(not_(first) if negated else first, ("", None))
        denies = second.op == "not" and second.args[0].op == "and"
        return or_(second, first) if denies and negated == written_negated else None

    def _situation(self, breach: Sequence[Term]) -> Term:
        """What must come together, whatever the order, for this cycle's outputs to matter."""
        situation = [term for term in breach if self._reads(term).isdisjoint(self._outputs)]
        return and_(*situation) if len(situation) < len(breach) else terms.TRUE

    def _start_of_conclusion(self, sides: Sequence[Term]) -> int:
        """Alternatives at the end that are about the same signals make one conclusion."""
        last = len(sides) - 1
        while last > 0 and self._reads(sides[last - 1]) == self._reads(sides[-1]):
            last -= 1
        return last

    def _reads(self, term: Term) -> set[str]:
        return set(terms.variables(self.meaning(term)))

    def _short(self, term: Term) -> str:
        text = self._words(term, top=True)
        return text if len(text) <= LONGEST_TEXT else f"{text[: LONGEST_TEXT - 3]}..."

    def _words(self, term: Term, *, top: bool = False) -> str:
        atom = not_(term) if term.op == "not" else term
        if atom in self._texts:
            text, negated = self._texts[atom]
            plain = negated == (atom is not term)
            return text if plain else f"not ({text})" if " " in text else f"not {text}"
        for word, items in (("and", _parts(term)), ("or", _sides(term))):
            if len(items) > 1:
                text = f" {word} ".join(map(self._words, items))
                return text if top else f"({text})"
        if atom.op == "=" and atom.args[0].is_bool:
            return f"({(' == ' if atom is term else ' != ').join(map(self._words, atom.args))})"
        return "a case of a match"


def _parts(term: Term) -> list[Term]:
    """What must all hold."""
    return list(dict.fromkeys(_spread(term, "and")))


def _sides(term: Term) -> list[Term]:
    """What one must hold of."""
    return list(dict.fromkeys(_spread(term, "or")))


def _spread(term: Term, op: str) -> Iterator[Term]:
    inner = term.args[0] if term.op == "not" else None
    if term.op == op:
        items = list(term.args)
    elif inner and inner.op in ("and", "or") and inner.op != op:
        items = [not_(arg) for arg in inner.args]
    elif op == "and" and (inner or term).op == "ite":
        test, *branches = (inner or term).args
        yes, no = (not_(branch) if inner else branch for branch in branches)
        items = [or_(not_(test), yes), or_(test, no)]
    else:
        yield term
        return
    for item in items:
        yield from _spread(item, op)
