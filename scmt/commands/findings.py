"""`scmt findings`: shows where the RFI text falls short, and a trace for each case."""

import argparse
from pathlib import Path
from typing import Any

from proofs.model.model import short_id
from proofs.workers.pool import Pool
from scmt.commands import options
from scmt.results.examples import save_witnesses
from scmt.results.json_file import write_json
from scmt.text import explain, terminal, verdicts
from scmt.work.basis import Basis
from scmt.work.findings import Finding, examine_all, summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the options of `scmt findings`: where to save the results, and the time limit."""
    options.add_traces(parser, "the witnesses", Path("traces"))
    options.add_file(parser, "--json", "write the findings as JSON")
    options.add_timeout(parser)


def main(args: argparse.Namespace) -> int:
    """Examines and prints each finding, and saves its witness.

    The exit code is 0 only if every finding still has a witness.
    """
    basis = Basis()
    with Pool(args.timeout) as pool:
        findings = examine_all(pool)
    saved = save_witnesses(findings, args.traces)
    for number, finding in enumerate(findings, 1):
        _show(number, finding, saved.get(finding.result.obligation.name))
    print(verdicts.loaded())
    print("\n".join(summary(findings)))
    if args.json:
        entries = [_as_json(f, saved.get(f.result.obligation.name)) for f in findings]
        write_json(args.json, {"findings": entries}, basis)
    return verdicts.exit_code([finding.witnessed().status for finding in findings])


def _show(number: int, finding: Finding, saved: Path | None) -> None:
    gap, obligation, example = (
        finding.gap,
        finding.result.obligation,
        finding.result.verdict.example,
    )
    print(terminal.paint(f"{number}. {gap.title}", "bold") + f" ({finding.status})")
    facts = [
        ("Requirements", ", ".join(map(short_id, obligation.requirements))),
        ("Expected", obligation.sentence),
    ]
    if example is None:
        print(explain.labelled([*facts, ("Cause", finding.witnessed().verdict.detail)]) + "\n")
        return
    facts += [("Instead", gap.account), ("Comes from", gap.origin.value)]
    facts += [
        ("Effect", f"It {gap.effect.value}."),
        ("Rewording", gap.rewording),
        ("Parameters", explain.settings_of(example) or "the defaults"),
    ]
    print(explain.labelled([*facts, ("Witness", str(saved))]) + "\n")
    print(terminal.table(explain.table_of(example, "the gap"), "    ") + "\n")


def _as_json(finding: Finding, saved: Path | None) -> dict[str, Any]:
    gap, obligation = finding.gap, finding.result.obligation
    return {
        "name": obligation.name,
        "block": obligation.block,
        "title": gap.title,
        "requirements": list(obligation.requirements),
        "status": finding.status,
        "origin": gap.origin.name.lower(),
        "effect": gap.effect.name.lower(),
        "refutes": list(gap.refutes),
        "expected": obligation.sentence,
        "account": gap.account,
        "rewording": gap.rewording,
        "trace": str(saved) if saved else None,
    }
