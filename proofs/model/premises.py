"""Finds the premises of a property, for vacuity detection by antecedent failure.

It takes a property as connectives over atoms. It gives the conditions that some run must meet
before a proof of that property means anything, and `proofs/verdicts/vacuity.py` looks for the runs.
They never take part in a proof, so a mistake here cannot make a false property proved.

A property is split into claims that must all hold. A claim is a set of alternatives, of which one
must hold, under the conditions that lead to it. The rules are ours. None of them looks at the order
of the alternatives, or at that of the claims.

1. What the author wrote as a condition is a premise: the first argument of `implies`, the test of
   an `if`, and the `a and b` of `not (a and b) or c` and of `implies(not c, not (a and b))`.
2. The alternatives that are left are sorted into premises and a conclusion. Those that read the
   same signals, as in `x == 1 or x == 2`, count as one. The block answers only for this cycle's
   outputs, so an alternative that reads none of them is a premise, if another one does read some.
   Of the rest, one under a `not` is a premise, if another one is not. So `not a or not b or c` has
   the premise `a and b`.
3. The premises of a claim must occur together, with the parameters as they are configured.
4. Some further *cases* must occur, with any parameters. Each alternative of a premise is true at
   times, and each one of the conclusion is false at times. What the claim asks of the inputs and of
   the past, for this cycle's outputs to matter, comes together. Each side of an equivalence is true
   at times and false at times.
5. Among three or more alternatives with no written condition, rule 2 may have missed the one that
   the author meant as the conclusion. An alternative is *needed* in a cycle in which all the others
   are false. If only alternatives under a `not` read outputs, as in `not TT or a or b`, the others
   are what excuses those outputs, and each must be needed at times. Any other one that could be
   the conclusion is *optional*: if it is never needed, the verdict says so.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from proofs.model import terms
from proofs.model.model import Clause, Place
from proofs.model.terms import Term, and_, not_, or_

MOST_CLAIMS = 200  # at one depth, after which no deeper ones are made; nested tests multiply them
LONGEST_TEXT = 300

# It means true. A plain true would fold `c if a else True` into `not a or c`, and lose the roles.
NOTHING_ASKED = terms.var("atom.nothing_asked", True)
_without_roles = {NOTHING_ASKED.value: terms.TRUE}

Claim = tuple[tuple[Term, ...], Term]  # the conditions that lead to it, and what then must hold


@dataclass(frozen=True)
class Needs:
    """What must occur, as the fields of a Property with the same names have it."""

    premises: tuple[Clause, ...] = ()
    cases: tuple[Clause, ...] = ()
    optional: tuple[Clause, ...] = ()


@dataclass
class _Found:
    premises: list[Term] = field(default_factory=list)
    cases: list[Term] = field(default_factory=list)
    optional: list[tuple[Term, Term]] = field(default_factory=list)  # with when it is needed


def implication(premise: Term, conclusion: Term) -> Term:
    """`implies(premise, conclusion)`, in a form that keeps the two apart."""
    return terms.ite(premise, conclusion, NOTHING_ASKED)


class Formula:
    """A property as connectives over atoms: the comparisons and flags that its source names."""

    def __init__(self, outputs: Collection[str]) -> None:
        self._outputs = outputs
        self._atoms: dict[Term, Term] = {}  # by what they stand for
        self._terms: dict[str, Term] = dict(_without_roles)
        self._texts: dict[Term, str] = {NOTHING_ASKED: "True"}
        self._plain = terms.Substitution(_without_roles.get)
        self.meaning = terms.Substitution(self._terms.get)

    def owns(self, term: Term) -> bool:
        """Whether a term is already made of atoms alone, as `a == True` is."""
        parts = terms.walk([term])
        return all(part.is_bool and (part.op != "var" or part in self._texts) for part in parts)

    def atom(self, term: Term, text: str) -> Term:
        """A variable that stands for a test. `x < 3` and `x >= 3` get one each."""
        term = self.meaning(term)
        if term.op == "const":
            return term
        if term not in self._atoms:
            atom = self._atoms[term] = terms.var(f"atom.{len(self._atoms)}", True)
            self._terms[atom.value], self._texts[atom] = term, text
        return self._atoms[term]

    def needs(self, whole: Term, place: Place) -> Needs:
        """Applies the rules to the property, and then to each claim inside it."""
        found = _Found()
        claims: list[Claim] = [((), whole)]
        while claims:
            inner = [each for claim in claims for each in self._split(*claim, found)]
            if len(claims) > MOST_CLAIMS:
                found.premises += (and_(*given) for given, _ in inner)
                break
            claims = list(dict.fromkeys(inner))

        def clauses(pairs: Iterable[tuple[Term, Term]]) -> tuple[Clause, ...]:
            shown: dict[Term, Term] = {}
            for words, term in pairs:
                shown.setdefault(self.meaning(term), words)
            shown.pop(terms.TRUE, None)
            return tuple(Clause(self._short(words), term, place) for term, words in shown.items())

        cases = ((case, case) for case in found.cases if case not in found.premises)
        premises = ((premise, premise) for premise in found.premises)
        return Needs(clauses(premises), clauses(cases), clauses(found.optional))

    def _split(self, given: tuple[Term, ...], claim: Term, found: _Found) -> list[Claim]:
        """The claims inside a claim. What it needs by itself goes into `found`."""
        if claim is NOTHING_ASKED:
            return []
        if len(parts := _parts(claim)) > 1:
            return [(given, part) for part in parts]
        if written := self._written_conditions(given, claim):
            for condition, then in written:
                self._note_conclusion((*given, condition), then, found)
            return [((*given, condition), then) for condition, then in written]

        alternatives = self._by_signals(_sides(self._plain(claim)))
        conclusion = self._conclusion_among(alternatives)
        if not given and len(alternatives) > 2:
            self._note_needed(alternatives, conclusion, found)
        if len(conclusion) < len(alternatives):
            given += tuple(not_(each) for each in alternatives if each not in conclusion)
            self._note_conclusion(given, or_(*conclusion), found)
            if len(conclusion) == 1:
                return [(given, conclusion[0])]
        elif len(conclusion) > 1:
            self._note_conclusion(given, or_(*conclusion), found)
        elif not given and (test := terms.unnegated(claim)).op == "=" and test.args[0].is_bool:
            found.cases += (case for side in test.args for case in (side, not_(side)))
        conditions = _parts(self._plain(and_(*given)))
        found.premises.append(and_(*conditions))
        for condition in conditions:
            found.cases += sides if len(sides := _sides(condition)) > 1 else ()
        return []

    def _written_conditions(self, given: Sequence[Term], claim: Term) -> list[tuple[Term, Term]]:
        """Rule 1: each condition that is written as one, with what it leads to."""
        if claim.op == "ite" and claim.args[2] is NOTHING_ASKED:
            test, then, _ = claim.args
            if not given and test.op == "not" and _is_denied_whole(then):
                return [(not_(then), not_(test))]
        if (inner := terms.unnegated(claim)).op == "ite":
            test, *branches = inner.args
            yes, no = (each if inner is claim else self._plain(not_(each)) for each in branches)
            pairs = ((test, yes), (not_(test), no))
            return [pair for pair in pairs if pair[1] is not NOTHING_ASKED]
        operands = list(_operands(claim))
        denied = [each for each in operands if _is_denied_whole(each)]
        if rest := [each for each in operands if each not in denied]:
            return [(and_(*map(not_, denied)), or_(*rest))] if denied else []
        # In `not (a and b) or not (c and d)`, either could be the condition.
        return [(not_(each), terms.FALSE) for each in denied] if len(denied) > 1 else []

    def _by_signals(self, sides: Sequence[Term]) -> list[Term]:
        """The alternatives, with those that read the same signals joined into one."""
        groups: dict[frozenset[str], list[Term]] = {}
        for side in sides:
            groups.setdefault(self._reads(side), []).append(side)
        return [or_(*group) for group in groups.values()]

    def _conclusion_among(self, alternatives: list[Term]) -> list[Term]:
        """Rule 2."""
        answered = [each for each in alternatives if self._reads_outputs(each)] or alternatives
        return [each for each in answered if not _is_denied(each)] or answered

    def _note_conclusion(self, given: Sequence[Term], conclusion: Term, found: _Found) -> None:
        """Rule 4, for a conclusion and the conditions that lead to it."""
        alternatives = self._by_signals(_sides(self._plain(conclusion)))
        found.cases += map(not_, alternatives)
        conditions = (part for each in given for part in _parts(self._plain(each)))
        breach = [*conditions, *map(not_, alternatives)]
        situation = [term for term in breach if not self._reads_outputs(term)]
        if len(situation) < len(breach):
            found.cases.append(and_(*situation))

    def _note_needed(self, sides: list[Term], conclusion: list[Term], found: _Found) -> None:
        """Rule 5."""
        for side in sides:
            needed = and_(*(not_(other) for other in sides if other is not side))
            if not _is_denied(side) and all(map(_is_denied, conclusion)):
                found.cases.append(needed)
            elif [side] != conclusion and (self._reads_outputs(side) or not _is_denied(side)):
                found.optional.append((terms.unnegated(side), needed))

    def _reads(self, term: Term) -> frozenset[str]:
        return frozenset(terms.variables(self.meaning(term)))

    def _reads_outputs(self, term: Term) -> bool:
        return not self._reads(term).isdisjoint(self._outputs)

    def _short(self, term: Term) -> str:
        text = self._words(self._plain(term), top=True)
        return text if len(text) <= LONGEST_TEXT else f"{text[: LONGEST_TEXT - 3]}..."

    def _words(self, term: Term, *, top: bool = False) -> str:
        atom = terms.unnegated(term)
        if text := self._texts.get(atom):
            return text if atom is term else f"not ({text})" if " " in text else f"not {text}"
        for word, items in (("and", _parts(term)), ("or", _sides(term))):
            if len(items) > 1:
                text = f" {word} ".join(map(self._words, items))
                return text if top else f"({text})"
        if atom.op == "=" and atom.args[0].is_bool:
            return f"({(' == ' if atom is term else ' != ').join(map(self._words, atom.args))})"
        if atom.op == "ite":
            test, yes, no = map(self._words, atom.args)
            return f"{'not ' * (atom is not term)}({yes} if {test} else {no})"
        return str(term.value) if term.op == "const" else "a case of a match"


def _is_denied(term: Term) -> bool:
    """Whether it stands under a `not`, or is made of alternatives that all do."""
    return all(operand.op == "not" for operand in _operands(term))


def _is_denied_whole(term: Term) -> bool:
    """Whether it has the form `not (a and b)`."""
    return term.op == "not" and term.args[0].op == "and"


def _operands(term: Term) -> Iterator[Term]:
    """Those of an `or`, as they are written. Brackets round some of them change nothing."""
    if term.op != "or":
        yield term
    for arg in term.args if term.op == "or" else ():
        yield from _operands(arg)


def _parts(term: Term) -> list[Term]:
    """What must all hold."""
    return list(dict.fromkeys(_spread(term, "and")))


def _sides(term: Term) -> list[Term]:
    """What one must hold of."""
    return list(dict.fromkeys(_spread(term, "or")))


def _spread(term: Term, op: str) -> Iterator[Term]:
    """The operands of an `and` or an `or`, through brackets and by De Morgan's laws."""
    inner = term.args[0] if term.op == "not" else None
    if term.op == op:
        items = list(term.args)
    elif inner and inner.op in ("and", "or") and inner.op != op:
        items = [not_(arg) for arg in inner.args]
    else:
        yield term
        return
    for item in items:
        yield from _spread(item, op)
