"""One rule for a log that can be read in two ways: a verdict stands only if both give it.

The questions are whether its times are seconds or milliseconds, whether its clock jitters, and
whether a repeated event is a new one. Of a measurement it may also be asked whether an output was
recorded only when it changed. Each is asked only where the file raises it, and nobody has
answered it. Each reading of one question is tried with each reading of the others.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise, starmap
from operator import eq

from proofs.model.errors import BadInput
from sim.logs.checking.doubts import is_ours
from sim.logs.checking.report import Report
from sim.logs.reading.log import Log
from sim.logs.reading.repeats import HELD_ADVICE
from sim.logs.reading.stamps import Hint

Judged = tuple[Log, Report]  # a report, and the log as it was read for it
Judge = Callable[[Log], Judged]

_STATE_UNIT = "State the unit in the header, or in a mapping file, as in t [ms] or t [s]."
_STATE_CLOCK = (
    "Give --clock jittering if each row was written at one of the unit's cycles, or else"
    " --clock steady."
)
_STATE_OUTPUTS = "Give --outputs on-change or --outputs sampled."
_WORDS = {"conforms": "conforms", "differs": "differs", "undecided": "is undecided"}


def in_every_reading(log: Log, report_on: Callable[[Log], Report]) -> Judged:
    """Checks the log in each way in which it can be read, and returns one log and report.

    If two plausible readings give different verdicts, the report is undecided.
    """

    def as_read(log: Log) -> Judged:
        return log, report_on(log)

    events = partial(_events, judge=partial(_outputs, judge=as_read))
    return _time_unit(log, partial(_clock, judge=events))


def _time_unit(log: Log, judge: Judge) -> Judged:
    if log.hint is Hint.MILLISECONDS:
        raise log.at_time(f"the times look like milliseconds, and have no unit. {_STATE_UNIT}")
    first = judge(log)
    # No driver holds a button for minutes, as that would be if such times were seconds.
    is_odd = first[1].divergences or any(signal.name == "P_RIC" for signal in log.layout.signals)
    if log.hint is not Hint.LIKELY_MILLISECONDS and not (
        log.hint is Hint.MAYBE_MILLISECONDS and is_odd
    ):
        return first
    try:
        other = judge(log.reopened(time_unit="ms"))
    except BadInput:
        return first
    ways = "The times have no unit. As seconds", "as milliseconds"
    return _agreed(first, other, ways, _STATE_UNIT)


def _clock(log: Log, judge: Judge) -> Judged:
    if log.manner.clock:
        return judge(log)
    try:
        first = judge(log)
    except BadInput:  # the jitter may have put two packets in one cycle
        if not _may_jitter(log) or not log.without_jitter.is_sure:
            raise
        return judge(log.reopened(clock="jittering"))
    if not log.is_uneven or not _may_jitter(log):
        return first
    try:
        other = judge(log.reopened(clock="jittering"))
    except BadInput:
        return first
    ways = "The clock seems to jitter. With the cycles counted from row to row", "by its times"
    if log.without_jitter.is_sure and other[1].status == "conforms":
        return other
    if first[1].status == other[1].status and not log.without_jitter.is_sure:
        return first
    return _agreed(other, first, ways, _STATE_CLOCK)


def _may_jitter(log: Log) -> bool:
    try:
        return log.without_jitter.is_likely
    except BadInput:
        return False


def _events(log: Log, judge: Judge) -> Judged:
    """The second reading differs only at what no choice of new and held repeats explains."""
    first = judge(log)
    repeat = log.repeats.doubtful()
    if not repeat or log.manner.events or is_ours(log):
        return first
    inputs_repeat = any(
        run.is_repeated and run.signal in log.interface.inputs for run in log.repeats.runs
    )
    if first[1].status == "conforms" and (not inputs_repeat or _is_whole_trace(log)):
        return first
    held = judge(log.reopened(events="held"))
    ways = f"{repeat}. With each repeat left out", "with each as a new event"
    return _agreed(held, first, ways, HELD_ADVICE)


def _outputs(log: Log, judge: Judge) -> Judged:
    """A channel that never repeats a value may be silent because its output has got stuck."""
    first = judge(log)
    if first[1].status != "conforms" or log.manner.outputs or not log.head.has_channels:
        return first
    silent = next((n for n in first[1].unseen_changes if not _repeats_a_value(log, n)), None)
    if not silent:
        return first
    ways = (
        f"{silent} seems to be recorded only when it changes. Read in that way,",
        "with only its samples compared",
    )
    return _agreed(judge(log.reopened(outputs="on-change")), first, ways, _STATE_OUTPUTS)


def _repeats_a_value(log: Log, name: str) -> bool:
    column = [signal.name for signal in log.recorded].index(name)
    samples = (row[-1][column] for row in log.rows(outputs=True))
    return any(starmap(eq, pairwise(value for value in samples if value is not None)))


def _is_whole_trace(log: Log) -> bool:
    """It has every parameter and every signal, in our order, as `run` and `simulate` write it."""
    has_parameters = log.config.keys() <= log.own_settings.values.keys()
    return has_parameters and log.head.names == ["t", *(s.name for s in log.interface.signals)]


def _agreed(one: Judged, other: Judged, ways: tuple[str, str], advice: str) -> Judged:
    """The first, if both have one verdict. Otherwise the worse of them, as undecided."""
    verdicts = one[1].status, other[1].status
    if verdicts[0] == verdicts[1]:
        return one
    words = [
        "diverges" if r.undecided and r.status == "undecided" else _WORDS[r.status]
        for _, r in (one, other)
    ]
    doubt = f"{ways[0]} the log {words[0]}, and {ways[1]} it {words[1]}. {advice}"
    log, worse = one if verdicts[0] == "differs" or verdicts[1] == "conforms" else other
    doubts = [doubt, *(own for own in worse.doubts if advice not in own)]
    return log, replace(worse.undecided_by(doubts), undecided=worse.divergences or worse.undecided)
