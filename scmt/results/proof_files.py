"""Proof results as JSON, JUnit and SARIF."""

import argparse
from collections.abc import Mapping
from typing import Any

from proofs.verdicts.results import Result, Status
from scmt.results.json_file import write_json
from scmt.results.junit import Case, write_junit
from scmt.results.junit import Outcome as CaseOutcome
from scmt.results.sarif import write_sarif
from scmt.text import explain
from scmt.text.verdicts import Outcome
from scmt.work.basis import Basis
from scmt.work.proving import tool_versions

_CASES: dict[Status, CaseOutcome] = {
    Status.PROVED: "pass",
    Status.VIOLATED: "failure",
    Status.VACUOUS: "failure",
    Status.UNDECIDED: "error",
    Status.NOT_APPLICABLE: "skipped",
}


def write_requested(args: argparse.Namespace, name: str, outcome: Outcome, basis: Basis) -> None:
    judged = {result.obligation.name for result in outcome.results}
    if args.json:
        write_json(args.json, proofs_as_json(outcome, basis.formulas(judged)), basis, judged)
    if args.junit:
        write_junit(args.junit, name, _cases(outcome), basis.facts(judged))
    if args.sarif:
        write_sarif(args.sarif, outcome, basis.as_json(judged))


def proofs_as_json(outcome: Outcome, formulas: Mapping[str, str]) -> dict[str, Any]:
    def entry(result: Result) -> dict[str, Any]:
        obligation, example = result.obligation, result.verdict.example
        trace = outcome.traces.get(obligation.name)
        return {
            "name": obligation.name,
            "block": obligation.block,
            "kind": obligation.kind,
            "sentence": obligation.sentence,
            "formula": formulas.get(obligation.name),
            "requirements": list(obligation.requirements),
            "source": str(obligation.place),
            "status": result.status.value,
            "detail": result.verdict.detail,
            "remarks": list(result.verdict.remarks),
            "ways_out": [list(way) for way in result.verdict.ways],
            "note": example.remark if example else "",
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
        "not_selected": list(outcome.left_out),
    }


def _cases(outcome: Outcome) -> list[Case]:
    problems = {result.obligation.name for result in outcome.problems}
    return [
        Case(
            r.obligation.title,
            r.obligation.block,
            _CASES[r.status],
            explain.headline(r),
            explain.explanation(r, outcome.traces.get(r.obligation.name))
            if r.obligation.name in problems
            else "\n".join(r.verdict.remarks),
        )
        for r in outcome.results
    ]
