"""Proof results as JSON, JUnit and SARIF."""

import argparse
import json
import os
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from proofs.model import spec
from proofs.model.model import Place
from proofs.proving.results import Result, Status
from scmt import __version__, explain
from scmt.junit import Case, write_junit
from scmt.junit import Outcome as CaseOutcome
from scmt.outcome import Outcome
from sim.output import write_text

_CASES: dict[Status, CaseOutcome] = {
    Status.PROVED: "pass",
    Status.VIOLATED: "failure",
    Status.VACUOUS: "failure",
    Status.UNDECIDED: "error",
    Status.NOT_APPLICABLE: "skipped",
}
_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)


def write_requested(args: argparse.Namespace, name: str, outcome: Outcome) -> None:
    if args.json:
        write_json(args.json, proofs_as_json(outcome))
    if args.junit:
        write_cases(args.junit, name, outcome)
    if args.sarif:
        write_sarif(args.sarif, outcome)


def write_json(path: Path, content: dict[str, Any]) -> None:
    """Every JSON result says which format it has, and which specification it is about."""
    specification = {"folder": str(spec.ROOT), "digest": spec.digest()}
    document = {"format": 1, "scmt": __version__, "specification": specification, **content}
    write_text(path, json.dumps(document, indent=1) + "\n")


def tool_versions() -> dict[str, str]:
    return {name: version(name) for name in ("z3-solver", "cvc5", "python-statemachine")}


def proofs_as_json(outcome: Outcome) -> dict[str, Any]:
    def entry(result: Result) -> dict[str, Any]:
        obligation, example = result.obligation, result.verdict.example
        trace = outcome.traces.get(obligation.name)
        return {
            "name": obligation.name,
            "block": obligation.block,
            "kind": obligation.kind,
            "sentence": obligation.sentence,
            "requirements": list(obligation.requirements),
            "source": str(obligation.place),
            "status": result.status.value,
            "detail": result.verdict.detail,
            "trace": str(trace) if trace else None,
            "cycles": len(example.trace.rows) if example else None,
            "shortest": example.shortest if example else None,
            "false_clause": example.clause if example else None,
        }

    left_out = [r for r in outcome.results if r.status is Status.NOT_APPLICABLE]
    return {
        "exit_code": outcome.exit_code,
        "versions": tool_versions(),
        "config": outcome.settings(),
        "obligations": [entry(r) for r in outcome.results if r.status is not Status.NOT_APPLICABLE],
        "not_applicable": [entry(result) for result in left_out],
    }


def message_of(result: Result) -> str:
    example = result.verdict.example
    cause = f"{example.clause} is false" if example else result.verdict.detail
    return f"{result.obligation.name} is {result.status.value}: {cause}"


def write_cases(path: Path, name: str, outcome: Outcome) -> None:
    problems = {result.obligation.name for result in outcome.problems}
    cases = [
        Case(
            r.obligation.title,
            r.obligation.block,
            _CASES[r.status],
            message_of(r),
            explain.explanation(r, outcome.traces.get(r.obligation.name))
            if r.obligation.name in problems
            else "",
        )
        for r in outcome.results
    ]
    write_junit(path, name, cases)


def write_sarif(path: Path, outcome: Outcome) -> None:
    problems = outcome.problems
    rules = [
        {
            "id": r.obligation.name,
            "shortDescription": {"text": r.obligation.sentence},
            "properties": {"tags": list(dict.fromkeys(r.obligation.requirements))},
        }
        for r in problems
    ]
    run = {
        "tool": {"driver": {"name": "scmt", "version": __version__, "rules": rules}},
        "originalUriBaseIds": {"SPECIFICATION": {"uri": spec.ROOT.as_uri() + "/"}},
        "invocations": [{"executionSuccessful": True, "exitCode": outcome.exit_code}],
        "results": [_sarif_result(index, result) for index, result in enumerate(problems)],
    }
    document = {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}
    write_text(path, json.dumps(document, indent=1) + "\n")


def _sarif_result(index: int, result: Result) -> dict[str, Any]:
    steps: Sequence[Any] = result.verdict.example.steps if result.verdict.example else ()
    related = [
        {
            "id": n,
            **_location(step.place),
            "message": {"text": f"{step.transition} is {'' if step.taken else 'not '}taken"},
        }
        for n, step in enumerate(steps)
    ]
    text = f"{message_of(result)}. {result.obligation.sentence}"
    return {
        "ruleId": result.obligation.name,
        "ruleIndex": index,
        "level": "error",
        # In a SARIF message, square brackets would make a link.
        "message": {"text": text.replace("\\", "\\\\").replace("[", r"\[").replace("]", r"\]")},
        "locations": [_location(result.obligation.place)],
        "relatedLocations": related,
    }


def _location(place: Place) -> dict[str, Any]:
    artifact = {"uri": quote(os.fsencode(place.file)), "uriBaseId": "SPECIFICATION"}
    if Path(place.file).is_absolute():
        artifact = {"uri": Path(place.file).as_uri()}
    return {"physicalLocation": {"artifactLocation": artifact, "region": {"startLine": place.line}}}
