"""A user's own block, whose names and texts would be code if they were not spelt with care."""

from enum import Enum
from typing import Annotated

from statemachine import State

from machines.kit import Chart, Quantity, assumption, level, parameter, record

TEXT = '*/ #error out /* ??/ ??) "quoted" <b>&amp; 100%s %n {{ b }} perché 速 \\'

Amount = Annotated[int, Quantity("*/ <µ>", 10, high=500, names={-7: '*/ "?'})]


class Aspect(Enum):
    KEYWORD = "int"
    ENDER = '*/ "<&'
    ALIKE = "int!"
    FOREIGN = "速"


@record
class Config:
    limit: Amount = parameter("default", TEXT, 30)

    @assumption
    def is_not_small(self) -> bool:
        """*/ ??/ "%s" """
        return self.limit > 1


@record
class Inputs:
    aspect: Aspect = level("int", TEXT, Aspect.KEYWORD)
    speed: Amount = level("velocità", "A line\nand a\x00 control character\\", 0)
    twin: Amount = level("velocita?", TEXT, -7)
    macro: bool = level("switch_H", TEXT, False)
    ours: bool = level("READY", TEXT, False)
    day: bool = level("DAY", TEXT, False)
    null: bool = level("NULL", TEXT, False)


@record
class Outputs:
    most: Amount = level("INT64_MAX", TEXT, 0)
    shown: Aspect = level("outputs", TEXT, Aspect.KEYWORD)
    over: bool = level("2 */ <%n>", TEXT, False)


@record
class Signals(Outputs, Inputs):
    """One cycle's inputs and outputs."""


class Switch(Chart):
    config: Config
    overflow: bool = False
    ready: Amount = 0

    static = State(initial=True)
    volatile = State()

    cycle = static.to(volatile, cond="char") | volatile.to(static, unless="char")

    def step(self, now: Inputs) -> Outputs:
        self.take_transition(now)
        most, self.ready = self.ready, max(now.speed, now.twin)
        self.overflow = self.overflow != ((now.macro and now.ours) or (now.day and now.null))
        return Outputs(most=most, shown=now.aspect, over=self.volatile.is_active != self.overflow)

    def char(self, now: Inputs) -> bool:
        """*/ ??/"""
        return now.speed > self.config.limit


BLOCK = Switch
