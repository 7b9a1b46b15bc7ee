"""Turns a counterexample into one that an engineer would want to read."""

from proofs.engines.tools.bounded import BoundedSearch
from proofs.engines.tools.targets import Target
from proofs.model.trace import Trace
from proofs.solver.session import LIGHT_EFFORT

LONGEST_SEARCHED = 32  # cycles
LONGEST_SEARCHED_THROUGH_FILTERS = 2


def minimised(target: Target, trace: Trace, *, polished: bool) -> tuple[Trace, bool]:
    """Returns a short and plausible run to the target, and whether it is shown to be the shortest.

    It first shrinks the run by trial. If that is short, a bounded search looks for the shortest.
    """
    trace = trace if polished else target.shrunk(trace)
    search, cycles = BoundedSearch(target, tidy=True), len(trace.rows)
    if target.filters and cycles <= LONGEST_SEARCHED_THROUGH_FILTERS:
        trace = search.up_to(cycles - 1, LIGHT_EFFORT // 5) or trace
    elif not target.filters and cycles <= LONGEST_SEARCHED:
        trace = search.up_to(cycles, LIGHT_EFFORT // 2) or trace
    return trace, search.clean >= len(trace.rows) - 1
