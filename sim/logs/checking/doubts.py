"""Finds what a log leaves uncertain: its initial state, its rounding and its repeated events.

Each such uncertainty is called a doubt. A divergence that a doubt may explain is undecided.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import reduce
from operator import or_

from proofs.lifter.machine import lift
from proofs.model.signals import Signal
from proofs.model.system import system_of
from proofs.model.values import show_with_unit
from sim.logs.checking.allowance import Allowance
from sim.logs.checking.certain_faults import CertainFaultSearch
from sim.logs.checking.evidence import Unknowns
from sim.logs.checking.report import Report
from sim.logs.checking.survey import FASTEST, reach, survey
from sim.logs.reading.log import Log, Progress
from sim.logs.reading.names import is_motion
from sim.logs.reading.repeats import HELD_ADVICE, Run
from sim.logs.reading.times import seconds
from sim.stepper import power_on

_OUR_NOTES = re.compile(r"# (Test vector|Mutant |It \w+ in the last cycle)")
_RUNS_FOR = re.compile(r"# It runs for ((?:(\d{1,6}) h ?)?(?:(\d+) min ?)?(?:(\d+) s)?),")
_SHORT = 20_000  # cycles, up to which it is worth finding out which doubt is the cause
_STAGED = (
    "s jumps as no train can. So the inputs are taken as exact values, which a bench gave to the"
    " unit. If they were measured, give --inputs rounded."
)


@dataclass(frozen=True)
class Beginning:
    cycle: int  # of the first row
    doubt: str  # why the unit may have been running before, if it may
    knows_t: bool = True  # the times count from power-on, so far as the log shows


def beginning(log: Log) -> Beginning:
    """Returns the cycle of the first row, and any reason why the unit may have run before it."""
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
            step = power_on(log.block, log.config, outside=log.environment)
            own = step([given.get(n, s.default) for n, s in enumerate(inputs)])
            has_counted = abs(value - own[log.interface.outputs.index(signal)]) < 1000
            run += [] if has_counted else [value]
    doubt = ""
    if log.manner.start == "mid-journey":
        doubt = "The log begins in mid-journey"
    elif log.manner.start == "power-on" or is_ours(log):
        pass
    elif cycle > 1:
        doubt = f"The log begins at t = {seconds(cycle)} s"
    elif any(run):
        doubt = f"The log begins at s = {run[0] / 1000:.10g} m"
    elif rows.timeline.is_relative and not has_counted:
        doubt = "The times do not show when the unit was powered on"
    return Beginning(cycle, doubt, not doubt or (cycle > 1 and not rows.timeline.is_relative))


class Doubts:
    """What a log leaves open about some signals. Each text names a cause, and what settles it."""

    def __init__(self, log: Log, begins: Beginning, cone: Collection[str], report: Report) -> None:
        """Only the inputs in the `cone` matter. A remark may be added to the report."""
        self.each: dict[str, Unknowns] = {}
        may_round = log.manner.inputs == "rounded" or not (log.manner.inputs or is_ours(log))
        measured = [s for s in log.interface.inputs if is_motion(s) and s.name in cone]
        measured = [signal for signal in measured if may_round and signal in log.layout.signals]
        if begins.doubt or measured:
            self._survey(log, begins, measured, report)
        runs: dict[str, list[Run]] = {}
        for run in log.repeats.runs if log.options.supposed.events == "held" else ():
            if run.signal in log.interface.inputs and run.signal.name in cone:
                runs.setdefault(run.signal.name, []).append(run)
        if runs:
            text = f"{log.repeats.doubtful()}, and that may be a new event or not. {HELD_ADVICE}"
            self.each[text] = Unknowns(runs=runs)
        self.together = reduce(or_, self.each.values(), Unknowns())

    def _survey(self, log: Log, begins: Beginning, measured: list[Signal], report: Report) -> None:
        first_values, steps, is_staged, creeps = survey(log, measured)
        if steps and is_staged and not log.manner.inputs:
            steps = {}
            report.remarks += [_STAGED] * (_STAGED not in report.remarks)
        if begins.doubt:
            self.each[
                f"{begins.doubt}, and what happened before its first row may explain that."
                " Check a log that begins at power-on, or give --start power-on if this one does."
            ] = Unknowns(first_values)
        if steps:
            sizes = (f"{s.name} to {show_with_unit(s.domain, q)}" for s, q in steps.items())
            self.each[
                f"The log may have rounded {' and '.join(sizes)}, which may explain that."
                " Record more decimals, or give --inputs exact if the unit was given these values."
            ] = Unknowns(None, steps, creeps)


def weigh(
    log: Log, allowance: Allowance, report: Report, begins: Beginning, progress: Progress | None
) -> Report:
    """Takes the report of a replay that diverges, and keeps only what no doubt can explain."""
    machine = lift(log.block)
    cone = system_of(machine).support(machine.outputs[n] for n in report.divergences_by_signal)
    doubts = Doubts(log, begins, cone, report)
    if not doubts.each:
        return report
    search = CertainFaultSearch(log, allowance, report, begins.cycle, progress)
    if fault := search.fault(doubts.together):
        return fault
    causes = list(doubts.each)
    if len(causes) > 1 and report.cycles < _SHORT:
        causes = [text for text in causes if not search.fault(doubts.each[text])] or causes
    return report.undecided_by(causes)


def unfinished_vector(log: Log, cycles: int) -> list[str]:
    """Returns a warning if the log has the notes of a test vector, but ends before that does."""
    for _, comment in log.head.comments if is_ours(log) else ():
        if found := _RUNS_FOR.match(comment):
            hours, minutes, rest = (int(number or 0) for number in found.groups()[1:])
            if cycles <= 10 * (3600 * hours + 60 * minutes + rest - 1):
                return [
                    f"The log ends after {seconds(cycles)} s, but its test vector runs for"
                    f" {found[1].strip()}. The rest of the vector is NOT tested."
                ]
    return []


def is_ours(log: Log) -> bool:
    """Tells whether the comments of a log mark it as our own test vector or counterexample.

    The inputs of such a log are given to a unit from power-on.
    """
    return any(_OUR_NOTES.match(comment) for _, comment in log.head.comments)
