"""Options that several commands share."""

import argparse
import math
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from proofs.files.config import Settings, read_config
from proofs.files.text import printable
from proofs.model import spec
from proofs.model.errors import quoted, simplified
from sim.logs.reading.units import same_unit

if TYPE_CHECKING:
    from scmt.work.fleet import Fleet

DEFAULT_TIMEOUT = 600.0
MOST_NAMES = 10


def _seconds(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive number of seconds")
    return value


class EachNameOnce(argparse.Action):
    """Collects the values of an option NAME=X, which may be repeated only for other names."""

    def __call__(
        self, parser: Any, args: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        earlier, name = getattr(args, self.dest), value.partition("=")[0]
        for other in (text.partition("=")[0] for text in earlier):
            if simplified(other) == simplified(name) or same_unit(other, name):
                parser.error(f"{flag} is given twice for {quoted(name.strip())}. Give it once.")
        setattr(args, self.dest, [*earlier, value])


def no_effect(what: str, why: str) -> None:
    """Reports an option, or a part of one, that changes nothing in this run."""
    print(printable(f"scmt: note: {what} has no effect: {why}."), file=sys.stderr)


def report_unused_keys(settings: Settings, blocks: Iterable[str], flag: str = "--config") -> None:
    """Reports the keys of a configuration that none of these blocks has."""
    known = [block for block in dict.fromkeys(blocks) if block in spec.BLOCKS]
    used = {p.name for block in known for p in spec.interface(block).parameters}
    if unused := settings.needless_for(used):
        why = f"there is no such parameter in {' or '.join(known) or 'what is selected'}"
        no_effect(f"in {flag}, {listed(unused)}", why)


def report_unused_definitions(settings: Settings, flag: str = "--config") -> None:
    """Reports the definitions of a configuration, where no hazard log is read."""
    if settings.vehicle.definitions and not settings.is_whole:
        no_effect(f"in {flag}, [define]", "no hazard log is judged here")


def report_other_blocks(paths: Iterable[Path], block: str, *inside: str) -> None:
    """Reports the user's own properties that are about neither this block nor one `inside` it."""
    from proofs.verdicts.results import Request
    from proofs.verdicts.selection import own_titles

    for path in paths:
        for other in (name for name in spec.BLOCKS if name not in (block, *inside)):
            if titles := own_titles(other, Request(properties=(path,))):
                no_effect(f"in {path}, {listed(titles)}", f"it is about {other}, not {block}")


def listed(names: Sequence[str]) -> str:
    """Joins names into a singular subject, such as "each of a, b". A long list is cut short."""
    more = f" and {len(names) - MOST_NAMES} more" * (len(names) > MOST_NAMES)
    return f"each of {', '.join(names[:MOST_NAMES])}{more}" if names[1:] else names[0]


def add_timeout(parser: argparse.ArgumentParser, default: float = DEFAULT_TIMEOUT) -> None:
    """Adds `--timeout`, the limit in seconds for all the solving together."""
    parser.add_argument(
        "--timeout",
        type=_seconds,
        default=default,
        metavar="S",
        help=f"seconds for all the solving together; the rest is undecided (default {default:g})",
    )


def add_config(parser: argparse.ArgumentParser) -> None:
    """Adds `--config` for a command that takes a single file of parameters."""
    add_file(parser, "--config", "TOML file that fixes parameters; the others stay free")


def add_configs(parser: argparse.ArgumentParser, *, selectable: bool = False) -> None:
    """Adds the options of a command that judges a whole fleet."""
    parser.add_argument(
        "--config",
        type=Path,
        action="append",
        default=[],
        metavar="F",
        help="a vehicle's parameters, in place of the project's vehicles; may be repeated",
    )
    if selectable:
        meaning = "judge only this vehicle; may be repeated"
        parser.add_argument("--vehicle", action="append", default=[], metavar="NAME", help=meaning)


def add_vehicle(parser: argparse.ArgumentParser) -> None:
    """Adds `--vehicle`, which names one of the project's vehicles in place of `--config`."""
    parser.add_argument("--vehicle", metavar="NAME", help="a vehicle of the project, as --config")


def fleet_of(args: argparse.Namespace, most_for_single: int = 1) -> "Fleet":
    """Reads the vehicles and the hazard logs of a command that has `add_configs`."""
    from scmt.work.fleet import read_fleet

    return read_fleet([read_config(path) for path in args.config], args.properties, most_for_single)


def vehicle_of(args: argparse.Namespace, *, watched: bool = False) -> "Fleet":
    """Reads the one vehicle of a command that has `add_vehicle`."""
    from scmt.work.fleet import one_vehicle

    return one_vehicle(
        read_config(args.config), args.vehicle, vars(args).get("properties", ()), watched=watched
    )


def add_properties(
    parser: argparse.ArgumentParser,
    meaning: str = "a hazard log (.toml) or invariants (.py) of your own",
) -> None:
    """Adds `--properties`, which may be repeated, with `meaning` as its help text."""
    parser.add_argument(
        "--properties",
        type=Path,
        action="append",
        default=[],
        metavar="F",
        help=f"{meaning}; may be repeated",
    )


def add_file(parser: argparse.ArgumentParser, flag: str, meaning: str) -> None:
    """Adds an option that takes the path of one file, with `meaning` as its help text."""
    parser.add_argument(flag, type=Path, metavar="F", help=meaning)


def add_memory_and_reference(parser: argparse.ArgumentParser) -> None:
    """Adds `--memory` for the file that keeps Stot, and `--reference` for the slow interpreter."""
    add_file(parser, "--memory", "the file that keeps Stot")
    parser.add_argument(
        "--reference", action="store_true", help="run on python-statemachine itself, slowly"
    )


def add_traces(parser: argparse.ArgumentParser, what: str, default: Path | None = None) -> None:
    """Adds `--traces`, the folder for saved runs. `what` names those runs in the help text."""
    where = f" (default {default})" if default else ""
    parser.add_argument(
        "--traces", type=Path, default=default, metavar="DIR", help=f"folder for {what}{where}"
    )


def add_result_files(parser: argparse.ArgumentParser) -> None:
    """Adds `--json`, `--junit` and `--sarif`, which each name a file for the results."""
    add_file(parser, "--json", "write the results as JSON")
    add_file(parser, "--junit", "write the results as JUnit XML")
    add_file(parser, "--sarif", "write the failures as SARIF 2.1.0")
