"""Chooses the configurations to test, to reveal a hard-coded or wrongly used parameter."""

import random
from collections.abc import Mapping
from itertools import product

from proofs.lifter.machine import lift
from proofs.model import terms
from proofs.model.codegen import Program
from proofs.model.errors import BadInput
from proofs.model.model import CONFIG
from proofs.model.signals import Signal
from proofs.model.system import system_of

MOST = 8
_FACTORS = ((1.2, 2.5), (0.3, 0.9), (0.0, 0.0), (3.0, 20.0))  # of the defaults


def configurations(block: str, fixed: Mapping[str, int]) -> list[dict[str, int]]:
    """Returns the configurations to test a block under. All of them keep the `fixed` values.

    The first has the default numbers, and the choices under which the block does the most.

    The others have larger, smaller, least and much larger numbers, and each other combination of
    the choices, as far as `MOST` allows. Switches never vary, since a unit follows one reading.
    """
    machine, rng = lift(block), random.Random(0)
    system, idle = system_of(machine), tuple(s.default for s in machine.interface.inputs)
    assumed = Program(system, [terms.and_(*system.assumptions)])
    usual = machine.interface.defaults() | dict(fixed)
    free = [p for p in machine.interface.parameters if not p.switch and p.name not in fixed]
    numbers = [p for p in free if p.domain.is_number]
    choices = [p for p in free if not p.domain.is_number]
    combinations = list(product(*(range((p.domain.high or 0) + 1) for p in choices)))
    rng.shuffle(combinations)

    def size(values: tuple[int, ...]) -> tuple[int, bool]:
        """Measures how much of the block these choices leave in use. The defaults win a tie."""
        known = {
            CONFIG + p.name: terms.constant(value, p.domain.is_bool)
            for p, value in zip(choices, values, strict=True)
        }
        equations = [*machine.outputs.values(), *(v.next for v in machine.state.values())]
        used = terms.walk(map(terms.Substitution(known.get), equations))
        return sum(term.op != "const" for term in used), values == tuple(p.default for p in choices)

    combinations.sort(key=max(combinations, key=size).__eq__)
    count = max(len(combinations) - 1, len(_FACTORS) if numbers else 0)
    found: list[dict[str, int]] = []
    for number in range(-1, min(count, MOST - 1)):
        values = combinations[number % len(combinations)]
        config = usual | dict(zip((p.name for p in choices), values, strict=True))
        for attempt in range(200):
            factors = _FACTORS[number % len(_FACTORS)] if attempt < 100 else (0.0, 20.0)
            drawn = numbers if number >= 0 or attempt else []
            share = 1.0 if attempt < 30 else rng.random()
            varied = {p.name: _value(p, factors, rng) for p in drawn if rng.random() < share}
            if assumed.start(config | varied)(idle)[0]:
                found += [config | varied] if config | varied not in found else []
                break
    if not found:
        raise BadInput(
            f"no configuration of {block} was found that keeps its assumptions. Give one with"
            " --config."
        )
    return found


def _value(parameter: Signal, factors: tuple[float, float], rng: random.Random) -> int:
    domain = parameter.domain
    if domain.names:  # an entry of a table: it may be absent, and is of no use at 0
        if rng.random() < 0.2:
            return rng.choice(domain.names)[0]
        factors = (0.3, 1.5)
    usual = domain.usual or domain.high or 10 * domain.scale
    base = parameter.default if parameter.default > 0 else usual // 10
    value = int(base * rng.uniform(*factors)) + 1
    if factors[1] == 0:
        value = domain.low or 0 if domain.counts_cycles else int(base * rng.uniform(0, 0.2))
    value = min(value, max(2 * usual, base), 300 if domain.counts_cycles else value)
    whole = max(domain.scale // 10, 1)
    value = value // whole * whole
    return value if domain.admits(value) else parameter.default
