"""A user's own block, which does each kind of arithmetic on numbers of any size and sign."""

from enum import Enum
from typing import Annotated

from machines.kit import Component, Quantity, level, parameter, record

Number = Annotated[int, Quantity(low=None)]
Small = Annotated[int, Quantity(low=-100, high=100)]


class Operation(Enum):
    ADD = "add"
    SUBTRACT = "subtract"
    MULTIPLY = "multiply"
    DIVIDE = "divide"
    REMAINDER = "remainder"
    ACCUMULATE = "accumulate"


@record
class Config:
    divisor: Annotated[int, Quantity(low=1, high=10)] = parameter("divisor", "A divisor", 7)


@record
class Inputs:
    operation: Operation = level("operation", "What to do", Operation.ADD)
    a: Number = level("a", "The first operand", 0)
    b: Number = level("b", "The second operand", 1)
    small: Small = level("small", "A number whose products always fit", 0)


@record
class Outputs:
    result: Number = level("result", "The result", 0)
    share: Number = level("share", "A part of the small number", 0)
    wide: Number = level("wide", "A product that needs more than 32 bits", 0)


@record
class Signals(Outputs, Inputs):
    """One cycle's inputs and outputs."""


class Sums(Component):
    config: Config
    total: Small = 0  # it does not keep to this range, so the C may not rely on it

    def step(self, now: Inputs) -> Outputs:
        result = self.total
        if now.operation is Operation.ADD:
            result = now.a + now.b
        elif now.operation is Operation.SUBTRACT:
            result = now.a - now.b
        elif now.operation is Operation.MULTIPLY:
            result = now.a * now.b
        elif now.operation is Operation.ACCUMULATE:
            self.total = self.total * 100 + now.small
        elif now.b != 0:
            result = now.a // now.b if now.operation is Operation.DIVIDE else now.a % now.b
        wide = (30_000 if now.small > 0 else 20_000) * (30_000 if now.small > 1 else 1) * 30_000
        return Outputs(result=result, share=now.small // self.config.divisor, wide=wide)


BLOCK = Sums
