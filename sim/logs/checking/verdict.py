"""Gives the verdict on one log. It claims only what the log shows for certain."""

from functools import partial
from itertools import islice
from pathlib import Path

from proofs.causes import Cause, Explainer, Landmarks, Run
from proofs.lifter.machine import lift
from proofs.model.errors import BadInput
from proofs.model.signals import Domain, Signal
from proofs.model.system import system_of
from proofs.model.values import CLOCK, show_with_unit
from sim.logs.checking.allowance import Allowance
from sim.logs.checking.doubts import beginning, unfinished_vector, weigh
from sim.logs.checking.entries import weigh_entries
from sim.logs.checking.hazards import excuse, extras_for
from sim.logs.checking.readings import in_every_reading
from sim.logs.checking.replay import nothing_to_compare, replay
from sim.logs.checking.report import Report
from sim.logs.reading.blocks import WITHOUT_ODOMETRY, recorder_inputs
from sim.logs.reading.clocks import second_time
from sim.logs.reading.log import Log, Options, Progress, open_log
from sim.logs.reading.misnamed import advice, misnamed_inputs
from sim.logs.reading.preamble import refuse_other_measures
from sim.logs.reading.source import origin_of
from sim.logs.reading.unused import without_effect


def check_log(
    path: Path, options: Options, allowance: Allowance, progress: Progress | None = None
) -> Report:
    """Opens a log, compares it with the specification, and returns the report.

    Raises BadInput for a log that cannot be read, or that has nothing to compare.
    """
    with open_log(path, options) as log:
        return judged(log, allowance, progress)[1]


def report_on(path: Path, options: Options, allowance: Allowance) -> Report:
    """Checks one log of many. Unlike `check_log`, it returns a refusal as a report too."""
    try:
        return check_log(path, options, allowance)
    except BadInput as error:
        return Report(origin_of(path), "refused", str(error))


def judged(log: Log, allowance: Allowance, progress: Progress | None = None) -> tuple[Log, Report]:
    """Checks an open log, and returns the log as it was finally read, with its report."""
    log = _without_odometry(log)
    if not log.recorded:
        raise nothing_to_compare(log, f"no column is an output of {log.block}")
    _refuse_lost_inputs(log)
    _refuse_other_scales(log)
    log, report = in_every_reading(log, partial(_as_read, allowance=allowance, progress=progress))
    compared = [signal for signal in log.recorded if signal.name not in report.unrecorded_outputs]
    report.without_effect = without_effect(log, is_checked=True) + allowance.without_effect(
        compared
    )
    report.own_parameters, report.replaced_defaults = log.own_parameters()
    report.doubts += unfinished_vector(log, report.cycles) if report.status == "conforms" else []
    if report.divergences and report.stopped_at is None:
        report.causes = _causes(log, report)
    return log, report


def _as_read(log: Log, allowance: Allowance, progress: Progress | None) -> Report:
    """A log that begins late is tried from its first row, and then from t = 0."""
    begins = beginning(log)
    reports = []
    for start in dict.fromkeys((begins.cycle if begins.doubt else 0, 0)):
        reports.append(report := replay(log, allowance, start, progress))
        if log.loss:
            raise log.loss
        report.starts_at = start / 10
        if not report.divergences:
            break
    else:
        furthest = max(reports, key=lambda report: report.divergences[0].t)
        report = weigh(log, allowance, furthest, begins, progress)
    weigh_entries(log, allowance, report, begins)
    excuse(extras_for(log), log.options.settings.vehicle, report)
    return report


def _causes(log: Log, report: Report) -> list[Cause]:
    """Says why the specification has the value that the first divergence expects."""
    first, start = report.divergences[0], round(10 * report.starts_at)
    cycle, model = round(10 * first.t) - start, Landmarks(log.machine)
    run = Run(
        model, log.config, (row for row, _ in islice(log.cycles(start=start), cycle + 1)), start
    )
    value = show_with_unit(model.signals[first.signal].domain, run.after(first.signal, cycle))
    return Explainer(run).of_signal(first.signal, cycle) if value == first.expected else []


def _refuse_other_scales(log: Log) -> None:
    """The file may state a unit, or give a signal times of its own, where we do not read them."""
    layout = log.layout
    plain = {c: s.domain for s, c in layout.signals.items() if s.domain.unit not in ("", CLOCK)}
    if ":" not in next(log.cells([layout.time]), [":"])[0]:
        plain[layout.time] = Domain(unit="s")
    plain = {column: domain for column, domain in plain.items() if not column.unit}
    refuse_other_measures(log.head, log.unread_text(), plain, log.origin)
    if column := second_time(layout, log.options.mapping, log.cells):
        raise BadInput(
            f"{log.origin}:{log.head.line}: {column} seems to hold times as well, and they are not"
            f" those of {layout.time}. If some signals go by it, save the log with one time column,"
            " or in the long form. If none does, list it under ignore in a mapping file (--map)."
        )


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
    found = misnamed_inputs(log.layout, missing, mapping, log.cells)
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
            "these times do not give the time of day in Italy, on which the outputs depend."
            " Add a column Ora; its first cell is enough."
        )


def _is_clock(signal: Signal) -> bool:
    return signal.domain.unit == CLOCK and not signal.event
