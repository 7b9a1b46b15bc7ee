"""Finds the signal that a name in a file means."""

from collections.abc import Callable, Iterable
from difflib import SequenceMatcher
from functools import cache
from itertools import groupby

from machines.vocabulary import OTHER_NAMES
from proofs.model import spec
from proofs.model.errors import BadInput, quoted, simplified
from proofs.model.signals import Signal

TIME = "t"
_TIMES = (  # a name counts only if the header has none from an earlier line
    TIME,
    "time tempo timestamp timestamps xvalue datetime dataora dataeora data/ora orario",
    "istante date/time elapsed elapsedtime rtc",
    "ora",
)
_TIME_RANKS = {name: rank for rank, names in enumerate(_TIMES) for name in names.split()}


def time_rank(name: str) -> int | None:
    """Ranks a name as that of the time column, or returns None. The lowest rank is the best."""
    return _TIME_RANKS.get(simplified(name))


def bare(signal: Signal) -> str:
    """Returns the name of a signal without the block that it belongs to."""
    return signal.name.rpartition(".")[2]


@cache
def spellings(block: str) -> dict[str, tuple[Signal, ...]]:
    """Returns a block's signals by every simplified name that they may have.

    These are our names, with and without their block, and the names in the documents.
    """
    return other_names(block) | own_names(block)


@cache
def own_names(block: str) -> dict[str, tuple[Signal, ...]]:
    """Returns a block's signals by our simplified names, with and without their block."""

    def names(signal: Signal) -> Iterable[str]:
        owner = signal.path[0] if signal.path[0] in spec.BLOCKS else block
        return bare(signal), signal.name, f"{owner}.{bare(signal)}"

    return _by_name(block, names)


@cache
def other_names(block: str) -> dict[str, tuple[Signal, ...]]:
    """Returns a block's signals by the other names that the documents give them, simplified."""
    return _by_name(block, lambda signal: OTHER_NAMES.get(bare(signal), ()))


def other_keys(signal: Signal) -> list[str]:
    """Returns the simplified other names of a variable of the environment."""
    return [simplified(name) for name in OTHER_NAMES.get(signal.name, ())]


def _by_name(block: str, names: Callable[[Signal], Iterable[str]]) -> dict[str, tuple[Signal, ...]]:
    found: dict[str, tuple[Signal, ...]] = {}
    for signal in spec.interface(block).signals:
        for key in set(map(simplified, names(signal))):
            found[key] = (*found.get(key, ()), signal)
    return found


def signals_named(name: str, block: str) -> tuple[Signal, ...]:
    """Returns the signal that a name means, or none. Only a group of inputs gives several.

    Raises BadInput if the name fits the outputs of several blocks.
    """
    found = spellings(block).get(simplified(name), ())
    if len(found) > 1 and found[0] in spec.interface(block).outputs:
        choices = " or ".join(signal.name for signal in found)
        raise BadInput(f"{quoted(name)} is an output of several blocks. Write {choices}.")
    return found


def of_any_block(name: str) -> bool:
    """Tells whether a name, in any accepted spelling, is that of a signal of some block."""
    key = simplified(name)
    return any(key in spellings(block) for block in spec.BLOCKS)


def similarity(name: str, signal: Signal) -> float:
    """Returns how similar a name is to a signal's, from 0 to 1.

    From 0.75 upwards, the name looks like a misspelling.
    """
    given = "".join(filter(str.isalnum, simplified(name)[:100]))
    own = simplified(bare(signal))
    doubled = [letter for letter, _ in groupby(given)] == [letter for letter, _ in groupby(own)]
    if doubled or (len(own) > 2 and sorted(given) == sorted(own)):
        return 0.99
    return SequenceMatcher(None, given, own).ratio()


def is_motion(signal: Signal) -> bool:
    """Tells whether an input is the train's speed or distance, which a log may have rounded.

    The unit does not read the environment, so it would do the same if that were just as written.
    """
    is_read = not signal.event and not signal.outside
    return is_read and (signal.never_falls or signal.domain.unit == "km/h")
