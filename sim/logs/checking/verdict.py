"""The verdict on one log: only what its evidence settles."""

from dataclasses import replace
from pathlib import Path

from proofs.lifter.machine import lift
from proofs.model.errors import BadInput
from proofs.model.signals import Signal
from proofs.model.system import system_of
from proofs.model.values import CLOCK
from sim.logs.checking.allowance import Allowance
from sim.logs.checking.doubts import beginning, weigh
from sim.logs.checking.replay import nothing_to_compare, replay
from sim.logs.checking.report import Report
from sim.logs.reading.blocks import WITHOUT_ODOMETRY, recorder_inputs
from sim.logs.reading.log import Log, Options, Progress, open_log
from sim.logs.reading.source import origin_of
from sim.logs.reading.stamps import Hint
from sim.logs.reading.strays import advice, strays

_STATE_UNIT = "State the unit in the header, or in a mapping file, as in t [ms] or t [s]."


def check_log(
    path: Path, options: Options, allowance: Allowance, progress: Progress | None = None
) -> Report:
    """Raises BadInput for a log that cannot be read, or that has nothing to compare."""
    with open_log(path, options) as log:
        return judged(log, allowance, progress)[1]


def report_on(path: Path, options: Options, allowance: Allowance) -> Report:
    """As `check_log`, for one log of many: a refusal is a report too."""
    try:
        return check_log(path, options, allowance)
    except BadInput as error:
        return Report(origin_of(path), "refused", str(error))


def judged(log: Log, allowance: Allowance, progress: Progress | None = None) -> tuple[Log, Report]:
    """The report, and the log as it was read for it."""
    log = _without_odometry(log)
    if not log.recorded:
        raise nothing_to_compare(log, f"no column is an output of {log.block}")
    _refuse_lost_inputs(log)
    if log.hint is Hint.MILLISECONDS:
        raise log.at_time(f"the times look like milliseconds, and have no unit. {_STATE_UNIT}")
    report = _as_read(log, allowance, progress)
    if log.hint is Hint.LIKELY_MILLISECONDS or (
        log.hint is Hint.MAYBE_MILLISECONDS and (report.divergences or _has_press(log))
    ):
        report = _also_as_milliseconds(log, allowance, report)
    return log, report


def _as_read(log: Log, allowance: Allowance, progress: Progress | None) -> Report:
    """A log that begins late is tried from its first row, and then from t = 0."""
    begins = beginning(log)
    reports = []
    for start in dict.fromkeys((begins.cycle if begins.doubt else 0, 0)):
        reports.append(replay(log, allowance, start, progress))
        if log.loss:
            raise log.loss
        reports[-1].starts_at = start / 10
        if not reports[-1].divergences:
            return reports[-1]
    furthest = max(reports, key=lambda report: report.divergences[0].t)
    return weigh(log, allowance, furthest, begins, progress)


def _has_press(log: Log) -> bool:
    """No driver holds a button for minutes, as that would be if such times were seconds."""
    return any(signal.name == "P_RIC" for signal in log.layout.signals)


def _also_as_milliseconds(log: Log, allowance: Allowance, report: Report) -> Report:
    try:
        other = _as_read(log.reopened(time_unit="ms"), allowance, None)
    except BadInput:
        return report
    if other.status == report.status:
        return report
    words = {"conforms": "conforms", "differs": "differs", "undecided": "is undecided"}
    doubt = (
        f"The times have no unit. As seconds the log {words[report.status]}, and as milliseconds"
        f" it {words[other.status]}. {_STATE_UNIT}"
    )
    worse = report if report.status == "differs" or other.status == "conforms" else other
    return replace(worse.undecided_by([doubt]), undecided=worse.divergences or worse.undecided)


def _without_odometry(log: Log) -> Log:
    """A log of the whole unit that moves without pulses is a recorder's: `v` and `s` are given."""
    names = [signal.name for signal in recorder_inputs(log.block, log.layout.signals)]
    motion = [n for n, signal in enumerate(log.recorded) if signal.name in names]
    if not motion or not any(row[-1][n] for row in log.rows(outputs=True) for n in motion):
        return log
    recorder = log.reopened(block=WITHOUT_ODOMETRY)
    recorder.preface.append(
        f"The log has {' and '.join(log.recorded[n].name for n in motion)} but no pulses, so it is"
        f" checked as {recorder.block}, which takes the odometry's outputs as inputs."
    )
    return recorder


def _refuse_lost_inputs(log: Log) -> None:
    """An input that is in the file under another name must not be left at its default."""
    machine, mapping = lift(log.block), log.options.mapping
    missing = [signal for signal in log.interface.inputs if signal not in log.layout.signals]
    has_input = len(missing) < len(log.interface.inputs)
    cone = system_of(machine).support(machine.outputs[signal.name] for signal in log.recorded)
    rows = log.rows()
    next(iter(rows), None)  # the first row tells what kind the times are
    timeline = rows.timeline
    has_clock = timeline.clock is not None
    missing = [s for s in missing if s.name in cone and not (has_clock and _is_clock(s))]
    recorded = [signal.name for signal in log.recorded]
    missing += [s for s in recorder_inputs(log.block, log.layout.signals) if s.name not in recorded]
    found = strays(log.layout, missing, mapping, log.cells)
    where, lines = f"{log.origin}:{log.head.line}", advice(log.layout, found, mapping)
    if not has_input:
        how = f" Name the columns in a mapping file (--map):{lines}" if log.layout.ignored else ""
        raise BadInput(
            f"{where}: no column is an input of {log.block}, so nothing can be replayed."
            f" `scmt signals {log.block}` lists the inputs.{how}"
        )
    if found:
        which = ", and ".join(f"{c} seems to hold {s.name}" for c, s in found.items())
        raise BadInput(
            f"{where}: {which}, which would be left at its default. If it is something else, list"
            f" it under ignore in a mapping file (--map). Otherwise write there:{lines}"
        )
    has_hours = any(signal.domain.unit == CLOCK for signal in log.layout.signals)
    if timeline.is_relative and has_hours and any(map(_is_clock, missing)):
        raise log.at_time(
            "these times do not give the time of day, on which the outputs depend."
            " Add a column Ora; its first cell is enough."
        )


def _is_clock(signal: Signal) -> bool:
    return signal.domain.unit == CLOCK and not signal.event
