"""Lists what was edited in the hazard logs since the base, for the reviewer.

This compares texts, and gives no verdict. It also lists edits that change no meaning for the
prover, such as a lower severity or another reason for an acceptance.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from proofs.hazards import HazardLog, Statement

_NOT_SET = "not set"

# By item and then by key, each text. An item that stands in several logs may have several.
Texts = dict[str, dict[str, list[str]]]


@dataclass(frozen=True)
class LogEdit:
    """One key of an entry, of an assumption or of `[define]`. Without a key, it is the whole."""

    item: str
    key: str
    before: str
    now: str

    def __str__(self) -> str:
        if not self.key:
            return f"{self.item} is {'new' if self.now else 'gone'}: {self.now or self.before}."
        return f"{self.key} of {self.item} was `{self.before}`, and is `{self.now}`."


def edits_between(earlier: Sequence[HazardLog], today: Sequence[HazardLog]) -> list[LogEdit]:
    """Returns the differences between two sets of logs. An item that only moved has none."""
    old, new = _texts(earlier), _texts(today)
    found = []
    for item in new | old:
        if item not in old or item not in new:
            found.append(LogEdit(item, "", _whole(old.get(item, {})), _whole(new.get(item, {}))))
            continue
        for key in new[item] | old[item]:
            before, now = (" or ".join(sorted(own[item].get(key, ()))) for own in (old, new))
            if before != now:
                found.append(LogEdit(item, key, before or _NOT_SET, now or _NOT_SET))
    return found


def _texts(logs: Sequence[HazardLog]) -> Texts:
    found: Texts = {"[define]": {}}
    for log in logs:
        listed = [("[define]", field.key, field.text) for field in log.definitions]
        listed += [(f"assumption {s.id}", *pair) for s in log.assumptions for pair in _keys(s)]
        listed += [(s.id, *pair) for s in log.requirements for pair in _keys(s)]
        for item, key, text in listed:
            own = found.setdefault(item, {}).setdefault(key, [])
            own += [text] * (text not in own)
    return found


def _keys(statement: Statement) -> Iterator[tuple[str, str]]:
    fields = (*statement.fields, statement.accepted, statement.accepted_when)
    yield from ((field.key, " ".join(field.text.split())) for field in fields if field)
    others = {
        "text": "" if statement.text == statement.wording else statement.text,
        "block": statement.block,
        "severity": statement.severity,
        "given": ", ".join(sorted(statement.given)),
        "only": ", ".join(sorted(name.text for name in statement.only)),
        "cites": ", ".join(sorted(name.text for name in statement.cites)),
    }
    yield from ((key, text) for key, text in others.items() if text)


def _whole(keys: dict[str, list[str]]) -> str:
    return " ".join(f"{key} `{texts[0]}`" for key, texts in keys.items() if key != "text")
