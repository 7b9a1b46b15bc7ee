"""What the tests of the C share: the compiler, journeys, and blocks of their own."""

import os
import random
import shutil
from dataclasses import replace
from functools import cache
from unittest import mock

import pytest
from hypothesis import strategies as st

from proofs.lifter.machine import lift_module
from proofs.model import spec
from proofs.model.system import recording_of
from proofs.model.trace import Trace
from sim.oracle import c_code
from sim.oracle.intervals import range_of
from sim.oracle.watching import Watching
from sim.vectors.bench import Bench
from sim.vectors.journeys import LEG, journey
from sim.vectors.model import Model
from sim.vectors.run import Run
from tests.effort import thorough
from tests.stateful.strategies import is_valid, value_in


def require(found, what):
    """Skips the test if a tool is missing. In CI, it fails the test."""
    if not found:
        stop = pytest.fail if os.environ.get("SCMT_REQUIRE_COMPILER") else pytest.skip
        stop(f"there is no {what}, so the exported C was not tested")


def require_gcc():
    require(shutil.which("gcc"), "gcc on the PATH")


def blocks(*quick):
    """Makes a test for each block. Only those that are named run in the short `make test`."""
    each = [pytest.param(b, marks=() if b in quick else thorough) for b in spec.BLOCKS]
    return pytest.mark.parametrize("block", each)


def code_of_module(module, block):
    """Generates the C of a block that is no part of the specification, and has no properties."""
    machine = lift_module(module, block)
    nothing = Watching(recording_of(machine), [], [], [], [], {})
    with mock.patch.object(c_code, "lift", return_value=machine):
        return c_code.Code(block, machine.interface.defaults(), nothing, "a test")


def plant(code, old, new):
    """Returns a context in which the generated C has a mistake."""
    files, source = code.files(), f"{code.block}.c"
    assert old in files[source]
    files[source] = files[source].replace(old, new)
    return mock.patch.object(code, "files", lambda: files)


@cache
def extreme_in(domain):
    """Usual values, the ends of the range, and the values at which a narrower number would wrap."""
    if not domain.is_number:
        return value_in(domain)
    low, high = range_of(domain, with_specials=False)
    wraps = [s * 2**bits + n for s in (1, -1) for bits in (15, 16, 31, 32, 62) for n in (-1, 0)]
    edges = [n for n in (low, high, low + 1, high - 1, *wraps) if low <= n <= high]
    usual = value_in(replace(domain, low=max(low, -(10**6)), usual=domain.usual or 10**6))
    return st.one_of(usual, st.sampled_from(edges), st.integers(low, high))


def _changes(signals, most):
    pairs = [st.tuples(st.just(s.name), extreme_in(s.domain)) for s in signals]
    return st.lists(st.one_of(pairs), max_size=most).map(dict)


def _rows(inputs, legs):
    """A level keeps its value, an event is raised in the first cycle of its leg, a total grows."""
    levels = {signal.name: signal.default for signal in inputs}
    for changes, cycles in legs:
        now = levels | changes
        now |= {s.name: max(now[s.name], levels[s.name]) for s in inputs if s.never_falls}
        levels |= {s.name: now[s.name] for s in inputs if not s.event}
        yield tuple(now.values())
        yield from [tuple(levels.values())] * (cycles - 1)


def journeys(interface):
    """Draws traces with extreme inputs and parameters."""
    config = _changes(interface.parameters, 3).filter(lambda c: is_valid(interface.block, c))
    leg = st.tuples(_changes(interface.inputs, 6), st.sampled_from((1, 1, 2, 4)))
    rows = st.lists(leg, min_size=6, max_size=16)
    return st.builds(lambda c, legs: Trace(c, tuple(_rows(interface.inputs, legs))), config, rows)


def train_journey(block, legs):
    """Returns a journey of the simulated train, as the test vectors have one."""
    run = Run(Model(block, spec.interface(block).defaults(), Bench()))
    journey(run, random.Random(1), legs * LEG)
    return run.finished("").trace
