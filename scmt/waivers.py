"""Reads `waivers.toml`, in which a reviewer accepts a loss against the base revision."""

import tomllib
from dataclasses import replace

from proofs.model.errors import BadInput
from proofs.proving.results import Result, Status, Verdict
from scmt.revisions import file_at
from sim.text import printable

FILE = "waivers.toml"


def _waivers_at(commit: str) -> list[tuple[str, str]]:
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
    found = []
    for number, entry in enumerate(entries, 1):
        whole = isinstance(entry, dict) and entry.keys() == {"name", "reason"}
        if not whole or not all(isinstance(text, str) and text.strip() for text in entry.values()):
            raise BadInput(f"{FILE}: waiver {number} needs a name and a reason, and nothing else.")
        found.append((entry["name"].strip().removeprefix("base."), entry["reason"].strip()))
    return found


def waived(results: list[Result], base: str) -> list[Result]:
    """Only a waiver that is committed counts, and only if the base does not have it already.

    Otherwise one waiver would excuse every later change to the same property.
    """
    spent = _waivers_at(base)
    reasons = {name: reason for name, reason in _waivers_at("HEAD") if (name, reason) not in spent}

    def judged(result: Result) -> Result:
        name = result.obligation.title
        if result.status is not Status.VIOLATED:
            return result
        if name in reasons:
            note = f"waived: {printable(reasons[name])}"
            return replace(result, verdict=Verdict(Status.NOT_APPLICABLE, note))
        advice = f'To accept this, commit a [[waiver]] with name = "{name}" and a reason in {FILE}.'
        sentence = f"{result.obligation.sentence} {advice}"
        return replace(result, obligation=replace(result.obligation, sentence=sentence))

    return list(map(judged, results))
