"""An explanation is tested by its meaning, and on cases whose answer the RFI text gives."""

import random
from functools import cache

import pytest

from proofs.causes import Explainer, Landmarks, Run
from proofs.lifter.machine import lift
from proofs.model import spec
from proofs.model.codegen import Program
from proofs.model.model import CONFIG
from tests.effort import THOROUGH


def any_value(chance, signal):
    domain = signal.domain
    if not domain.is_number:
        return chance.randint(domain.low, domain.high)
    low = domain.low or 0
    high = min(x for x in (domain.high, domain.usual, low + 2_000_000) if x is not None)
    small = min(high, low + 10 * domain.scale)
    specials = [value for value, _ in domain.names]
    return chance.choice(
        [low, chance.randint(low, small), chance.randint(low, high), *specials[:2]]
    )


def journey(chance, interface, length):
    """Levels mostly last and events are mostly absent, so that the charts get somewhere."""
    rows, row = [], [signal.default for signal in interface.inputs]
    for _ in range(length):
        has_packet = chance.random() < 0.4
        for n, signal in enumerate(interface.inputs):
            if signal.never_falls:
                row[n] += chance.choice([0, 500, 3000, 40_000])
            elif signal.event:
                row[n] = (
                    any_value(chance, signal)
                    if has_packet and chance.random() < 0.7
                    else signal.default
                )
            elif chance.random() < 0.12:
                row[n] = any_value(chance, signal)
        rows.append(tuple(row))
    return rows


@cache
def prepared(block):
    model = Landmarks(lift(block))
    return model, Program(model.system, model.machine.outputs.values())


def stays_the_same(block, seed, without=lambda complete: complete):
    """Changes every input that is not named, and runs the block again."""
    chance, (model, stepper) = random.Random(seed), prepared(block)
    interface = model.machine.interface
    config, rows = interface.defaults(), journey(chance, interface, 25)
    explainer = Explainer(Run(model, config, rows))
    for signal in chance.sample(interface.outputs, min(len(interface.outputs), 5)):
        cycle, position = chance.randrange(len(rows)), interface.outputs.index(signal)
        shown = explainer.of_signal(signal.name, cycle)
        assert 0 < len(shown) <= 12
        assert all(cause.cycle <= cycle and cause.place.line for cause in shown)
        kept = without(explainer.complete(signal.name, cycle))
        for _ in range(2):
            switches = (p for p in interface.parameters if p.switch and CONFIG + p.name not in kept)
            step = stepper.start(config | {p.name: any_value(chance, p) for p in switches})
            for t, other in enumerate(journey(chance, interface, cycle + 1)):
                own = zip(interface.inputs, rows[t], other, strict=True)
                outputs = step(
                    tuple(old if t in kept.get(s.name, ()) else new for s, old, new in own)
                )
            if outputs[position] != explainer.run.after(signal.name, cycle):
                return False
    return True


@pytest.mark.parametrize("block", spec.BLOCKS)
def test_with_the_named_causes_kept_no_other_input_changes_the_value(block):
    seeds = 30 if THOROUGH else 8
    assert all(stays_the_same(block, seed) for seed in range(seeds))


@pytest.mark.parametrize("lost", ["Q_CONSISTENZA", "Modo_Operativo", "Inib_TT_CMT"])
def test_that_test_notices_a_cause_that_is_not_named(lost):
    def without(complete):
        return {name: cycles for name, cycles in complete.items() if name != lost}

    assert not all(stays_the_same("train_trip", seed, without) for seed in range(150))
