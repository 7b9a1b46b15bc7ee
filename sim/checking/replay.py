"""Checks one log: replays its inputs, compares its outputs, and watches the invariants."""

from collections import deque
from functools import cache
from itertools import compress
from pathlib import Path

from proofs.model.codegen import Program
from proofs.model.errors import BadInput
from proofs.model.lifter.machine import lift
from proofs.model.model import Transition
from proofs.model.system import system_of
from proofs.model.trace import Row
from proofs.model.values import show_with_unit
from sim.checking.allowance import Allowance
from sim.checking.comparison import Comparison
from sim.checking.context import Frame
from sim.checking.ledger import Ledger
from sim.checking.report import Report
from sim.reading.log import Log, Options, Progress, open_log
from sim.reading.rows import picker
from sim.text import printable


def check_log(
    path: Path, options: Options, allowance: Allowance, progress: Progress | None = None
) -> Report:
    """Raises BadInput for a log that cannot be read, or that has nothing to compare."""
    with open_log(path, options) as log:
        if not log.recorded:
            raise _nothing_to_compare(log, f"no column is an output of {log.block}")
        return _replay(log, allowance, progress)


def report_on(path: Path, options: Options, allowance: Allowance) -> Report:
    """As `check_log`, for one log of many: a refusal is a report too."""
    try:
        return check_log(path, options, allowance)
    except BadInput as error:
        return Report(printable(str(path)), "refused", str(error))


@cache
def _program(block: str) -> tuple[list[Transition], Program]:
    """The program gives the outputs, then whether each transition is taken."""
    machine = lift(block)
    transitions = [t for chart in machine.charts for t in chart.transitions]
    wanted = [*machine.outputs.values(), *(t.taken for t in transitions)]
    return transitions, Program(system_of(machine), wanted)


def _replay(log: Log, allowance: Allowance, progress: Progress | None) -> Report:
    transitions, program = _program(log.block)
    step, width = program.start(log.config), len(log.interface.outputs)
    in_log = picker([log.interface.outputs.index(signal) for signal in log.recorded])
    comparison, ledger = Comparison(log.recorded, allowance), Ledger(log)
    waiting: deque[Frame] = deque()  # the cycles on which the lag keeps the verdict open
    taken: set[int] = set()
    last: Row = ()
    for cycle, (inputs, records) in enumerate(log.cycles(outputs=True, progress=progress)):
        result = step(inputs)
        if result[width:] != last:
            last = result[width:]
            taken.update(compress(range(len(last)), last))
        comparison.see(cycle, in_log(result), records)
        waiting.append((cycle, inputs, result[:width], records))
        if len(waiting) > comparison.delay:
            ledger.enter(waiting.popleft(), comparison.found)
    comparison.finish()
    for frame in waiting:
        ledger.enter(frame, comparison.found)
    if not comparison.compared:
        raise _nothing_to_compare(log, "every output cell is empty")

    report = ledger.closed()
    filled = {s: n for n, s in enumerate(log.recorded) if n not in comparison.empty}
    cited = [transitions[n].requirements for n in taken]
    cited += [invariant.requirements for invariant in ledger.monitors.exercised()]
    report.exercised = sorted({name for names in cited for name in names}, key=_in_order)
    report.cycles, report.compared, report.lag = log.length, comparison.compared, allowance.lag / 10
    report.tolerances = {
        s.name: show_with_unit(s.domain, comparison.tolerances[n])
        for s, n in filled.items()
        if comparison.tolerances[n]
    }
    report.unrecorded_outputs = [s.name for s in log.interface.outputs if s not in filled]
    report.ignored_columns, report.defaulted_inputs = log.ignored, log.defaulted
    report.remarks += log.remarks
    return report


def _in_order(requirement: str) -> list[str]:
    return [part.zfill(4) for part in requirement.split(".")]


def _nothing_to_compare(log: Log, cause: str) -> BadInput:
    ignored = f" Ignored columns: {', '.join(log.ignored)}." if log.ignored else ""
    return BadInput(
        f"{log.origin}: there is nothing to compare: {cause}.{ignored}"
        f" `scmt signals {log.block}` lists the outputs, and --map gives them other names."
    )
