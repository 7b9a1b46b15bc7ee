"""Proof results as JSON, JUnit and SARIF."""

import argparse
from collections.abc import Mapping
from typing import Any

from proofs.files.config import all_parameters
from proofs.model.values import show_with_unit
from proofs.verdicts.results import Result, Status
from scmt.results.json_file import write_json
from scmt.results.junit import Case, write_junit
from scmt.results.junit import Outcome as CaseOutcome
from scmt.results.sarif import write_sarif
from scmt.text import causes, explain
from scmt.text.verdicts import Outcome
from scmt.work.basis import Basis
from scmt.work.proving import tool_versions

_CASES: dict[Status, CaseOutcome] = {
    Status.PROVED: "pass",
    Status.ACCEPTED: "skipped",
    Status.VIOLATED: "failure",
    Status.VACUOUS: "failure",
    Status.UNDECIDED: "error",
    Status.NOT_APPLICABLE: "skipped",
}


def write_requested(args: argparse.Namespace, name: str, outcome: Outcome, basis: Basis) -> None:
    """Writes the JSON, JUnit and SARIF files that the command line asks for."""
    judged = {result.obligation.name for result in outcome.results}
    if args.json:
        write_json(args.json, proofs_as_json(outcome, basis.formulas(judged)), basis, judged)
    if args.junit:
        write_junit(args.junit, name, _cases(outcome), basis.facts(judged))
    if args.sarif:
        write_sarif(args.sarif, outcome, basis.as_json(judged))


def proofs_as_json(outcome: Outcome, formulas: Mapping[str, str]) -> dict[str, Any]:
    """Returns the content of the JSON result: each obligation's verdict, and the settings."""

    def entry(result: Result) -> dict[str, Any]:
        obligation, example = result.obligation, result.verdict.example
        trace, vehicle = outcome.traces.get(obligation.label), obligation.vehicle or outcome.vehicle
        notes = (
            (example.remark, example.leans_on and explain.on_free_parameters(example))
            if example
            else ()
        )
        return {
            "name": obligation.name,
            **({"vehicle": vehicle} if vehicle else {}),
            **({"switches": obligation.switches} if obligation.switches else {}),
            "block": obligation.block,
            "kind": obligation.kind,
            "sentence": obligation.sentence,
            "formula": formulas.get(obligation.label) or formulas.get(obligation.name),
            "severity": obligation.severity or None,
            "accepted": obligation.accepted or None,
            "requirements": list(obligation.requirements),
            "source": str(obligation.place),
            "status": result.status.value,
            "detail": result.verdict.detail,
            "remarks": list(result.verdict.remarks),
            "ways_out": [list(way) for way in result.verdict.ways],
            "note": " ".join(note for note in notes if note),
            "free_parameters": list(example.leans_on if example else ()),
            "trace": str(trace) if trace else None,
            "cycles": len(example.trace.rows) if example else None,
            "shortest": example.shortest if example else None,
            "false_clause": example.clause if example else None,
            "causes": causes.as_json(example.causes if example else ()),
        }

    left_out = [r for r in outcome.results if r.status is Status.NOT_APPLICABLE]
    return {
        "exit_code": outcome.exit_code,
        "versions": tool_versions(),
        "config": outcome.settings(),
        **({"vehicles": _vehicles(outcome)} if outcome.vehicles else {}),
        "obligations": [entry(r) for r in outcome.results if r.status is not Status.NOT_APPLICABLE],
        "not_applicable": [entry(result) for result in left_out],
        "not_selected": list(outcome.left_out),
    }


def _vehicles(outcome: Outcome) -> dict[str, dict[str, str]]:
    """Returns what each vehicle fixes, as it would be typed."""
    return {
        each.vehicle.name: {
            p.name: show_with_unit(p.domain, each.values[p.name])
            for p in all_parameters()
            if p.name in each.values
        }
        for each in outcome.vehicles
        if each.vehicle.name
    }


def _cases(outcome: Outcome) -> list[Case]:
    explained = {result.obligation.label for result in (*outcome.problems, *outcome.accepted)}
    return [
        Case(
            r.obligation.title + r.obligation.scope,
            r.obligation.block,
            _CASES[r.status],
            explain.headline(r),
            explain.explanation(r, outcome.traces.get(r.obligation.label))
            if r.obligation.label in explained
            else "\n".join(r.verdict.remarks),
        )
        for r in outcome.results
    ]
