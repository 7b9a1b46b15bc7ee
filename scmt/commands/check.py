"""`scmt check`: compares recorded logs with the specification."""

import argparse
import json
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

from proofs.model import spec
from proofs.model.errors import BadInput
from scmt import exits, terminal
from scmt.check_text import details, difference, headline
from scmt.junit import Case, Outcome, write_junit
from scmt.log_options import add_log_options, log_options
from scmt.saving import keep_apart, save_trace
from sim.checking.allowance import Allowance, allowance_from
from sim.checking.replay import check_log, report_on
from sim.checking.report import Report, Status
from sim.output import write_text
from sim.reading.log import Options, open_log
from sim.stepper import power_on
from sim.text import printable

# From the gravest down: the exit code, the colour, and the outcome in JUnit.
_VERDICTS: dict[Status, tuple[int, str, Outcome]] = {
    "refused": (exits.BAD_INPUT, "red", "error"),
    "differs": (exits.FAILED, "red", "failure"),
    "undecided": (exits.UNDECIDED, "yellow", "error"),
    "conforms": (exits.HOLDS, "green", "pass"),
}
_WORTH_WORKERS = 200_000  # bytes in all; less is done before a worker has started


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("logs", nargs="+", type=Path, metavar="LOG", help="CSV or .xlsx files")
    add_log_options(parser)
    parser.add_argument(
        "--lag", default="0", metavar="S", help="seconds that an output may be late"
    )
    parser.add_argument(
        "--tolerance",
        action="append",
        default=[],
        metavar="NAME=X",
        help="for a measured output or a unit, as in v=2 or m=5; by default 0.5 km/h, 0.5 m"
        " and 0.005 m/s2",
    )
    parser.add_argument("--json", type=Path, metavar="F", help="write the results as JSON")
    parser.add_argument("--junit", type=Path, metavar="F", help="write the results as JUnit XML")
    parser.add_argument("--out", type=Path, metavar="F.html", help="draw one log as a page")


def main(args: argparse.Namespace) -> int:
    logs = [log for pattern in args.logs for log in _matching(pattern)]
    keep_apart([args.json, args.junit, args.out], [*logs, args.config, args.map])
    if args.out and (len(logs) > 1 or args.out.suffix.lower() != ".html"):
        raise BadInput("--out draws a single log, in a file whose name ends in .html.")
    options, allowance = log_options(args), allowance_from(args.lag, args.tolerance)
    reports = list(_checked(logs, options, allowance))
    for report in reports:
        verdict = terminal.paint(report.status.upper(), _VERDICTS[report.status][1])
        text = terminal.paragraph(f"{verdict} {headline(report)}", "", "    ")
        print(
            f"{text}\n{details(report)}".rstrip(), file=sys.stderr if report.error else sys.stdout
        )
    counts = Counter(report.status for report in reports)
    tally = ", ".join(f"{status} {counts[status]}" for status in _VERDICTS if counts[status])
    digest = spec.digest()
    print(f"\n{terminal.plural(len(logs), 'log')}: {tally}.")
    print(f"Specification: {printable(str(spec.ROOT))}, digest {digest[:12]}.")
    if counts["refused"] < len(reports):
        _save(args, reports, digest)
    if args.out:
        _draw(args.out, logs[0], options, reports[0])
    return next(code for status, (code, _, _) in _VERDICTS.items() if counts[status])


def _matching(pattern: Path) -> list[Path]:
    """Expands * and ?, which the shells of Windows leave to the program."""
    if pattern.exists() or not {"*", "?"} & set(pattern.name):
        return [pattern]
    found = sorted(pattern.parent.glob(pattern.name.replace("**", "*")))
    if not found:
        raise BadInput(f"{printable(str(pattern))}: no file matches.")
    return found


def _checked(logs: list[Path], options: Options, allowance: Allowance) -> Iterator[Report]:
    with terminal.progress("Checking") as progress:
        if len(logs) == 1:
            yield check_log(logs[0], options, allowance, progress)
            return
        tasks = [(log, options, allowance) for log in logs]
        for done, report in enumerate(_in_parallel(tasks), 1):
            progress(done, len(logs))
            yield report


def _in_parallel(tasks: list[tuple[Path, Options, Allowance]]) -> Iterator[Report]:
    files = [task[0] for task in tasks if task[0].is_file()]
    if len(files) < len(tasks) or sum(file.stat().st_size for file in files) < _WORTH_WORKERS:
        yield from (report_on(*task) for task in tasks)
        return
    from proofs.engine.pool import Pool, default_size

    with Pool(size=min(default_size(), len(tasks))) as pool:
        yield from pool.map(report_on, tasks)


def _save(args: argparse.Namespace, reports: list[Report], digest: str) -> None:
    if args.json:
        document = {"format": 1, "digest": digest, "logs": [asdict(report) for report in reports]}
        write_text(args.json, json.dumps(document, indent=2) + "\n")
    if args.junit:
        cases = [
            Case(r.log, r.block or "check", _VERDICTS[r.status][2], headline(r), details(r))
            for r in reports
        ]
        write_junit(args.junit, "scmt check", cases)


def _draw(out: Path, path: Path, options: Options, report: Report) -> None:
    """The page shows the specification's run, with a mark wherever the log departs from it."""
    marks = [
        (d.t, f"Line {d.line}: {difference(d)}") for d in report.divergences + report.undecided
    ]
    marks += [(v.t, f"Violated: {v.name}. {v.sentence}") for v in report.violations]
    with open_log(path, options) as log:
        step = power_on(log.block, log.config)
        save_trace(
            out,
            log.interface,
            log.config,
            ((inputs, step(inputs)) for inputs, _ in log.cycles()),
            title=f"{path.name}: {report.status}",
            marks=sorted((round(10 * t), text) for t, text in marks),
        )
