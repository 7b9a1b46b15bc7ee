"""What a user may state about the way in which a log was recorded."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from difflib import get_close_matches

from proofs.model.errors import BadInput, quoted, simplified

CHOICES = {
    "outputs": ("sampled", "on-change"),
    "inputs": ("exact", "rounded"),
    "start": ("power-on", "mid-journey"),
    "events": ("each-row", "held"),
    "clock": ("steady", "jittering"),
}
ONLY_FOR_CHECK = ("outputs", "inputs", "start")


@dataclass(frozen=True)
class RecordingOptions:
    """Each field holds one of its CHOICES, or None if nobody has said."""

    outputs: str | None = None
    inputs: str | None = None
    start: str | None = None
    events: str | None = None
    clock: str | None = None

    def overridden_by(self, other: "RecordingOptions") -> "RecordingOptions":
        """Returns a copy in which each choice that `other` states replaces this one's."""
        return RecordingOptions(**asdict(self) | {key: v for key, v in asdict(other).items() if v})


def manner_of(entries: Iterable[tuple[str, str | None, str]]) -> RecordingOptions:
    """Reads (key, value, place) triples, and refuses unknown or conflicting values."""
    stated: dict[str, str] = {}
    for key, text, place in entries:
        if text is None:
            continue
        choice = next((c for c in CHOICES[key] if _plain(c) == _plain(text)), None)
        if choice is None:
            raise BadInput(f"{place}: {quoted(text)} is neither {' nor '.join(CHOICES[key])}.")
        if stated.setdefault(key, choice) != choice:
            raise BadInput(f"{place}: {key} is set twice, to {stated[key]} and to {choice}.")
    return RecordingOptions(**stated)


def is_meant_as_choice(key: str, text: str) -> bool:
    """Tells whether a text is close enough to one of the key's choices to be meant as one.

    `# start: 08:00` is only a comment. `# start: power on` is a choice, even if it is misspelt.
    """
    return bool(get_close_matches(_plain(text)[:40], map(_plain, CHOICES[key]), cutoff=0.75))


def _plain(text: str) -> str:
    return simplified(text).replace("-", "")
