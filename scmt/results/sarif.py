"""Failures as SARIF 2.1.0, with the fields that GitHub's code scanning requires."""

import json
import os
from pathlib import Path
from typing import Any
from urllib.parse import quote

from proofs.files.output import write_text
from proofs.model import spec
from proofs.model.model import Place
from proofs.verdicts.results import Result
from scmt import __version__
from scmt.text import explain
from scmt.text.verdicts import Outcome

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
LONGEST_DESCRIPTION = 1024


def write_sarif(path: Path, outcome: Outcome, basis: dict[str, Any]) -> None:
    """`basis` says what was judged, and goes into the properties of the run."""
    problems = outcome.problems
    driver = {"name": "scmt", "version": __version__, "rules": list(map(_rule, problems))}
    run = {
        "tool": {"driver": driver},
        "columnKind": "unicodeCodePoints",
        "originalUriBaseIds": {"SPECIFICATION": {"uri": spec.ROOT.as_uri() + "/"}},
        "invocations": [{"executionSuccessful": True, "exitCode": outcome.exit_code}],
        "results": [_result(n, r, outcome) for n, r in enumerate(problems)],
        "properties": {"specification": spec.digest(), "config": outcome.settings(), **basis},
    }
    document = {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}
    write_text(path, json.dumps(document, indent=1) + "\n")


def _rule(result: Result) -> dict[str, Any]:
    obligation = result.obligation
    return {
        "id": obligation.name,
        "shortDescription": {"text": obligation.title.replace("_", " ")},
        "fullDescription": {"text": obligation.sentence[:LONGEST_DESCRIPTION]},
        "help": {"text": explain.explanation(result)},
        "properties": {"tags": list(dict.fromkeys(obligation.requirements))},
    }


def _result(index: int, result: Result, outcome: Outcome) -> dict[str, Any]:
    """It stands on the changed line that is to blame, or else on the property."""
    changed = outcome.changed_lines.get(result.obligation.name, [])
    places = [(place, "changed since the base") for place in changed]
    places.append((result.obligation.place, "the property"))
    places += [
        (step.place, f"{step.transition} is {'' if step.taken else 'not '}taken")
        for step in (result.verdict.example.steps if result.verdict.example else ())
    ]
    return {
        "ruleId": result.obligation.name,
        "ruleIndex": index,
        "level": "error",
        "message": _message(f"{explain.headline(result)}. {result.obligation.sentence}"),
        "locations": [_location(places[0][0])],
        "relatedLocations": [
            {"id": n, **_location(place), "message": _message(text)}
            for n, (place, text) in enumerate(places[1:])
        ],
    }


def _message(text: str) -> dict[str, str]:
    """In a SARIF message, square brackets would make a link."""
    return {"text": text.replace("\\", "\\\\").replace("[", r"\[").replace("]", r"\]")}


def _location(place: Place) -> dict[str, Any]:
    artifact = {"uri": quote(os.fsencode(place.file)), "uriBaseId": "SPECIFICATION"}
    if Path(place.file).is_absolute():
        artifact = {"uri": Path(place.file).as_uri()}
    file = spec.ROOT / place.file  # a property of the base may lie in a file that is gone
    lines = file.read_text(encoding="utf-8", errors="replace").split("\n") if file.is_file() else []
    text = "".join(lines[place.line - 1 : place.line])
    region = {
        "startLine": place.line,
        "startColumn": len(text) - len(text.lstrip()) + 1,
        "endLine": place.line,
        "endColumn": len(text) + 1,
    }
    return {"physicalLocation": {"artifactLocation": artifact, "region": region}}
