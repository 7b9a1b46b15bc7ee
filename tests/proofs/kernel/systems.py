"""A transition system small enough to see through, and an engine that says what it is told."""

from dataclasses import replace

from proofs.model import terms
from proofs.model.model import Variable
from proofs.model.problem import Problem
from proofs.model.signals import BOOLEAN, Domain, Signal
from proofs.model.system import System
from proofs.model.terms import add, and_, ite, le, number
from proofs.model.trace import Trace
from proofs.scheduler import decide_all

GO, LATE, LATER = (terms.var(name, True) for name in ("go", "late", "later"))
X, S, LAST_S, COUNT, LIMIT = (
    terms.var(name, False) for name in ("x", "s", "before.s", "count", "config.limit")
)
NATURAL = Domain(low=0)

# The count goes up with `go`, as far as the limit. It is declared as 0 to 3, which is not true.
COUNTER = System(
    inputs={
        "go": Signal("go", (), BOOLEAN, 0),
        "x": Signal("x", (), Domain(low=0, high=9), 0),
        "s": Signal("s", (), NATURAL, 0, never_falls=True),
    },
    parameters={"config.limit": Signal("limit", (), Domain(low=1, high=50), 5)},
    state={
        "count": Variable(
            Domain(low=0, high=3),
            0,
            ite(and_(GO, terms.lt(COUNT, LIMIT)), add(COUNT, number(1)), COUNT),
        ),
        "late": Variable(BOOLEAN, 0, terms.TRUE),
        "later": Variable(BOOLEAN, 0, LATE),
        "before.s": Variable(NATURAL, 0, S),
    },
    outputs={},
    assumptions=(le(LIMIT, number(20)),),
)
FREE = Problem(COUNTER, {})


def constrained(*rules):
    return Problem(replace(COUNTER, constraints=rules), {})


def at_most(term, bound):
    return le(term, number(bound))


def run(*rows, limit=5):
    return Trace({"limit": limit}, rows)


class Says:
    def __init__(self, *proposals):
        self.proposals = proposals

    def run(self, problem, goals, known, budget):
        yield from self.proposals


def decision(problem, goal, *proposals):
    """What comes out of the scheduler, if its only engine makes these proposals."""
    return next(decide_all(problem, [goal], engines=[Says(*proposals)], tidy=False))[goal]
