"""The states that simulation has reached, and the clauses that all of them satisfy.

A lemma must hold in every reachable state, so one sample in which it fails disproves it. Each atom
is evaluated on all the samples at once, which makes it cheap to try thousands of clauses.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from proofs.engines.invariants.atoms import MOST_VALUES
from proofs.engines.tools.simulator import Simulator, Visit
from proofs.model import terms
from proofs.model.evaluation import OPERATIONS, evaluate
from proofs.model.terms import Term

_DIGITS = bytes.maketrans(b"\0\1", b"01")


class Samples:
    """A set of samples is an integer, with one bit for each."""

    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator
        self._visits = simulator.samples
        self._position = {name: n for n, name in enumerate(simulator.names)}
        self._columns: dict[Term, list[int]] = {}
        self._bits: dict[Term, tuple[int, int]] = {}  # and how many samples they cover
        self.supposed: list[dict[Term, int]] = []  # parts of states that no lemma can rule out

    @property
    def all(self) -> int:
        """Returns the set of all the samples, as an integer with one bit set for each."""
        return (1 << len(self._visits)) - 1

    def column(self, term: Term) -> list[int]:
        """Returns the term's value in each sample."""
        values = self._columns.setdefault(term, [])
        if len(values) < len(self._visits):
            values += self._since(term, len(values))
        return values

    def _since(self, term: Term, first: int) -> list[int]:
        if term.op == "const":
            return [term.value] * (len(self._visits) - first)
        if term.args:
            return list(map(OPERATIONS[term.op], *(self.column(a)[first:] for a in term.args)))
        if term.value in self._position:
            position = self._position[term.value]
            return [visit.state[position] for visit in self._visits[first:]]
        name = self._simulator.problem.system.parameters[term.value].name
        return [visit.config[name] for visit in self._visits[first:]]

    def where(self, condition: Term) -> int:
        """Returns the set of the samples in which the condition is true, as bits."""
        if condition.op == "not":
            return self.all ^ self.where(condition.args[0])
        bits, count = self._bits.get(condition, (0, 0))
        if count < len(self._visits):
            digits = bytes(self._since(condition, count)).translate(_DIGITS)
            bits |= int(digits[::-1], 2) << count
            self._bits[condition] = bits, len(self._visits)
        return bits

    def allow(self, lemma: Term) -> bool:
        """Says whether the lemma holds in every sample, and no supposed state breaks it."""
        if self.where(lemma) != self.all:
            return False
        return self._supposing(lemma, True).bit_count() == len(self.supposed)

    def _supposing(self, condition: Term, unknown: bool) -> int:
        """As `where`, of the supposed states. One that leaves it open counts as `unknown`."""
        reads = (
            {term for term in terms.walk([condition]) if term.op == "var"}
            if self.supposed
            else set()
        )
        truths = (
            evaluate([condition], part)[condition] if part.keys() >= reads else unknown
            for part in self.supposed
        )
        return sum(truth << n for n, truth in enumerate(truths))

    def mostly(self, condition: Term) -> bool:
        """Says whether the condition is true in more than half of the samples."""
        return 2 * self.where(condition).bit_count() > len(self._visits)

    def meeting(self, conditions: Sequence[Term]) -> list[int]:
        """Returns the numbers of the samples in which all the conditions are true."""
        found = self.all
        for condition in conditions:
            found &= self.where(condition)
        return list(_members(found))

    def nearest(self, conditions: Sequence[Term], count: int) -> list[Visit]:
        """Returns up to `count` samples that meet as many of the conditions as possible."""
        return [self._visits[n] for n in self.like(conditions, count)]

    def like(self, conditions: Sequence[Term], count: int) -> list[int]:
        """Returns the numbers of up to `count` samples that meet as many conditions as possible.

        The condition that the fewest samples meet is applied first.
        """
        found = self.all
        for bits in sorted(map(self.where, conditions), key=int.bit_count):
            found = found & bits or found
        numbers = list(_members(found))
        return numbers[:: -(len(numbers) // count + 1)]

    def clauses(self, guards: Sequence[Term], others: Sequence[Term]) -> Iterator[Term]:
        """Yields disjunctions of one literal and up to two `guards` that hold in all samples.

        The shorter come first, and of those the ones with the most evidence.
        """
        count = len(self.supposed)
        every = (1 << len(self._visits) + count) - 1
        bits = {t: self.where(t) << count | self._supposing(t, True) for t in (*others, *guards)}
        yield from [literal for literal, found in bits.items() if found == every]
        bits = {literal: found for literal, found in bits.items() if 0 < found < every}
        masks = [
            (g, self.where(g) << count | self._supposing(g, False)) for g in guards if g in bits
        ]
        pairs, triples = [], []
        for literal, own in bits.items():
            missing = every ^ own
            useful = [(guard, mask) for guard, mask in masks if mask & missing]
            pairs += [(guard, literal) for guard, mask in useful if mask | own == every]
        yield from self._ranked(pairs, bits)
        for literal, own in bits.items():
            missing = every ^ own
            useful = [(g, mask) for g, mask in masks if mask & missing and mask | own != every]
            first = missing & -missing
            for one, mask in useful:
                if mask & first:
                    rest = missing & ~mask
                    triples += [(one, two, literal) for two, m in useful if m & rest == rest]
        yield from self._ranked(triples, bits)

    def _for_most_values(self, clause: Sequence[Term]) -> Term:
        """What is said of one value of a large enum is said of all but the few that deny it."""
        for literal in clause:
            if literal.op == "not" and (values := self._alternatives(literal)):
                choice = literal.args[0].args[0]
                tests = (terms.eq(choice, terms.number(value)) for value in values)
                rest = [other for other in clause if other is not literal]
                failing = self.all ^ self.where(terms.or_(*rest))
                exceptions = [test for test in tests if self.where(test) & failing]
                if len(exceptions) < MOST_VALUES:
                    return terms.or_(*exceptions, *rest)
        return terms.or_(*clause)

    def _alternatives(self, literal: Term) -> range:
        """If it tests a large enum for one value, all the values."""
        atom = literal.args[0] if literal.op == "not" else literal
        if atom.op != "=" or [arg.op for arg in atom.args] != ["var", "const"]:
            return range(0)
        count = len(self._simulator.problem.system.domain(atom.args[0].value).labels)
        return range(count if count > MOST_VALUES else 0)

    def _ranked(
        self, clauses: Sequence[tuple[Term, ...]], bits: Mapping[Term, int]
    ) -> Iterator[Term]:
        def evidence(clause: tuple[Term, ...]) -> float:
            """How often its least needed literal is the only one that holds."""
            once = twice = 0
            for literal in clause:
                twice |= once & bits[literal]
                once |= bits[literal]
            least = min((bits[literal] & ~twice).bit_count() for literal in clause)
            last = clause[-1]
            relates = last.op == "=" and last.args[1].op != "const"
            piecemeal = sum(map(bool, map(self._alternatives, clause))) > 1  # an equality is better
            return least * (8 if relates else 0.001 if piecemeal else 1)

        distinct = {frozenset(clause): clause for clause in clauses}.values()
        ranked = sorted(((evidence(c), c) for c in distinct), key=lambda pair: -pair[0])
        return (self._for_most_values(clause) for score, clause in islice(ranked, 200) if score)


def _members(bits: int) -> Iterator[int]:
    return (n for n, digit in enumerate(reversed(f"{bits:b}")) if digit == "1")
