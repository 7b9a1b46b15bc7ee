"""What a log leaves open: the state in which it begins, and the rounding of its inputs."""

import re
from dataclasses import dataclass

from proofs.lifter.machine import lift
from proofs.model.signals import Signal
from proofs.model.system import system_of
from proofs.model.values import show_with_unit
from sim.logs.checking.allowance import Allowance
from sim.logs.checking.inquiry import Inquiry, Unknowns
from sim.logs.checking.report import Report
from sim.logs.checking.survey import FASTEST, reach, survey
from sim.logs.reading.log import Log, Progress
from sim.logs.reading.times import seconds
from sim.stepper import power_on

_OUR_NOTES = re.compile(r"# (Test vector|Mutant |It \w+ in the last cycle)")
_SHORT = 20_000  # cycles, up to which it is worth finding out which doubt is the cause


@dataclass(frozen=True)
class Beginning:
    cycle: int  # of the first row
    doubt: str  # why the unit may have been running before, if it may


def beginning(log: Log) -> Beginning:
    rows = log.rows(outputs=True)
    first = next(iter(rows), None)
    if first is None:
        return Beginning(0, "")
    _, cycle, levels, events, recorded = first
    inputs, given = log.interface.inputs, dict([*levels, *events])
    speed = next((value for n, value in given.items() if inputs[n].name == "v"), FASTEST)
    run = [v for n, v in given.items() if inputs[n].never_falls and v > reach(speed, cycle)]
    has_counted = False  # the unit's own count of the distance is that of its first cycle
    for signal, value in zip(log.recorded, recorded, strict=True):
        if signal.name == "s" and value is not None:
            step = power_on(log.block, log.config)
            own = step([given.get(n, s.default) for n, s in enumerate(inputs)])
            has_counted = abs(value - own[log.interface.outputs.index(signal)]) < 1000
            run += [] if has_counted else [value]
    doubt = ""
    if log.manner.start == "mid-journey":
        doubt = "The log begins in mid-journey"
    elif log.manner.start == "power-on" or _is_ours(log):
        pass
    elif cycle > 1:
        doubt = f"The log begins at t = {seconds(cycle)} s"
    elif any(run):
        doubt = f"The log begins at s = {run[0] / 1000:.10g} m"
    elif rows.timeline.is_relative and not has_counted:
        doubt = "The times do not show when the unit was powered on"
    return Beginning(cycle, doubt)


def weigh(
    log: Log, allowance: Allowance, report: Report, begins: Beginning, progress: Progress | None
) -> Report:
    """Takes the report of a replay that diverges, and keeps only what no doubt can explain."""
    machine = lift(log.block)
    cone = system_of(machine).support(machine.outputs[n] for n in report.divergences_by_signal)
    may_round = log.manner.inputs == "rounded" or not (log.manner.inputs or _is_ours(log))
    measured = [s for s in log.interface.inputs if _is_measured(s) and s.name in cone]
    measured = [signal for signal in measured if may_round and signal in log.layout.signals]
    if not begins.doubt and not measured:
        return report
    first_values, steps, is_staged, creeps = survey(log, measured)
    if steps and is_staged and not log.manner.inputs:
        steps = {}
        report.remarks.append(
            "s jumps as no train can, so the inputs count as given to the unit, and as exact."
            " If they were measured, give --inputs rounded."
        )
    doubts: dict[str, Unknowns] = {}
    if begins.doubt:
        advice = "Check a log that begins at power-on, or give --start power-on if this one does."
        text = f"{begins.doubt}, and what happened before its first row may explain that. {advice}"
        doubts[text] = Unknowns(first_values, {})
    if steps:
        sizes = " and ".join(f"{s.name} to {show_with_unit(s.domain, q)}" for s, q in steps.items())
        advice = "Record more decimals, or give --inputs exact if the unit was given these values."
        doubts[f"The log may have rounded {sizes}, which may explain that. {advice}"] = Unknowns(
            None, steps, creeps
        )
    if not doubts:
        return report
    inquiry = Inquiry(log, allowance, report, begins.cycle, progress)
    if fault := inquiry.fault(Unknowns(first_values if begins.doubt else None, steps, creeps)):
        return fault
    causes = list(doubts)
    if len(doubts) > 1 and report.cycles < _SHORT:
        causes = [text for text, alone in doubts.items() if not inquiry.fault(alone)] or causes
    return report.undecided_by(causes)


def _is_ours(log: Log) -> bool:
    """A test vector or a counterexample, whose inputs are given to a unit from power-on."""
    return any(_OUR_NOTES.match(comment) for _, comment in log.head.comments)


def _is_measured(signal: Signal) -> bool:
    return not signal.event and (signal.never_falls or signal.domain.unit == "km/h")
