"""Why a result has its value in one cycle: a dynamic slice, as a condition on classes."""

from proofs.model import terms
from proofs.model.evaluation import OPERATIONS
from proofs.model.terms import Term
from proofs.model.trace import Row
from sim.vectors.classes import ABOVE, BELOW, EQUAL, JUST_ABOVE, JUST_BELOW, Classes, Condition

# The value, the condition that settles it, and a number's term on the branches that were taken.
Slice = tuple[int, Condition, Term]
# A term, the number of the argument that decided it, why that did, and why those before did not.
Decision = tuple[Term, int, Condition, Condition]


class Reasons:
    """Explains the values of terms in one cycle, and records the decisions that led to them."""

    def __init__(self, classes: Classes, values: Row) -> None:
        """`values` is a state and a row of inputs, end to end."""
        self._classes, self._values = classes, values
        self._done: dict[Term, Slice] = {}
        self.decisions: list[Decision] = []

    def of(self, term: Term) -> Condition:
        """Returns the condition on classes that explains the term's value in this cycle."""
        return self._slice(term)[1]

    def _slice(self, term: Term) -> Slice:
        found = self._done.get(term)
        if found is None:
            found = self._done[term] = self._worked_out(term)
        return found

    def _worked_out(self, term: Term) -> Slice:
        op = term.op
        if op == "const":
            return term.value, 0, term
        if op == "var":
            slot = self._classes.model.slot_of[term.value]
            value, partition = self._values[slot], self._classes.slots.get(slot)
            return value, partition.only(value) if partition and term.is_bool else 0, term
        if op in ("and", "or"):
            decisive, together = op == "or", 0
            for number, arg in enumerate(term.args):
                value, why, _ = self._slice(arg)
                if value == decisive:
                    self.decisions.append((term, number, why, together))
                    return decisive, why, term
                together |= why
            self.decisions.append((term, -1, together, 0))
            return not decisive, together, term
        a, why, left = self._slice(term.args[0])
        if op == "not":
            return not a, why, term
        b, also, right = self._slice(term.args[2 if op == "ite" and not a else 1])
        if op == "ite":
            self.decisions.append((term, a, why, 0))
        why |= also
        if op == "ite":
            return b, why, right
        if op in ("+", "-", "*", "div"):
            return OPERATIONS[op](a, b), why, terms.BUILD[op](left, right)
        truth = a == b if op == "=" else a <= b
        return truth, why if left.is_bool else why | self._compared(op, left, right, truth), term

    def _compared(self, op: str, left: Term, right: Term, truth: bool) -> Condition:
        classes = self._classes
        one, other = (right, left) if left.op == "const" else (left, right)
        if op == "=" and other.op == "const":
            own = classes.slots.get(classes.model.slot_of[one.value]) if one.op == "var" else None
            if own and other.value in own.values:
                named = own.only(own.values[other.value])
                return named if truth else own.bits & ~named
            if one.op != "var" and other.value in classes.model.specials:
                return 0  # no sum or difference is taken for a special value
        bound = classes.bound(one, other)
        if bound is None:
            return 0
        lower = (BELOW, JUST_BELOW) if one is left else (ABOVE, JUST_ABOVE)
        holds = bound.only(EQUAL) if op == "=" else bound.only(*lower, EQUAL)
        return holds if truth else bound.bits & ~holds
