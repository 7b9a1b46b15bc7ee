"""Reads `waivers.toml`, in which a reviewer accepts a loss against the base revision."""

import re
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

from proofs.files.text import printable
from proofs.files.tomlfile import known_key
from proofs.hazards import require_fixed
from proofs.hazards.conditions import parse_condition
from proofs.lifter.machine import lift
from proofs.model import spec
from proofs.model.errors import BadInput, quoted
from proofs.verdicts.results import Result, Status, Verdict
from scmt.work.revisions import file_at

FILE = "waivers.toml"
KEYS = ("name", "reason", "when")


@dataclass(frozen=True)
class Waiver:
    name: str
    reason: str
    when: str = ""  # it excuses only the runs in which this has been true

    def covers(self, name: str) -> bool:
        """Tells whether this waiver applies to the obligation with this name.

        A waiver may use the name of the whole unit for something that belongs to a unit inside
        it.
        """
        block, _, title = name.partition(".")
        if self.name == f"{spec.UNIT}.{title}" and spec.UNIT in spec.BLOCKS:
            return block in (spec.UNIT, *(use.block for use in lift(spec.UNIT).units))
        return self.name == name

    def rewords(self, old: "Waiver") -> bool:
        """Tells whether this waiver is an old one, with only a small edit to its reason.

        A corrected spelling does not make a new waiver. A different number, such as that of a
        change sheet, does.
        """
        same = (self.name, self.when) == (old.name, old.when)
        numbers = re.findall(r"\d+", self.reason) == re.findall(r"\d+", old.reason)
        return same and numbers and SequenceMatcher(None, self.reason, old.reason).ratio() > 0.8

    def __str__(self) -> str:
        scope = f"when {self.when}" if self.when else "unconditional"
        return printable(f"waived: {self.reason} ({scope})")


def _waivers_at(commit: str) -> list[Waiver]:
    try:
        document = tomllib.loads((file_at(commit, FILE) or b"").decode("utf-8-sig"))
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise BadInput(
            f"{FILE}, as committed in {commit[:10]}: {error}. Save it as UTF-8 TOML."
        ) from error
    entries = document.pop("waiver", [])
    if document or not isinstance(entries, list):
        raise BadInput(
            f"{FILE}: it may hold only [[waiver]] tables, each with a name and a reason."
        )
    return [_waiver(number, entry) for number, entry in enumerate(entries, 1)]


def _waiver(number: int, entry: object) -> Waiver:
    where = f"{FILE}: waiver {number}"
    if not isinstance(entry, dict) or not entry.keys() >= {"name", "reason"}:
        raise BadInput(f"{where} needs a name and a reason.")
    for key, text in entry.items():
        known_key(key, KEYS, f"{where}: {quoted(key)} is no key.", exact=True)
        if not isinstance(text, str) or not text.strip():
            raise BadInput(f"{where}: {key} must be a text in quotes, and not an empty one.")
    name = entry["name"].strip().removeprefix("base.")
    return Waiver(name, entry["reason"].strip(), " ".join(entry.get("when", "").split()))


def new_waivers(base: str) -> list[Waiver]:
    """Returns the waivers that are committed in HEAD, and that the base does not already have.

    If old waivers counted too, one waiver would excuse every later change to the same property.
    """
    present, spent = _waivers_at("HEAD"), []
    with suppress(BadInput):  # a file that could not be read has excused nothing
        spent = _waivers_at(base)
    edited = [old for old in spent if old not in present]
    found = [w for w in present if w not in spent and not any(map(w.rewords, edited))]
    for waiver in found:
        block = waiver.name.partition(".")[0]
        try:
            if waiver.when and block in spec.BLOCKS:
                interface = spec.interface(block)
                require_fixed(parse_condition(waiver.when, interface).factors, interface, {})
        except BadInput as error:
            raise BadInput(f"{FILE}: when of {quoted(waiver.name)}: {error}") from None
    return found


def conditions(waivers: Sequence[Waiver], block: str) -> dict[str, list[str]]:
    """Returns the waivers' conditions for each name in a block that has only conditional ones."""
    found: dict[str, list[str]] = {}
    for waiver in waivers:
        title = waiver.name.partition(".")[2]
        if waiver.covers(f"{block}.{title}"):
            found.setdefault(title, []).append(waiver.when)
    return {title: texts for title, texts in found.items() if all(texts)}


def waived(result: Result, waivers: Sequence[Waiver]) -> Result:
    """Returns the result as waived if a waiver excuses it. Otherwise a failure gets advice.

    An invariant with conditional waivers arrives here as proved if it is kept in all the runs
    that the conditions do not excuse.
    """
    name = result.obligation.title
    own = [waiver for waiver in waivers if waiver.covers(name)]
    whole = [waiver for waiver in own if not waiver.when]
    if own and result.status is (Status.VIOLATED if whole else Status.PROVED):
        note = "; ".join(map(str, whole) if whole else [*map(str, own), result.verdict.detail])
        return replace(result, verdict=Verdict(Status.NOT_APPLICABLE, note))
    if result.status is Status.PROVED:
        return result
    if own and result.obligation.kind == "invariant":
        shown = printable(" or ".join(waiver.when for waiver in own))
        advice = f"Its waiver excuses only the runs in which this has been true: {shown}."
        if not result.has_counterexample:
            advice += " Keep stating it for all the other runs."
    elif own:
        advice = "This waiver can have no condition, as it is not about runs. Leave out its `when`."
    else:
        advice = f'To accept this, commit a [[waiver]] with name = "{name}" and a reason in {FILE}.'
        if result.obligation.kind == "invariant":
            advice += " Give it a `when`, so that it excuses only the case that was meant."
    sentence = f"{result.obligation.sentence} {advice}"
    return replace(result, obligation=replace(result.obligation, sentence=sentence))
