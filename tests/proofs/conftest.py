import textwrap

import pytest

from proofs.lifter.machine import lift_module
from proofs.lifter.properties import lift_properties
from proofs.loading.inventory import account_for
from proofs.loading.suite import Suite

TOY = """
from enum import Enum, IntEnum
from typing import Annotated
from statemachine import State
from machines.kit import *
from machines.quantities import Count, Cycles, Duration
from properties.kit import History, implies, invariant, lemma

@record
class Config:
    limit: Duration = parameter("limit", "", 3)

@record
class Inputs:
    go: bool = level("go", "", False)
    x: Count = level("x", "", 0)

@record
class Outputs:
    done: bool = level("done", "", False)

@record
class Signals(Outputs, Inputs):
    pass

class Toy(Chart):
    count: Cycles = 0

    idle = State(initial=True)
    busy = State()

    cycle = (
        idle.to(busy, cond="wanted")
        | busy.to.itself(cond="wanted", on="tick")
        | busy.to(idle, unless="wanted", on="clear")
    )

    def step(self, now: Inputs) -> Outputs:
        self.take_transition(now)
        return Outputs(self.count >= self.config.limit)

    def wanted(self, now):
        return now.go

    def tick(self, now):
        self.count += 1

    def clear(self):
        self.count = 0

BLOCK = Toy
"""


@pytest.fixture
def toy(module_from):
    """The suite of a small block, after each (old, new) edit, with the properties given."""

    def make(*edits, properties=""):
        text = TOY
        for old, new in edits:
            assert old in text
            text = text.replace(old, new, 1)
        module = module_from(text + textwrap.dedent(properties))
        checks = account_for(module) if properties else []
        machine = lift_module(module, "toy")
        by_name = {check.__name__: check for check in checks}
        return Suite(machine, lift_properties(module, "toy", checks), by_name, module)

    return make
