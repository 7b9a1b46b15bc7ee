"""Failures as SARIF 2.1.0, with the fields that GitHub's code scanning requires."""

import json
import os
from pathlib import Path
from typing import Any
from urllib.parse import quote

from proofs.files.output import write_text
from proofs.files.text import read_text
from proofs.model import checkout, spec
from proofs.model.model import Place
from proofs.verdicts.results import Result
from scmt import __version__
from scmt.text import causes, explain
from scmt.text.verdicts import Outcome
from scmt.work.fleet import has_own_specification

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
LONGEST_DESCRIPTION = 1024


def write_sarif(path: Path, outcome: Outcome, basis: dict[str, Any]) -> None:
    """Writes the problems of an outcome as a SARIF file, each with its source line.

    `basis` says what was judged, and goes into the properties of the run.
    """
    problems = outcome.problems
    rules = {result.obligation.name: _rule(result) for result in problems}
    driver = {"name": "scmt", "version": __version__, "rules": list(rules.values())}
    run = {
        "tool": {"driver": driver},
        "columnKind": "unicodeCodePoints",
        "originalUriBaseIds": {name: {"uri": _as_uri(root)} for name, root in _roots().items()},
        "invocations": [{"executionSuccessful": True, "exitCode": outcome.exit_code}],
        "results": [_result(list(rules).index(r.obligation.name), r, outcome) for r in problems],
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
    """Returns a SARIF result, placed on the changed line to blame, or else on the property."""
    changed = outcome.changed_lines.get(result.obligation.label, [])
    places = [(place, "changed since the base") for place in changed]
    places.append((result.obligation.place, "the property"))
    places += [
        (cause.place, causes.timed(cause))
        for cause in (result.verdict.example.causes[1:] if result.verdict.example else ())
    ]
    own = {"vehicle": result.obligation.vehicle, "severity": result.obligation.severity}
    return {
        "ruleId": result.obligation.name,
        "ruleIndex": index,
        "level": "error",
        "message": _message(f"{explain.headline(result)}. {result.obligation.sentence}"),
        "properties": {key: text for key, text in own.items() if text},
        "locations": [_location(places[0][0])],
        "relatedLocations": [
            {"id": n, **_location(place), "message": _message(text)}
            for n, (place, text) in enumerate(places[1:])
        ],
    }


def _message(text: str) -> dict[str, str]:
    """In a SARIF message, square brackets would make a link."""
    return {"text": text.replace("\\", "\\\\").replace("[", r"\[").replace("]", r"\]")}


def _roots() -> dict[str, Path]:
    """The folders at which a path may start. A CI server wants the root of its repository.

    That is the checkout's repository. Beside an installed specification it is the current one.
    """
    start = checkout.home()
    top = next((folder for folder in (start, *start.parents) if (folder / ".git").exists()), None)
    return ({"REPOSITORY": top} if top and top != spec.ROOT else {}) | {"SPECIFICATION": spec.ROOT}


def _as_uri(folder: Path) -> str:
    return folder.as_uri().removesuffix("/") + "/"


def _artifact(file: Path) -> dict[str, str]:
    roots = _roots()
    if not has_own_specification() and any(
        file.is_relative_to(spec.ROOT / p) for p in checkout.PACKAGES
    ):
        roots.pop("REPOSITORY", None)  # an installed copy may lie in it, but is no part of it
    for name, root in roots.items():
        if file.is_relative_to(root):
            return {"uri": quote(os.fsencode(file.relative_to(root).as_posix())), "uriBaseId": name}
    return {"uri": file.as_uri()}


def _location(place: Place) -> dict[str, Any]:
    file = spec.file_of(place)  # a property of the base may lie in a file that is gone
    lines = read_text(file).split("\n") if file.is_file() else []
    text = "".join(lines[place.line - 1 : place.line])
    region = {
        "startLine": place.line,
        "startColumn": len(text) - len(text.lstrip()) + 1,
        "endLine": place.line,
        "endColumn": len(text) + 1,
    }
    return {"physicalLocation": {"artifactLocation": _artifact(file), "region": region}}
