"""Gives words to the variables of an entry's observer, so that an explanation can show them."""

from proofs.hazards.entries import Entry
from proofs.model import terms
from proofs.model.model import Meaning, Origins
from proofs.model.signals import BOOLEAN, Domain

# By the role in the variable's name. The others are plain copies of the cycle before.
_NAMES = {
    "t": "the time since power-on",
    "held": "the time held so far",
    "ago": "the time since its condition held",
    "once": "the memory of once()",
    "since": "the memory of since()",
    "waited": "the wait since the trigger",
    "lasted": "the time since the trigger",
    "age": "the age of the trigger",
    "open": "the trigger",
    "lasting": "the trigger",
    "due": "the deadline",
    "first_at": "s at the trigger",
    "last_at": "s at the trigger",
    "stretch": "the present stretch of then",
    "stretch_at": "s at the start of that stretch",
}
_VALUES = {  # the words for false and true
    "the trigger": Domain(labels=("not open", "open"), high=1),
    "the deadline": Domain(labels=("ahead", "passed"), high=1),
}


def origins_of(entry: Entry) -> Origins:
    """Names each variable of an entry, and each of its tests that looks at the past."""
    found = Origins({c.term: Meaning(c.text, "", c.place, BOOLEAN) for c in entry.tests})
    for name in entry.state:
        own = name.removeprefix("history.")
        words = _NAMES.get(own.rpartition("_")[0] or own)
        meaning = Meaning(words or "", "", entry.place, _VALUES.get(words or ""))
        found.assignments[name] = [(terms.TRUE, meaning)] if words else []
    return found
