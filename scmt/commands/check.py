"""`scmt check`: compares recorded logs with the specification."""

import argparse
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from proofs.files.output import keep_apart
from proofs.files.text import PIPED, printable
from proofs.model import spec
from proofs.model.errors import BadInput
from scmt import exits
from scmt.commands.log_options import add_log_options, log_options
from scmt.commands.options import (
    EachNameOnce,
    add_properties,
    report_unused_definitions,
    vehicle_of,
)
from scmt.results.json_file import write_json
from scmt.results.junit import Case, Outcome, write_junit
from scmt.text import causes, terminal
from scmt.text.logs import details, headline, marks, not_checked
from scmt.work.basis import Basis, file_digest
from scmt.work.fleet import Fleet
from sim.logs.checking.allowance import Allowance, allowance_from
from sim.logs.checking.report import Report, Status
from sim.logs.checking.verdict import judged, report_on
from sim.logs.reading.log import Options, open_log
from sim.logs.reading.manner import CHOICES
from sim.logs.reading.source import STANDARD_INPUT, logs_in

# From the gravest down: the exit code, the colour, and the outcome in JUnit.
_VERDICTS: dict[Status, tuple[int, str, Outcome]] = {
    "refused": (exits.BAD_INPUT, "red", "error"),
    "differs": (exits.FAILED, "red", "failure"),
    "undecided": (exits.UNDECIDED, "yellow", "error"),
    "conforms": (exits.HOLDS, "green", "pass"),
}
_SUITE = "scmt check"
_WORTH_WORKERS = 200_000  # bytes in all. Less than this is checked before a worker could start


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Adds the arguments of `scmt check`: the logs, how to read them, and what may differ."""
    parser.add_argument(
        "logs",
        nargs="+",
        type=Path,
        metavar="LOG",
        help="CSV, VCD, ITF or MDF files, workbooks or folders; - for stdin",
    )
    add_log_options(parser, CHOICES)
    add_properties(parser)
    parser.add_argument(
        "--lag", default="0", metavar="S", help="seconds that an output may be late"
    )
    parser.add_argument(
        "--tolerance",
        action=EachNameOnce,
        default=[],
        metavar="NAME=X",
        help="for a measured output or a unit, as in v=2 or m=5; by default 0.5 km/h, 0.5 m"
        " and 0.005 m/s2",
    )
    parser.add_argument("--json", type=Path, metavar="F", help="write the results as JSON")
    parser.add_argument("--junit", type=Path, metavar="F", help="write the results as JUnit XML")
    parser.add_argument("--out", type=Path, metavar="F.html", help="draw one log as a page")


def main(args: argparse.Namespace) -> int:
    """Checks each log against the specification, and returns the worst verdict's exit code."""
    fleet = vehicle_of(args, watched=True)
    outputs, given = [args.json, args.junit, args.out], [args.map, *fleet.inputs]
    logs, others, missing = _found(args.logs)
    keep_apart(outputs, [*logs, *given])
    if missing:
        raise missing
    return _check(args, fleet, logs, [path for path in others if path not in (*outputs, *given)])


def _check(args: argparse.Namespace, fleet: Fleet, logs: list[Path], others: list[Path]) -> int:
    if args.out and (len(logs) > 1 or args.out.suffix.lower() != ".html"):
        raise BadInput("--out draws a single log, in a file whose name ends in .html.")
    basis = Basis(fleet, mapping=args.map)
    options = log_options(args, fleet)
    if not fleet.files:
        report_unused_definitions(options.settings)
    reports = list(_checked(logs, options, allowance_from(args.lag, args.tolerance), args.out))
    for report in reports:
        verdict = terminal.paint(report.status.upper(), _VERDICTS[report.status][1])
        first, *to_paste = headline(report).split("\n")
        text = "\n".join([terminal.paragraph(f"{verdict} {first}", "", "    "), *to_paste])
        print(
            f"{text}\n{details(report)}".rstrip(), file=sys.stderr if report.error else sys.stdout
        )
    counts = Counter(report.status for report in reports)
    tally = ", ".join(f"{status} {counts[status]}" for status in _VERDICTS if counts[status])
    print(f"\n{terminal.plural(len(logs), 'log')}: {tally}.")
    if others:
        print(terminal.paragraph(not_checked(others), "", "  "))
    print(f"Specification: {printable(str(spec.ROOT))}, digest {spec.digest()[:12]}.", flush=True)
    blocks = {report.block for report in reports}
    if args.json:
        vehicle = {"vehicle": fleet.names[0]} if fleet.names[0] else {}
        entries = [
            asdict(report)
            | {"causes": causes.as_json(report.causes)}
            | vehicle
            | {"sha256": PIPED.get(log) or file_digest(log)}
            for log, report in zip(logs, reports, strict=True)
        ]
        write_json(args.json, {"digest": spec.digest(), "logs": entries}, basis, blocks)
    if args.junit:
        cases = [case for report in reports for case in _cases(report)]
        write_junit(args.junit, _SUITE, cases, basis.facts(blocks))
    return next(code for status, (code, _, _) in _VERDICTS.items() if counts[status])


def _cases(report: Report) -> Iterator[Case]:
    """Yields a JUnit case for the log, and a skipped case for each entry it does not test."""
    group = report.block or "check"
    yield Case(report.log, group, _VERDICTS[report.status][2], headline(report), details(report))
    for entry in report.untriggered:
        yield Case(f"{report.log}: {entry}", group, "skipped", f"The log never triggered {entry}.")


def _found(patterns: list[Path]) -> tuple[list[Path], list[Path], BadInput | None]:
    """Returns the logs, the other files in their folders, and the first error in finding them."""
    logs: list[Path] = []
    others: list[Path] = []
    refusal = None
    for pattern in patterns:
        try:
            for path in _matching(pattern):
                is_folder = path != STANDARD_INPUT and path.is_dir()
                own, rest = logs_in(path) if is_folder else ([path], [])
                logs += own
                others += rest
        except BadInput as error:
            refusal = refusal or error
    return logs, others, refusal


def _matching(pattern: Path) -> list[Path]:
    """Expands * and ?, which the shells of Windows leave to the program."""
    if pattern.exists() or not {"*", "?"} & set(pattern.name):
        return [pattern]
    found = sorted(pattern.parent.glob(pattern.name.replace("**", "*")))
    if not found:
        raise BadInput(f"{printable(str(pattern))}: no file matches.")
    return found


def _checked(
    logs: list[Path], options: Options, allowance: Allowance, page: Path | None
) -> Iterator[Report]:
    with terminal.progress("Checking") as progress:
        if len(logs) == 1:
            with open_log(logs[0], options) as opened:
                log, report = judged(opened, allowance, progress)
                if page:
                    from scmt.pages.check_page import write_check_page

                    title = f"{logs[0].name}: {report.status}"
                    write_check_page(page, log, allowance, report, title, marks(report))
            yield report
            return
        tasks = [(log, options, allowance) for log in logs]
        for done, report in enumerate(_in_parallel(tasks), 1):
            progress(done, len(logs))
            yield report


def _in_parallel(tasks: list[tuple[Path, Options, Allowance]]) -> Iterator[Report]:
    files = [task[0] for task in tasks if task[0] != STANDARD_INPUT and task[0].is_file()]
    if len(files) < len(tasks) or sum(file.stat().st_size for file in files) < _WORTH_WORKERS:
        yield from (report_on(*task) for task in tasks)
        return
    from proofs.workers.pool import Pool, default_size

    with Pool(size=min(default_size(), len(tasks))) as pool:
        yield from pool.map(report_on, tasks)
