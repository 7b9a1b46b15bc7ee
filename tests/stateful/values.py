"""Hypothesis strategies for the values of signals and parameters."""

from collections.abc import Iterable, Mapping

from hypothesis import strategies as st

from proofs.files.config import Settings
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.model.signals import Domain, Signal
from proofs.model.trace import Row, Trace

Values = dict[str, int]


def value_in(domain: Domain) -> st.SearchStrategy[int]:
    """Any value, but most often a small round one, so that values meet each other's limits."""
    if not domain.is_number:
        return st.integers(domain.low, domain.high)
    round_ones = [n * domain.scale for n in (0, 1, 2, 3, 5, 60, 150, -10)] + [1, 2, 3]
    likely = [n for n in round_ones if domain.admits(n)] + [value for value, _ in domain.names]
    anything = st.integers(domain.low, domain.usual if domain.high is None else domain.high)
    return st.one_of(st.sampled_from(likely), anything) if likely else anything


def some_of(signals: Iterable[Signal], most: int) -> st.SearchStrategy[Values]:
    """Values for a few of the signals."""
    pairs = [st.tuples(st.just(signal.name), value_in(signal.domain)) for signal in signals]
    return st.lists(st.one_of(pairs), min_size=1, max_size=most).map(dict)


def is_valid(block: str, config: Mapping[str, int]) -> bool:
    try:
        Settings(dict(config)).for_block(block)
    except BadInput:
        return False
    return True


@st.composite
def free_traces(draw: st.DrawFn, block: str) -> Trace:
    """Any configuration and any inputs that the block's proofs allow for."""
    interface = spec.interface(block)
    config = draw(some_of(interface.parameters, 8).filter(lambda c: is_valid(block, c)))
    changes = st.tuples(some_of(interface.inputs, 12), st.integers(1, 4))
    held = {signal.name: signal.default for signal in interface.inputs}
    rows: list[Row] = []
    for change, cycles in draw(st.lists(changes, min_size=8, max_size=20)):
        for signal in interface.inputs:
            if signal.name in change:
                base = held[signal.name] if signal.never_falls else 0
                held[signal.name] = base + change[signal.name]
        for _ in range(cycles):
            rows.append(tuple(held.values()))
            held |= {signal.name: signal.default for signal in interface.inputs if signal.event}
    return Trace(interface.defaults() | config, tuple(rows))
