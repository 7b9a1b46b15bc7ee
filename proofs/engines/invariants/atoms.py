"""The atoms that lemmas are made of: simple conditions on the state and the parameters.

They come from three places. The types give flags, named values, signs and ranges. The source gives
the comparisons that it makes itself. Templates relate variables of one unit by equalities, orders
and sums. A *seed* is a lemma that is likely enough to be tried before any guess.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import combinations

from proofs.model import terms
from proofs.model.model import BEFORE, within
from proofs.model.problem import Problem
from proofs.model.terms import ZERO, Term, add, eq, le

MOST_IN_SUMS = 7  # variables of one unit, among which sums are tried
MOST_TIMERS = 4
MOST_VALUES = 4  # of an enum whose values are compared with flags one by one
LARGEST_ATOM = 14  # in terms
COUNT = (True, (), "", 1)  # the kind of a number without a unit


class Atoms:
    def __init__(self, problem: Problem, names: Sequence[str], goals: Sequence[Term]) -> None:
        """`names` are the state variables in the cone of the goals."""
        self._system = system = problem.system
        self._fold = terms.Substitution(problem.constants.get)
        self._stored: dict[Term, Term | None] = {}
        for name in names:
            self._learn(self.variable(name), system.state[name].next)
        self.reads = cache(lambda term: frozenset(terms.variables(term)))
        self.flags = cache(self._flags)
        self._comparisons = comparisons = [
            term
            for term in system.cone([*goals, *system.constraints])
            if term.op in ("=", "<=") and not term.args[0].is_bool
        ]
        self._flow = cache(self._flows_into)
        self._met = {
            (a, b)
            for term in comparisons
            if not (names_in := self._flow(term.args[0]) | self._flow(term.args[1]))
            <= system.state.keys()
            for a in names_in
            for b in names_in & system.parameters.keys()
        }
        written = (self._of_state(term) or self.stored(term) for term in comparisons)
        folded = (self._fold(term) for term in written if term and _size(term) <= LARGEST_ATOM)
        self._written = list(dict.fromkeys(term for term in folded if term.op in ("=", "<=")))
        self.seeds = dict(self._seeds(names))

    @cached_property
    def ceilings(self) -> list[Term]:
        """Returns the source's comparisons of a new value with old ones, said of the state."""
        return list(self._as_of_one_cycle(self._comparisons))

    def variable(self, name: str) -> Term:
        """Returns the term for a variable, as a flag or a number according to its domain."""
        return terms.var(name, self._system.domain(name).is_bool)

    def _flows_into(self, term: Term) -> frozenset[str]:
        """The variables whose values may end up in a number. An input goes by its stored name."""
        if term.op == "var":
            return frozenset([BEFORE * (term.value in self._system.inputs) + term.value])
        return frozenset().union(*(self._flow(arg) for arg in term.args if not arg.is_bool))

    def _belong_together(self, a: Term, b: Term) -> bool:
        """A parameter is related only to the variables that the source compares with it."""
        pairs = (a.value, b.value), (b.value, a.value)
        return self._system.state.keys() >= set(pairs[0]) or any(
            pair in self._met and pair[0] in self._system.state for pair in pairs
        )

    def _learn(self, variable: Term, following: Term) -> None:
        if following.op != "const":
            self._stored.setdefault(following, variable)
            if following.is_bool:
                self._stored.setdefault(terms.not_(following), terms.not_(variable))
        domain = self._system.domain(variable.value)
        values = [*range(len(domain.labels)), *(value for value, _ in domain.names), 0]
        for value in map(terms.number, () if domain.is_bool else values):
            if (test := eq(following, value)).op != "const":
                self._stored.setdefault(test, eq(variable, value))

    def stored(self, term: Term) -> Term | None:
        """Returns a term of one cycle as it can be read from the state after it, or None."""
        if term not in self._stored:
            self._stored[term] = self._from_parts(term)
        return self._stored[term]

    def _from_parts(self, term: Term) -> Term | None:
        if not term.args:
            return term if term.op == "const" or term.value in self._system.parameters else None
        parts = []
        for arg in term.args:
            if (part := self.stored(arg)) is None:
                return None
            parts.append(part)
        return terms.BUILD[term.op](*parts)

    def _as_of_one_cycle(self, comparisons: Iterable[Term]) -> Iterator[Term]:
        """Where a new value is held against a sum of old ones, the same said of the state."""
        for term in comparisons:
            for new, old in (term.args, term.args[::-1]) if term.op == "<=" else ():
                stored = self._stored.get(new) if new.args and old.args else None
                small = stored and len(terms.walk([old])) <= 2 * LARGEST_ATOM
                if stored and small and self.reads(old).isdisjoint(self._system.inputs):
                    yield self._fold(le(*(stored if arg is new else arg for arg in term.args)))

    def _of_state(self, term: Term) -> Term | None:
        small = all(len(arg.args) < 3 for arg in term.args) and _size(term) <= LARGEST_ATOM
        return term if small and self.reads(term).isdisjoint(self._system.inputs) else None

    def _seeds(self, names: Sequence[str]) -> Iterator[tuple[Term, str]]:
        """Likely lemmas, each with the variable that it is about: ranges, and definitions."""
        for name in names:
            variable, v = self.variable(name), self._system.state[name]
            if not self._system.is_typed(name):
                yield within(v.domain, variable), name
            for term in terms.walk([v.next]) if self.is_timer(name) else ():
                if term.op == "div" and term.args[1].op == "const" and name in self.reads(term):
                    yield terms.lt(variable, term.args[1]), name  # it may wrap round
            if v.next.args and (definition := self._from_parts(v.next)):
                yield self._fold(eq(variable, definition)), name

    def twins(self, names: Sequence[str], column: Callable[[Term], list[int]]) -> Iterator[Term]:
        """Yields equalities between numbers, or flags, whose samples are the same and do vary.

        `column` gives the value of a term in each sample.
        """
        first: dict[tuple[object, ...], Term] = {}
        for name in names:
            domain = self._system.domain(name)
            whole = domain.is_number or len(domain.labels) > MOST_VALUES
            flags = (each for flag in self.flags(name) for each in (flag, terms.not_(flag)))
            for atom in [self.variable(name)] if whole else flags:
                if len(set(values := tuple(column(atom)))) > 1:
                    twin = first.setdefault((whole and self._kind(name), values), atom)
                    if atom.op != "not" and name not in self.reads(twin):
                        yield eq(*sorted((twin, atom), key=str))

    def _flags(self, name: str) -> list[Term]:
        variable, domain = self.variable(name), self._system.domain(name)
        if domain.is_bool:
            return [variable]
        values = range(len(domain.labels)) if domain.labels else (v for v, _ in domain.names)
        signs = [le(variable, ZERO), le(ZERO, variable), eq(variable, ZERO)] * domain.is_number
        signs *= name in self._system.state
        return [*(eq(variable, terms.number(value)) for value in values), *signs]

    def stages_of(self, names: Sequence[str]) -> list[str]:
        """Returns the charts, flags and timers that decide when the named timers start again."""
        state = self._system.state
        read = terms.variables(*(state[name].next for name in names if self.is_timer(name)))
        return [
            n for n in read if n in state and (self.is_timer(n) or not state[n].domain.is_number)
        ]

    def limits(self, names: Sequence[str]) -> Iterator[Term]:
        """Yields conditions that a timer is below, or at most, a constant it is compared with."""
        for term in self._comparisons:
            for limit, count in (term.args, term.args[::-1]):
                timers = self._flow(count) if limit.op == "const" and limit.value > 1 else ()
                for timer in (self.variable(n) for n in names if n in timers and self.is_timer(n)):
                    yield from (terms.lt(timer, limit), le(timer, limit))

    def is_flag(self, lemma: Term) -> bool:
        """Says whether a lemma is only about one flag, one named value or an idle timer.

        Such a lemma says that the flag is never set, the value never taken or the timer idle.
        """
        atom, names = lemma.args[0] if lemma.op == "not" else lemma, terms.variables(lemma)
        domain = self._system.domain(names[0])
        idle = self.is_timer(names[0]) and lemma is le(self.variable(names[0]), ZERO)
        return idle or (not domain.is_number and atom in self.flags(names[0]))

    def simple(self, names: Sequence[str]) -> list[Term]:
        """Returns the atoms for flags, special values and signs, and the source's own tests."""
        flags = (atom for name in names for atom in self.flags(name))
        return list(dict.fromkeys([*flags, *self.written(names)]))

    def written(self, names: Sequence[str]) -> list[Term]:
        """Returns the comparisons that the source itself makes, and that read only these names."""
        given = set(names)
        return [atom for atom in self._written if self.reads(atom) <= given]

    def is_timer(self, name: str) -> bool:
        """Says whether a state variable counts cycles, or is a number without a unit.

        The stored copy of an input or an output is never a timer.
        """
        domain, stored = self._system.domain(name), self._system.state.keys()
        counts = domain.counts_cycles or (domain.is_number and not domain.unit)
        return counts and name in stored and not name.startswith(BEFORE)

    def _pairs(self, group: Sequence[Term]) -> Iterator[tuple[Term, Term]]:
        return (p for p in combinations(sorted(group, key=str), 2) if self._belong_together(*p))

    def equalities(self, names: Sequence[str]) -> Iterator[Term]:
        """Yields an equality for each related pair of the named variables that are of one kind."""
        return (eq(*pair) for group in self.by_kind(names).values() for pair in self._pairs(group))

    def relations(self, names: Sequence[str]) -> Iterator[Term]:
        """Yields equalities, orders and equal sums between variables of one kind."""
        for kind, group in self.by_kind(names).items():
            for a, b in self._pairs(group) if kind[0] or kind[1] else ():
                yield from (eq(a, b), le(a, b), le(b, a)) if kind[0] else (eq(a, b),)
            stored = [v for v in group if v.value in self._system.state and kind[0]]
            for a, b in combinations(stored[:MOST_IN_SUMS], 2):
                rest = [v for v in stored[:MOST_IN_SUMS] if v not in (a, b)]
                yield from (eq(c, add(a, b)) for c in rest)
                later = (v for v in rest if stored.index(v) > stored.index(a))
                yield from (eq(add(a, b), add(c, d)) for c, d in combinations(later, 2))

    def analogies(self, names: Sequence[str]) -> Iterator[Term]:
        """Yields the source's tests of a signal, with a variable of the same unit in its place."""
        given, groups = set(names), self.by_kind(names)
        for atom in self._written:
            missing = self.reads(atom) - given
            for old in terms.variables(atom) if len(missing) < 2 < len(self.reads(atom)) else ():
                if old.startswith(BEFORE) and missing <= {old}:
                    for new in groups.get(self._kind(old), ()):
                        if new.value not in self.reads(atom) and new.value in self._system.state:
                            yield terms.Substitution({old: new}.get)(atom)

    def by_kind(self, names: Iterable[str]) -> dict[tuple[object, ...], list[Term]]:
        """Groups the variables by type and unit. A stored number with no unit joins all numbers."""
        groups: dict[tuple[object, ...], list[Term]] = {}
        for name in sorted(names):
            groups.setdefault(self._kind(name), []).append(self.variable(name))
        counts = [v for v in groups.get(COUNT, ()) if v.value in self._system.state]
        return {k: group + counts * (k[0] is True and k != COUNT) for k, group in groups.items()}

    def _kind(self, name: str) -> tuple[object, ...]:
        domain = self._system.domain(name)
        return domain.is_number, tuple(map(str.casefold, domain.labels)), domain.unit, domain.scale


def _size(term: Term, room: int = LARGEST_ATOM + 1) -> int:
    """As a tree, and counted only as far as there is room."""
    size = 1
    for arg in term.args:
        size += _size(arg, room - size) if size < room else 0
    return size
