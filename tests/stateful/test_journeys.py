"""Random journeys: every invariant holds, and the lifted model does what the charts do."""

import pytest

from proofs.files.config import settings_from
from proofs.model import spec
from tests.effort import examples, thorough
from tests.stateful.bench import everything_in, lifted
from tests.stateful.free_journey import FreeJourney
from tests.stateful.hostile_axle import HostileAxle
from tests.stateful.journey import Setup, Step, replay, report, travel
from tests.stateful.train_journey import CHANNELS, TrainJourney

RESET = settings_from('inactive_mode = "reset"', "test").values


def has_moved(reached):
    return any(" -> " in name for name in reached)


def second_readings(block):
    return {p.name: 1 for p in spec.interface(block).parameters if p.switch}


def on_a_train(fixed, **effort):
    return travel(TrainJourney, Setup(spec.UNIT, as_written=True, fixed=fixed), **effort)


def tour():
    """One journey through the rules whose transitions few random ones reach."""
    short = "Tmin_odo_warning = 0\nT_Ico_odo_warning = 0.1\nT_filtro_anomalie = 0.1"
    steps = [
        Step(
            "power_on", {"config": settings_from(short, "test").values, "kmh": 120, "gradient": 0}
        ),
        Step("slip_and_slide", {"axles": (1, 2), "spins": (3, 0, 3)}),
        Step("read_a_tag_without_dapp", {}),
        Step("miss_a_pi", {"signals": 1, "then_wait": False}),
        Step("disturb_channels", {"channels": CHANNELS, "fault": "rumore", "cycles": 1}),
        Step("disturb_channels", {"channels": CHANNELS, "fault": "rumore", "cycles": 2}),
    ]
    journey = replay(TrainJourney, Setup(spec.UNIT, as_written=True), steps)
    if journey.failure:
        pytest.fail(report(journey), pytrace=False)
    return journey.reached


@pytest.mark.parametrize("block", spec.BLOCKS)
def test_the_invariants_of_a_block_hold_on_any_inputs(block):
    journeys = examples(60 if lifted(block).machine.uses else 120)
    travel(FreeJourney, Setup(block, as_written=False), journeys, steps=3)


def test_the_invariants_hold_on_a_train():
    travel(TrainJourney, Setup(spec.UNIT, as_written=False), journeys=examples(90), steps=25)


def test_a_hostile_axle_never_makes_a_true_train_read_low():
    travel(HostileAxle, Setup(spec.UNIT, as_written=False), journeys=examples(150), steps=15)


@pytest.mark.parametrize("block", spec.BLOCKS)
@pytest.mark.parametrize("reading", ["first", "second"])
def test_a_block_is_lifted_faithfully_on_any_inputs(block, reading):
    fixed = second_readings(block) if reading == "second" else {}
    travel(FreeJourney, Setup(block, as_written=True, fixed=fixed), examples(6), steps=12)


def test_the_unit_is_lifted_faithfully_on_a_train():
    assert has_moved(tour() & on_a_train({}, journeys=2, steps=12))


def test_so_is_the_second_reading_of_every_switch():
    assert has_moved(on_a_train(second_readings(spec.UNIT), journeys=examples(6), steps=12))


@thorough
def test_seeded_journeys_reach_every_state_and_transition():
    """Hypothesis draws on constants in the source, so no one seed is sure to reach them all."""
    everything = everything_in(lifted(spec.UNIT).machine)
    dropping = {name for name in everything if name.endswith(" if dropped")}
    assert len(dropping) == 2

    missing = everything - dropping - tour()
    for seed in range(30):
        missing -= on_a_train({"Tipo_Riarmo": seed % 2}, journeys=4, steps=25, seed=seed)
        if not missing:
            break
    assert not missing

    for seed in range(30):
        dropping -= on_a_train(RESET, journeys=4, steps=12, seed=seed)
        if not dropping:
            break
    assert not dropping
