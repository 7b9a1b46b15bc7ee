"""The bench notices a false invariant, and any difference between the charts and their model."""

from dataclasses import replace

import pytest

from machines import roll_away
from proofs.model import spec
from proofs.model.errors import ModelMismatch
from properties.kit import implies, invariant
from sim.train.physics import Motion, Profile, Vehicle
from sim.train.train import Train
from tests.stateful.bench import Bench, LiftedBench, PropertyBroken, UnitBench, lifted

ROLLING = [(0, 0), (1000, 2000), (1000, 5000)]  # v and s: from rest to exactly Param_TF_s


def test_each_transition_has_a_name_of_its_own():
    names = lifted("onboard").transitions
    assert len(set(names)) == len(names)


def run(bench):
    return [bench.step(row) for row in ROLLING]


class Tampered:
    """A stepper that adds 1 to one of its results."""

    def __init__(self, program, index):
        self.program, self.index = program, index

    def start(self, config):
        step = self.program.start(config)
        return lambda row: [value + (n == self.index) for n, value in enumerate(step(row))]


def test_a_wrong_output_variable_or_verdict_of_the_stepper_is_caught():
    model = lifted("roll_away")
    assert run(Bench(model, {}))[-1] == (1, 1)
    names = [*model.machine.outputs, *model.machine.state, *(c.__name__ for c in model.checks)]
    for index, name in enumerate(names):
        with pytest.raises(ModelMismatch, match=f"cycle 0: {name} is"):
            run(Bench(replace(model, program=Tampered(model.program, index)), {}))


@invariant()
def a_standing_train_raises_nothing(now: roll_away.Signals) -> bool:
    """False on purpose."""
    return implies(now.tf, not now.errore_roll_away)


@pytest.mark.parametrize("bench", [Bench, LiftedBench])
def test_a_false_property_is_caught(bench):
    with pytest.raises(PropertyBroken, match="cycle 2: a_standing_train_raises_nothing"):
        run(bench(lifted("roll_away", (a_standing_train_raises_nothing,)), {}))


def test_a_chart_that_differs_from_its_lifted_model_is_caught_in_the_loop(monkeypatch):
    config = spec.interface("onboard").defaults()
    bench = UnitBench(config)
    train = Train(Motion(Vehicle(), Profile()), config)
    monkeypatch.setattr(roll_away.RollAway, "step", lambda self, now: roll_away.Outputs())
    with pytest.raises(ModelMismatch, match="TF is 0 as written"):
        bench.step(train.sense())
