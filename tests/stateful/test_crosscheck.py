from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from machines import roll_away
from proofs.files.config import settings_from
from proofs.model import spec
from proofs.model.errors import ModelMismatch
from properties.kit import implies, invariant
from sim.stepper import power_on
from sim.train.physics import Motion, Profile, Vehicle
from sim.train.train import Train
from tests.effort import examples, thorough
from tests.stateful.bench import Bench, PropertyBroken, UnitBench, everything_in, lifted
from tests.stateful.journey import CHANNELS, Journey, travel
from tests.stateful.values import free_traces

RESET = settings_from('inactive_mode = "reset"', "test").values
ROLLING = [(0, 0), (1000, 2000), (1000, 5000)]  # v and s: from rest to exactly Param_TF_s


def tour():
    """One journey through the rules whose transitions few random ones reach."""
    journey = type("Tour", (Journey,), {"fixed": {}, "reached": set()})()
    short = "Tmin_odo_warning = 0\nT_Ico_odo_warning = 0.1\nT_filtro_anomalie = 0.1"
    journey.power_on(settings_from(short, "test").values, kmh=120, gradient=0)
    journey.slip_and_slide((1, 2), (3, 0, 3))
    journey.read_a_tag_without_dapp()
    journey.miss_a_pi(signals=1, then_wait=False)
    for cycles in (1, 2):
        journey.disturb_channels(CHANNELS, "rumore", cycles)
    return journey.reached


def test_the_first_readings_are_lifted_faithfully_on_a_journey():
    assert any(" -> " in name for name in tour() & travel(0, journeys=2, steps=12, fixed={}))


@thorough
def test_seeded_journeys_reach_every_state_and_transition():
    """Hypothesis draws on constants in the source, so no one seed is sure to reach them all."""
    everything = everything_in(lifted("onboard").machine)
    dropping = {name for name in everything if name.endswith(" if dropped")}
    assert len(dropping) == 2

    missing = everything - dropping - tour()
    for seed in range(30):
        missing -= travel(seed, journeys=4, steps=25, fixed={"Tipo_Riarmo": seed % 2})
        if not missing:
            break
    assert not missing

    for seed in range(30):
        dropping -= travel(seed, journeys=4, steps=12, fixed=RESET)
        if not dropping:
            break
    assert not dropping


def test_the_second_reading_of_every_switch_is_lifted_faithfully():
    second = {p.name: 1 for p in spec.interface("onboard").parameters if p.switch}
    assert any(" -> " in name for name in travel(0, journeys=examples(6), steps=12, fixed=second))


@pytest.mark.parametrize("block", spec.BLOCKS)
@settings(max_examples=examples(12))
@given(data=st.data())
def test_the_stepper_equals_python_statemachine_on_free_inputs(block, data):
    trace = data.draw(free_traces(block))
    bench = Bench(lifted(block), trace.config)
    outputs = [bench.step(row) for row in trace.rows]
    assert outputs == list(map(power_on(block, trace.config), trace.rows))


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


def test_a_false_property_is_caught():
    with pytest.raises(PropertyBroken, match="cycle 2: a_standing_train_raises_nothing"):
        run(Bench(lifted("roll_away", (a_standing_train_raises_nothing,)), {}))


def test_a_chart_that_differs_from_its_lifted_model_is_caught_in_the_loop(monkeypatch):
    config = spec.interface("onboard").defaults()
    bench = UnitBench(config)
    train = Train(Motion(Vehicle(), Profile()), config)
    monkeypatch.setattr(roll_away.RollAway, "step", lambda self, now: roll_away.Outputs())
    with pytest.raises(ModelMismatch, match="TF is 0 as written"):
        bench.step(train.sense())
