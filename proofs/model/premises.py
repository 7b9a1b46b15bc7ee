"""Finds the premises of a property, for vacuity detection by antecedent failure.

A property is *vacuous* if it is true only because the situation that it describes never happens.
Take "if the train rolls away, the brake is applied". If a mistake in the block means that no
roll-away is ever detected, this property is proved, but the proof says nothing about the brake.
"The train rolls away" is its *premise*, and "the brake is applied" is its *conclusion*.

This module takes a property as `and`, `or`, `not` and `if` over *atoms*, which are its single
comparisons and flags. It gives the conditions that some run must meet before a proof of that
property means anything, and `proofs/verdicts/vacuity.py` looks for the runs. These conditions never
take part in a proof, so a mistake here cannot make a false property proved.

A property is split into *claims*, which must all hold. A claim is a set of *alternatives*, of which
one must hold, under the conditions that lead to it. `Formula._split` lists the forms that a claim
can have. The five rules below are our own. None of them looks at the order of the alternatives, or
at that of the claims. In all examples, `a`, `b` and `n` are inputs of the block, and `X`, `Y` and
`Z` are its outputs in this cycle.

1. What the author wrote as a condition is a premise. That is the first argument of `implies`, and
   the test of an `if`. It is also the `a and b` in `not (a and b) or X`, and in
   `implies(not X, not (a and b))`.
2. The alternatives that are left are sorted into premises and a conclusion.
   - Those that read the same signals count as one, as in `n == 1 or n == 2`.
   - The block is responsible only for this cycle's outputs. So an alternative that reads none of
     them gives a premise, if another alternative does read some. The premise is that this
     alternative is false: `a or X` has the premise `not a`.
   - Of the rest, one under a `not` gives a premise, if another one is not under a `not`. So
     `not X or not Y or Z` has the premise `X and Y`.
3. The premises of a claim must occur together, with the parameters as they are configured. So
   `implies(a, implies(b, X))` needs a cycle with `a and b`.
4. Some further *cases* must occur as well, but any values of the parameters will do for them.
   - Each alternative of a premise is true at times. `implies(a or b, X)` needs a cycle with `a`,
     and a cycle with `b`.
   - Each alternative of the conclusion is false at times. `implies(a, X or Y)` needs a cycle with
     `not X`, and a cycle with `not Y`.
   - The inputs and the past are at times such that this cycle's outputs decide the claim.
     `implies(a, b or X)` needs a cycle with `a and not b`.
   - Each side of an equivalence is true at times and false at times. `X == a` needs a cycle for
     each of `X`, `not X`, `a` and `not a`.
5. Among three or more alternatives with no written condition, rule 2 may have missed the one that
   the author meant as the conclusion. An alternative is *needed* in a cycle in which all the others
   are false.
   - If only alternatives under a `not` read outputs, the others are the reasons that allow those
     outputs, and each must be needed at times. `not X or a or b` needs a cycle with `X and not b`,
     and a cycle with `X and not a`.
   - Any other alternative that could be the conclusion is *optional*, as each one in `X or Y or Z`
     is. If it is never needed, the verdict says so.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from proofs.model import terms
from proofs.model.model import Clause, Place
from proofs.model.terms import Term, and_, not_, or_

# Nested tests multiply the claims. With more than this many at one depth, the splitting stops.
MOST_CLAIMS = 200
LONGEST_TEXT = 300

# This means true. With a plain true, `X if a else True` would be simplified to `not a or X`, which
# no longer shows that the author wrote `a` as the condition.
NOTHING_ASKED = terms.var("atom.nothing_asked", True)
_without_roles = {NOTHING_ASKED.value: terms.TRUE}

Claim = tuple[tuple[Term, ...], Term]  # the conditions that lead to it, and what then must hold


@dataclass(frozen=True)
class Needs:
    """The conditions that must occur in some run. A Property has fields with the same names."""

    premises: tuple[Clause, ...] = ()
    cases: tuple[Clause, ...] = ()
    optional: tuple[Clause, ...] = ()


@dataclass
class _Found:
    premises: list[Term] = field(default_factory=list)
    cases: list[Term] = field(default_factory=list)
    optional: list[tuple[Term, Term]] = field(default_factory=list)  # each, and when it is needed


def implication(premise: Term, conclusion: Term) -> Term:
    """Returns the term for `implies(premise, conclusion)`, in a form that keeps the two apart."""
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
        """Says whether a term is already made of atoms alone, as `a == True` is."""
        parts = terms.walk([term])
        return all(part.is_bool and (part.op != "var" or part in self._texts) for part in parts)

    def atom(self, term: Term, text: str) -> Term:
        """Returns the variable that stands for one test, and remembers the test's text.

        `n < 3` and `n >= 3` each get a variable of their own. A constant is returned as it is.
        """
        term = self.meaning(term)
        if term.op == "const":
            return term
        if term not in self._atoms:
            atom = self._atoms[term] = terms.var(f"atom.{len(self._atoms)}", True)
            self._terms[atom.value], self._texts[atom] = term, text
        return self._atoms[term]

    def needs(self, whole: Term, place: Place) -> Needs:
        """Returns the premises, the cases and the optional alternatives of a whole property.

        It applies the rules to the property, and then to each claim inside it.
        """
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
        """Returns the smaller claims inside a claim, and adds to `found` what this one needs.

        `given` holds the conditions that lead to the claim. The first form that fits is used:

        - The claim asks for nothing, as a branch with `return True` does. It needs nothing.
        - It is an `and`, such as `implies(a, X) and implies(b, Y)`. Each part is a claim of its
          own, so the first needs `a` and the second needs `b`.
        - It has a written condition (rule 1). `X if a else Y` becomes the claim `X` given `a`, and
          the claim `Y` given `not a`.
        - Some of its alternatives give premises (rule 2). `a or X` becomes the claim `X` given
          `not a`. If several alternatives are left, as in `a or X or Y`, it is split no further.
        - It has several alternatives, and all belong to the conclusion, as in `X or Y`. Each must
          be false at times (rule 4).
        - It is an equivalence under no condition, such as `X == a`. Each side must be true at
          times and false at times (rule 4).
        - It is anything else, such as `X` alone. It is split no further.

        When a claim is split no further, the conditions that lead to it together make one premise
        (rule 3). If one of them is an `or`, each of its alternatives is a case (rule 4).
        """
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
        """Returns each condition that the author wrote, with the claim that it leads to (rule 1).

        - `implies(not X, not (a and b))` is `implies(a and b, X)` written backwards, and is read
          as that. This is done only if no other condition leads to it.
        - `implies(a, X)` gives `a` with `X`. `X if a else Y` also gives `not a` with `Y`. A `not`
          around the whole `if` is moved into both branches.
        - `not (a and b) or X` gives `a and b` with `X`.
        - `not (a and X) or not (b and Y)` gives both `a and X` and `b and Y`, each with false.

        For any other claim, the list is empty.
        """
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
        """Returns the alternatives, with those that read the same signals joined into one."""
        groups: dict[frozenset[str], list[Term]] = {}
        for side in sides:
            groups.setdefault(self._reads(side), []).append(side)
        return [or_(*group) for group in groups.values()]

    def _conclusion_among(self, alternatives: list[Term]) -> list[Term]:
        """Returns the alternatives that make up the conclusion (rule 2).

        It keeps those that read outputs, and of these it keeps those that are not under a `not`. A
        step that would keep none is left out. So of `a or not X or Y`, it keeps `Y`.
        """
        answered = [each for each in alternatives if self._reads_outputs(each)] or alternatives
        return [each for each in answered if not _is_denied(each)] or answered

    def _note_conclusion(self, given: Sequence[Term], conclusion: Term, found: _Found) -> None:
        """Adds the cases that a conclusion needs, under the conditions that lead to it (rule 4).

        For `b or X` given `a`, these are `not b`, `not X`, and `a and not b`. The last one is the
        situation in which only the outputs can keep the claim true.
        """
        alternatives = self._by_signals(_sides(self._plain(conclusion)))
        found.cases += map(not_, alternatives)
        conditions = (part for each in given for part in _parts(self._plain(each)))
        breach = [*conditions, *map(not_, alternatives)]
        situation = [term for term in breach if not self._reads_outputs(term)]
        if len(situation) < len(breach):
            found.cases.append(and_(*situation))

    def _note_needed(self, sides: list[Term], conclusion: list[Term], found: _Found) -> None:
        """Adds the cycles in which only one alternative is true, as cases or as optional (rule 5).

        In `not X or a or b`, the alternative `a` is needed in a cycle with `X and not b`.
        """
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
    """Says whether a term stands under a `not`, or is made of alternatives that all do."""
    return all(operand.op == "not" for operand in _operands(term))


def _is_denied_whole(term: Term) -> bool:
    """Says whether a term has the form `not (a and b)`."""
    return term.op == "not" and term.args[0].op == "and"


def _operands(term: Term) -> Iterator[Term]:
    """Yields the operands of an `or` as they are written. Brackets round some change nothing."""
    if term.op != "or":
        yield term
    for arg in term.args if term.op == "or" else ():
        yield from _operands(arg)


def _parts(term: Term) -> list[Term]:
    """Returns the conditions that must all hold for the term to hold."""
    return list(dict.fromkeys(_spread(term, "and")))


def _sides(term: Term) -> list[Term]:
    """Returns the alternatives, of which one must hold for the term to hold."""
    return list(dict.fromkeys(_spread(term, "or")))


def _spread(term: Term, op: str) -> Iterator[Term]:
    """Yields the operands of an `and` or an `or`, through brackets and by De Morgan's laws."""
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
