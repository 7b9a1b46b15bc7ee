"""`scmt margin`: how tight an entry's deadline can be, or which values of a parameter it allows."""

import argparse
import re
import shlex
import time
from pathlib import Path

from proofs.files.output import keep_apart
from proofs.files.text import printable
from proofs.model.errors import BadInput
from proofs.verdicts.results import Status
from proofs.workers.pool import Pool
from scmt.commands import options
from scmt.results.earlier import remove_examples
from scmt.results.examples import file_name, save_example, stem_of
from scmt.results.json_file import write_json
from scmt.text import explain, terminal, verdicts
from scmt.text.fleet import described
from scmt.text.margins import Answer
from scmt.work.basis import Basis
from scmt.work.margins import margins
from scmt.work.submodules import require_submodules


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the arguments of `scmt margin`, and the help on its own exit codes."""
    parser.epilog = (
        "exit codes: 0 each entry holds as written; 1 one does not; 2 bad input;"
        " 3 an answer is not exact."
    )
    parser.add_argument("ids", nargs="+", metavar="ID", help="entries of a hazard log")
    options.add_properties(parser, "a hazard log of your own")
    options.add_configs(parser, selectable=True)
    parser.add_argument("--vary", metavar="PARAM", help="find the safe values of this parameter")
    options.add_file(parser, "--json", "write the margins as JSON")
    options.add_file(parser, "--out", "F.html: draw the worst runs as a page")
    options.add_traces(parser, "the runs that show the margins", Path("traces"))
    options.add_timeout(parser)


def main(args: argparse.Namespace) -> int:
    """Finds and prints the margin of each entry, saves its runs, and returns the exit code."""
    started = time.monotonic()
    if args.out and args.out.suffix.lower() != ".html":
        raise BadInput(
            f"{printable(str(args.out))}: --out writes a page, so its name must end in .html."
        )
    require_submodules()
    fleet = options.fleet_of(args)
    keep_apart([args.json, args.out], fleet.inputs)
    basis, name = Basis(fleet), fleet.names[0] if fleet.is_single else ""
    with Pool(args.timeout) as pool:
        found = margins(pool, fleet, args.ids, args.vary, args.vehicle)
    documents = []
    for answer in found.answers:
        saved = _save_runs(answer, args.traces)
        _print(answer, saved)
        own = {"traces": list(map(str, saved.values()))} | ({"vehicle": name} if name else {})
        documents.append(answer.as_json() | own)
    results = [answer.result for answer in found.answers]
    vehicles = () if fleet.is_single else fleet.narrowed(args.vehicle).vehicles
    outcome = verdicts.Outcome(results, found.config, vehicles=vehicles)
    if fleet.is_single:
        options.report_unused_keys(fleet.vehicles[0], (r.obligation.block for r in results))
    if args.json:
        document = {
            "exit_code": found.exit_code,
            "config": outcome.settings(),
            "margins": documents,
        }
        write_json(args.json, document, basis, {result.obligation.name for result in results})
    if args.out:
        from scmt.pages.margin_page import write_margin_page

        write_margin_page(args.out, found.answers, outcome.settings(), described(vehicles))
        print(f"Wrote {printable(str(args.out))}\n")
    outcome.print_setting()
    asked = sum(result.status is not Status.NOT_APPLICABLE for result in results)
    exact = sum(answer.is_exact for answer in found.answers)
    summary = f"{terminal.plural(asked, 'margin')}: {exact} exact"
    print(f"{summary}, in {time.monotonic() - started:.1f} s")
    return found.exit_code


def _save_runs(answer: Answer, folder: Path) -> dict[str, Path]:
    """Saves an answer's runs in place of earlier ones, and returns the files by title."""
    stem = f"{stem_of(answer.result.obligation)}.margin"
    remove_examples(folder, lambda other: other.startswith(f"{stem}."))
    return {
        title: save_example(
            example,
            folder / f"{stem}.{file_name(suffix)}.csv",
            title,
            "holds" if title.startswith("Witness") else "fails",
        )
        for suffix, title, example in answer.runs()
    }


def _print(answer: Answer, saved: dict[str, Path]) -> None:
    result = answer.result
    name = terminal.paint(result.obligation.label, "bold")
    print(f"{verdicts.label(result.status)} {name}, as written")
    print(terminal.paragraph(printable(result.obligation.sentence), "  "), end="\n\n")
    facts = answer.facts()
    if result.status is Status.ACCEPTED:
        facts.insert(0, ("Accepted", printable(result.obligation.accepted)))
    elif result.status not in (Status.PROVED, Status.VIOLATED):
        facts.insert(0, ("Cause", result.verdict.detail))
    if given := re.search(r"given ([^;]*)", result.verdict.detail):
        facts.insert(0, ("Given", given[1]))
    if result.obligation.severity:
        facts.insert(0, ("Severity", result.obligation.severity))
    notes = [*result.verdict.remarks, *(example.remark for *_, example in answer.runs())]
    facts += [("Note", f"{note[0].upper()}{note[1:]}.") for note in dict.fromkeys(notes) if note]
    facts += [
        ("Run", f"{title}: scmt run {shlex.quote(path.as_posix())}")
        for title, path in saved.items()
    ]
    print(explain.labelled(facts), end="\n\n")
