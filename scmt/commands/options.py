"""Options that several commands share."""

import argparse
import math
from pathlib import Path

DEFAULT_TIMEOUT = 600.0


def _seconds(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")
    return value


def add_timeout(parser: argparse.ArgumentParser, default: float = DEFAULT_TIMEOUT) -> None:
    parser.add_argument(
        "--timeout",
        type=_seconds,
        default=default,
        metavar="S",
        help=f"seconds for all the solving together; the rest is undecided (default {default:g})",
    )


def add_config(parser: argparse.ArgumentParser) -> None:
    add_file(parser, "--config", "TOML file that fixes parameters; the others stay free")


def add_properties(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--properties",
        type=Path,
        action="append",
        default=[],
        metavar="F",
        help="a hazard log (.toml) or invariants (.py) of your own; may be repeated",
    )


def add_file(parser: argparse.ArgumentParser, flag: str, meaning: str) -> None:
    parser.add_argument(flag, type=Path, metavar="F", help=meaning)


def add_traces(parser: argparse.ArgumentParser, what: str, default: Path | None = None) -> None:
    where = f" (default {default})" if default else ""
    parser.add_argument(
        "--traces", type=Path, default=default, metavar="DIR", help=f"folder for {what}{where}"
    )


def add_result_files(parser: argparse.ArgumentParser) -> None:
    add_file(parser, "--json", "write the results as JSON")
    add_file(parser, "--junit", "write the results as JUnit XML")
    add_file(parser, "--sarif", "write the failures as SARIF 2.1.0")
