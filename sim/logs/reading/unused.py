"""The options and the keys of a mapping file that have no effect on the file at hand."""

from collections.abc import Iterator

from proofs.model.errors import simplified
from sim.logs.reading.log import Log
from sim.logs.reading.manner import CHOICES, ONLY_FOR_CHECK
from sim.logs.reading.names import is_motion, spellings
from sim.logs.reading.units import split_unit


def without_effect(log: Log, *, is_checked: bool) -> list[str]:
    """Returns one sentence for each option or mapping key that has no effect on this log.

    Unless the log `is_checked`, its outputs are not read.
    """
    found = [*_names(log, is_checked), *_settings(log, is_checked)]
    return [f"{what} has no effect: {why}." for what, why in found]


def _keys(heading: str) -> list[str]:
    return [simplified(heading), simplified(split_unit(heading)[0])]


def _names(log: Log, is_checked: bool) -> Iterator[tuple[str, str]]:
    mapping, layout = log.options.mapping, log.layout
    present = {key for heading in log.head.names for key in _keys(heading)}
    taken = {
        next((key for key in _keys(column.heading) if key in mapping.columns), None)
        for column in (layout.time, *layout.signals.values())
    }
    read = {s for s in layout.signals if is_checked or s in log.interface.inputs}
    for (table, *key), place in mapping.places.items():
        if not key:
            continue
        if table == "values":
            outside = (s for s in log.environment if simplified(s.name) == key[0])
            if read.isdisjoint((*outside, *spellings(log.block).get(key[0], ()))):
                yield place, "no column of that signal is read"
        elif key[0] not in present:
            yield place, "the file has no such column"
        elif table == "columns" and key[0] not in taken:
            yield place, f"the column is not read as a signal of {log.block}"


def _settings(log: Log, is_checked: bool) -> Iterator[tuple[str, str]]:
    options, columns = log.options, log.layout.signals
    idle = {} if is_checked else dict.fromkeys(ONLY_FOR_CHECK, "only check uses it")
    if log.head.delimiter:
        idle["sheet"] = "the file is not a workbook"
    if not any(is_motion(s) for s in log.interface.inputs if s in columns):
        idle.setdefault("inputs", "the file has no speed or distance as an input")
    if not any(s.event for s in columns if is_checked or s in log.interface.inputs):
        idle["events"] = "the file has no event or packet"
    given = {key: vars(options.manner)[key] for key in CHOICES} | {"sheet": options.sheet}
    for key, value in given.items():
        if value is not None and key in idle:
            yield f"--{key}", idle[key]
        if (key,) in options.mapping.places and (value is not None or key in idle):
            yield options.mapping.places[key,], idle.get(key, f"--{key} overrides it")
    for source, settings in (("--config", options.settings), ("# config", log.own_settings)):
        if others := settings.needless_for(log.config):
            each = "each of " * (len(others) > 1)
            yield f"In {source}, {each}{', '.join(others)}", f"{log.block} has no such parameter"
