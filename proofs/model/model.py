"""What the lifter produces: a block's machine, and the properties that watch it.

Variables are named by kind: `TF` is a signal in this cycle, `before.TF` in the cycle before,
`config.X` a parameter, `machine.x` and `history.x` state before the cycle, `next.…` after it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from proofs.model import terms
from proofs.model.ids import id_pattern
from proofs.model.signals import Domain, Interface
from proofs.model.terms import Term
from properties.kit import Gap

CONFIG, BEFORE, NEXT = "config.", "before.", "next."

# The cycles that have passed since a trigger, and the steps by which `s` has grown since then.
SINCE_TRIGGER = CYCLES_SINCE, DISTANCE_SINCE = tuple(
    terms.var(f"since.{name}", False) for name in ("cycles", "distance")
)


def full_id(requirement: str) -> str:
    """Returns a requirement's id with the prefix that RFI writes before `SyRS-`."""
    return f"SSB_SSC-STM_GPI-{requirement}" if requirement.startswith("SyRS-") else requirement


def short_id(requirement: str) -> str:
    """Returns a requirement's id without the prefix `SSB_SSC-STM_GPI-`."""
    return requirement.removeprefix("SSB_SSC-STM_GPI-")


def cited_in(text: str) -> tuple[str, ...]:
    """Returns the full ids of the requirements that a text mentions, each once and in order."""
    return tuple(dict.fromkeys(full_id(found) for found in id_pattern().findall(text)))


@dataclass(frozen=True, order=True)
class Place:
    file: str  # relative to the specification's folder, if it lies there
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Variable:
    domain: Domain
    initial: int
    next: Term
    is_stated: bool = False  # it is an observer that was made from a written condition
    is_age: bool = False  # it counts the cycles for which a trigger has been open, or is 0

    @property
    def start(self) -> Term:
        """Returns the variable's value at power-on, as a term."""
        return terms.constant(self.initial, self.domain.is_bool)


@dataclass(frozen=True)
class Clause:
    """A condition, with the words and the place that it came from."""

    text: str
    term: Term
    place: Place


@dataclass(frozen=True)
class Meaning:
    """What the source says of a value: its name, the sentence that describes it, and its line."""

    name: str
    sentence: str
    place: Place
    domain: Domain | None = None
    owner: str = ""  # the path of the part whose method gives it


@dataclass
class Origins:
    """Says where in the source each value comes from. Only explanations read it, and no proof."""

    results: dict[Term, Meaning] = field(default_factory=dict)  # of functions
    calls: set[tuple[Place, Term]] = field(default_factory=set)  # a function, and a result it uses
    fields: dict[tuple[str, Term], Place] = field(default_factory=dict)  # of records, by name
    # By variable, or by a record of variables: each assignment, with the condition that it runs.
    assignments: dict[str, list[tuple[Term, Meaning]]] = field(default_factory=dict)

    def __or__(self, other: "Origins") -> "Origins":
        return Origins(
            other.results | self.results,
            other.calls | self.calls,
            other.fields | self.fields,
            other.assignments | self.assignments,
        )


@dataclass(frozen=True)
class Transition:
    source: str
    target: str
    guard: str
    actions: tuple[str, ...]
    requirements: tuple[str, ...]
    place: Place
    enabled: Term
    taken: Term
    conditions: tuple[Clause, ...] = ()  # the guard is their conjunction

    def __str__(self) -> str:
        return f"{self.source} -> {self.target}"


@dataclass(frozen=True)
class ChartModel:
    """One use of a chart. `variable` holds the index of its state."""

    name: str
    path: str
    summary: str
    place: Place
    states: tuple[str, ...]
    variable: str
    transitions: tuple[Transition, ...]


@dataclass(frozen=True)
class Use:
    """One call of a block's step, inside a unit. `given` holds its inputs, by name."""

    block: str
    path: str
    origin: tuple[str, str]  # the module and the name of the part's class
    place: Place
    runs: Term
    given: Mapping[str, Term]

    def variable(self, name: str) -> str:
        """Returns the name that a variable of the block has inside the unit."""
        return self.path + name.removeprefix("machine")


def units_among(uses: Sequence[Use]) -> list[Use]:
    """Returns those of the uses that have further blocks inside them."""
    return [use for use in uses if any(other.path.startswith(f"{use.path}.") for other in uses)]


@dataclass(frozen=True)
class Machine:
    interface: Interface
    place: Place
    state: Mapping[str, Variable]
    outputs: Mapping[str, Term]
    assumptions: Mapping[str, Clause]
    charts: tuple[ChartModel, ...]
    divisors: tuple[Clause, ...]
    uses: tuple[Use, ...] = ()  # of the blocks inside it, in the order in which they start
    expressions: tuple[Clause, ...] = ()  # each one that the source spells out
    origins: Origins = field(default_factory=Origins, compare=False)

    @property
    def blocks(self) -> tuple[str, ...]:
        """Returns the names of the blocks inside this machine, other than its `units`."""
        return tuple(use.block for use in self.uses if use not in self.units)

    @property
    def units(self) -> list[Use]:
        """Returns the parts that only wire further blocks. Their code counts as this machine's."""
        return units_among(self.uses)

    @property
    def own_charts(self) -> list[ChartModel]:
        """Returns the charts of this machine, without those of the blocks inside it."""
        return [chart for chart in self.charts if self.owns(chart.variable)]

    def owns(self, variable: str) -> bool:
        """Says whether a variable is the machine's own, and not that of a block inside it."""
        blocks = self.blocks
        return not any(variable.startswith(f"{u.path}.") for u in self.uses if u.block in blocks)


@dataclass(frozen=True)
class Property:
    """`kind` is invariant, lemma, finding, question for `find`, or check if it is generated.

    From a hazard log it is hazard, or possibility for one whose term some run should break, or
    way out for a `when` with `possible`. The last is no invariant, so its `term` is false. Its
    one premise is the trigger, and its one clause is the target.
    """

    name: str
    kind: str
    sentence: str
    requirements: tuple[str, ...]
    place: Place
    term: Term
    clauses: tuple[Clause, ...]  # if the term is false, so is one of these
    premises: tuple[Clause, ...] = ()  # each must occur, or it says nothing
    gap: Gap | None = None
    cases: tuple[Clause, ...] = ()  # so must these, but any configuration will do
    given: tuple[Clause, ...] = ()  # it speaks only of runs that keep to these; the text is an id
    optional: tuple[Clause, ...] = ()  # where one never occurs, the test in its text is not needed
    due: Term = terms.FALSE  # a way out's deadline has come; it reads SINCE_TRIGGER
    is_accepted: bool = False  # its hazard log tolerates a violation
    part_of: str = ""  # the accepted entry, of which this is what accepted_when does not excuse

    @property
    def whole(self) -> str:
        """Returns the name by which the user knows it. A part of an entry has the entry's."""
        return self.part_of or self.name

    @property
    def is_requirement(self) -> bool:
        """Says whether it must hold in its own right, as an invariant or a hazard does."""
        return self.kind in ("invariant", "hazard")

    @property
    def given_words(self) -> str:
        """Returns the end of a verdict's detail, which names the assumptions if there are any."""
        return f", given {', '.join(clause.text for clause in self.given)}" if self.given else ""

    def rewritten(self, change: Callable[[Term], Term]) -> "Property":
        """Returns a copy of the property, with the same change made in each of its terms."""

        def each(clauses: Sequence[Clause]) -> tuple[Clause, ...]:
            return tuple(replace(clause, term=change(clause.term)) for clause in clauses)

        return replace(
            self,
            term=change(self.term),
            clauses=each(self.clauses),
            premises=each(self.premises),
            cases=each(self.cases),
            given=each(self.given),
            optional=each(self.optional),
            due=change(self.due),
        )

    def unless(self, excuse: Term) -> "Property":
        """Returns a copy of the property that asks for nothing while `excuse` holds."""
        given = self.premises or (Clause("any cycle", terms.TRUE, self.place),)
        return replace(
            self,
            term=terms.or_(excuse, self.term),
            clauses=tuple(replace(c, term=terms.or_(excuse, c.term)) for c in self.clauses),
            premises=tuple(replace(c, term=terms.and_(terms.not_(excuse), c.term)) for c in given),
        )


@dataclass(frozen=True)
class Observer:
    """Properties and their histories. They read signals, so they can watch a log as well."""

    state: Mapping[str, Variable]
    properties: tuple[Property, ...]
    origins: Origins = field(default_factory=Origins, compare=False)


def within(domain: Domain, term: Term) -> Term:
    """Returns the condition that a term is in the domain's range, or has a special value."""
    if domain.is_bool:
        return terms.TRUE
    low = terms.TRUE if domain.low is None else terms.le(terms.number(domain.low), term)
    high = terms.TRUE if domain.high is None else terms.le(term, terms.number(domain.high))
    specials = (terms.eq(term, terms.number(value)) for value, _ in domain.names)
    return terms.or_(terms.and_(low, high), *specials)
