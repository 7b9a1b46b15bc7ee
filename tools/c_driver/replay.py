"""Runs traces through the C of a block, under the address and undefined-behaviour sanitizers."""

from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from proofs.loading.reference import Reference
from proofs.model.trace import Row, Trace
from sim.oracle.c_code import Code
from tools.c_driver.building import SANITIZED, build, run

Command = IntEnum("Command", "INIT STEP MONITOR_INIT MONITOR_STEP", start=0)
Status = IntEnum(
    "Status", "OK BAD_CALL BAD_PARAMETER BAD_INPUT BAD_OUTPUT OVERFLOW TOO_MANY_TRIGGERS", start=0
)
Verdict = IntEnum("Verdict", "HOLDS OPEN NOT_JUDGED ACCEPTED BROKEN", start=0)
Call = tuple[Command, Sequence[int]]


class Answer(NamedTuple):
    status: Status
    is_untouched: bool  # no byte of the state, the outputs, the monitor or the verdicts has changed
    values: Row  # the outputs; or the three counts, and then each verdict


class Replay:
    """The compiled C of one block. Each list of calls runs in a process of its own."""

    def __init__(self, code: Code, folder: Path, flags: Sequence[str] = ()) -> None:
        self.code, self._program = code, build(code, folder, "replay.c", [*SANITIZED, *flags])

    def parameters(self, config: Mapping[str, int]) -> list[int]:
        """Lists the value of each parameter. One that is left out has its default."""
        return [config.get(p.name, p.default) for p in self.code.machine.interface.parameters]

    def call(self, calls: Sequence[Call]) -> list[Answer]:
        """Makes the calls one after another."""
        numbers = run(self._program, chain.from_iterable((c, *values) for c, values in calls))
        sizes = {
            Command.STEP: len(self.code.outputs),
            Command.MONITOR_STEP: 3 + len(self.code.properties),
        }
        answers, start = [], 0
        for command, _ in calls:
            end = start + 2 + sizes.get(command, 0)
            status, is_untouched, *values = numbers[start:end]
            answers.append(Answer(Status(status), bool(is_untouched), tuple(values)))
            start = end
        return answers

    def steps(self, config: Mapping[str, int], rows: Iterable[Row]) -> list[Answer]:
        """Powers the block on, and returns the answer of each cycle."""
        steps = ((Command.STEP, row[: len(self.code.inputs)]) for row in rows)
        first, *answers = self.call([(Command.INIT, self.parameters(config)), *steps])
        if first.status != Status.OK:
            raise RuntimeError(f"init gives {first.status.name} for {config}")
        return answers

    def difference(self, trace: Trace, *, may_overflow: bool = False) -> str:
        """Says where the C first differs from python-statemachine, or nothing if they agree.

        A cycle that overflows must leave no trace, so the charts are spared that cycle.
        """
        charts = Reference(self.code.block, trace.config)
        answers = self.steps(trace.config, trace.rows)
        for cycle, (row, answer) in enumerate(zip(trace.rows, answers, strict=True)):
            if may_overflow and answer.status == Status.OVERFLOW and answer.is_untouched:
                continue
            if answer.status != Status.OK:
                return f"cycle {cycle} gives {answer.status.name}"
            pairs = zip(self.code.outputs, answer.values, charts.step(row), strict=True)
            for member, in_c, written in pairs:
                if in_c != written:
                    return f"in cycle {cycle}, {member.key} is {in_c}, and should be {written}"
        return ""
