"""Which signal a name means."""

from difflib import SequenceMatcher
from functools import cache
from itertools import groupby

from proofs.model import spec
from proofs.model.errors import BadInput, quoted, simplified
from proofs.model.signals import Signal

TIME = "t"
_OTHER_TIMES = (
    "time",
    "tempo",
    "timestamp",
    "datetime",
    "dataora",
    "dataeora",
    "data/ora",
    "orario",
)


def is_time(name: str) -> bool:
    return simplified(name) in (TIME, *_OTHER_TIMES)


@cache
def spellings(block: str) -> dict[str, tuple[Signal, ...]]:
    """The signals by simplified name, with and without the block that they belong to."""
    found: dict[str, tuple[Signal, ...]] = {}
    for signal in spec.interface(block).signals:
        bare = signal.name.rpartition(".")[2]
        owner = signal.path[0] if signal.path[0] in spec.BLOCKS else block
        for key in {simplified(name) for name in (bare, signal.name, f"{owner}.{bare}")}:
            found[key] = (*found.get(key, ()), signal)
    return found


def signal_named(name: str, block: str) -> Signal | None:
    found = spellings(block).get(simplified(name), ())
    if len(found) > 1:
        choices = " or ".join(signal.name for signal in found)
        raise BadInput(f"{quoted(name)} is an output of several blocks. Write {choices}.")
    return found[0] if found else None


def of_any_block(name: str) -> bool:
    return any(simplified(name) in spellings(block) for block in spec.BLOCKS)


def likeness(name: str, signal: Signal) -> float:
    """From 0.75 upwards, the name looks like a misspelling of the signal's."""
    given = "".join(filter(str.isalnum, simplified(name)[:100]))
    own = simplified(signal.name.rpartition(".")[2])
    doubled = [letter for letter, _ in groupby(given)] == [letter for letter, _ in groupby(own)]
    if doubled or (len(own) > 2 and sorted(given) == sorted(own)):
        return 0.99
    return SequenceMatcher(None, given, own).ratio()
