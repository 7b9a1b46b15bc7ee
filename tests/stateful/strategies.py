"""Hypothesis strategies for the values of signals and parameters."""

from collections.abc import Iterable, Mapping
from functools import cache

from hypothesis import strategies as st

from proofs.files.config import Settings
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.model.signals import Domain, Signal

Values = dict[str, int]


@cache
def round_values(domain: Domain) -> list[int]:
    """Small round numbers, and the values that have a name."""
    round_ones = [n * domain.scale for n in (0, 1, 2, 3, 5, 60, 150, -10)] + [1, 2, 3]
    return [n for n in round_ones if domain.admits(n)] + [value for value, _ in domain.names]


@cache
def value_in(domain: Domain) -> st.SearchStrategy[int]:
    """Any value, but most often a small round one, so that values meet each other's limits."""
    if not domain.is_number:
        return st.integers(domain.low, domain.high)
    likely = round_values(domain)
    anything = st.integers(domain.low, domain.usual if domain.high is None else domain.high)
    return st.one_of(st.sampled_from(likely), anything) if likely else anything


def some_of(signals: Iterable[Signal], most: int) -> st.SearchStrategy[Values]:
    """Values for a few of the signals."""
    return _some_of(tuple(signals), most)


@cache
def _some_of(signals: tuple[Signal, ...], most: int) -> st.SearchStrategy[Values]:
    pairs = [st.tuples(st.just(signal.name), value_in(signal.domain)) for signal in signals]
    return st.lists(st.one_of(pairs), min_size=min(len(pairs), 1), max_size=most).map(dict)


def complete(block: str, config: Mapping[str, int]) -> Values:
    """With the defaults of the other parameters. It raises BadInput if an assumption is broken."""
    return spec.interface(block).defaults() | Settings(dict(config)).for_block(block)


def is_valid(block: str, config: Mapping[str, int]) -> bool:
    try:
        complete(block, config)
    except BadInput:
        return False
    return True
