"""The odometry against figures worked out from the text, and what no proof can state."""

import math

import pytest

from machines.odometry.parameters import Generatore
from machines.odometry.signals import Guasto
from machines.quantities import KMH, M_S2, METRE
from machines.vocabulary import Grado, Modo
from proofs.model import spec
from proofs.model.signals import encode
from sim.stepper import power_on

INTERFACE = spec.interface("odometry")


def run(*phases, **config):
    """Each phase is (cycles, inputs). Gives the outputs of the last cycle, on the charts."""
    step = power_on("odometry", {name: encode(v) for name, v in config.items()}, reference=True)
    for cycles, inputs in phases:
        assert inputs.keys() <= {signal.name for signal in INTERFACE.inputs}
        row = [encode(inputs.get(signal.name, signal.default)) for signal in INTERFACE.inputs]
        for _ in range(cycles):
            outputs = step(row)
    return {signal.name: value for signal, value in zip(INTERFACE.outputs, outputs, strict=True)}


def both(edges):
    return {"Impulsi_1": edges, "Impulsi_2": edges}


def test_a_cycle_lasts_100_ms():
    """A wheel that makes one turn a cycle makes ten a second."""
    circumference = math.pi * 0.92
    outputs = run((10, both(4 * 80)), DR1=9200, DR2=9200, IG1=80, IG2=80)
    assert outputs["v_stimata"] / KMH == pytest.approx(10 * circumference * 3.6, abs=0.002)
    assert outputs["s"] / METRE == pytest.approx(10 * circumference, abs=0.002)


@pytest.mark.parametrize("git1", Generatore)
@pytest.mark.parametrize("git2", Generatore)
def test_the_sensor_type_is_stored_and_ig_alone_sets_the_speed(git1, git2):
    labels = {parameter.name: parameter.domain.labels for parameter in INTERFACE.parameters}
    assert labels["GIT1"] == labels["GIT2"] == ("magnetico", "ottico")
    assert run((3, both(100)), GIT1=git1, GIT2=git2) == run((3, both(100)))


@pytest.mark.parametrize(
    ("edges", "millimetres", "pulses"),
    [(1, 920, 80), (100, 920, 80), (900, 1250, 100), (37, 760.5, 16), (9000, 840, 1024)],
)
def test_the_rim_speed_is_the_arc_over_the_cycle(edges, millimetres, pulses):
    metres = edges / (4 * pulses) * math.pi * millimetres / 1000
    expected = pytest.approx(metres / 0.1 * 3.6, abs=0.01)
    diameter = round(millimetres * 10)
    assert run((1, both(edges)), DR1=diameter, IG1=pulses)["v1d"] / KMH == expected
    assert run((1, both(edges)), DR2=diameter, IG2=pulses)["v2d"] / KMH == expected


def test_half_the_edges_on_one_channel_give_the_same_speed():
    outputs = run((5, {"Impulsi_1": 50, "Impulsi_2": 100, "CHA1": Guasto.DISTACCO_ALIM}))
    assert outputs["v1d"] / KMH == pytest.approx(32.515, abs=0.002)
    assert outputs["v2d"] / KMH == pytest.approx(32.515, abs=0.002)


@pytest.mark.parametrize(("errodo", "published"), [(0, 33), (0.4, 33), (0.5, 34), (2, 35)])
def test_32_and_a_half_kmh_is_published_with_errodo(errodo, published):
    assert run((1, both(100)), errodo=round(errodo * KMH))["v"] == published * KMH


def test_one_more_edge_each_cycle_settles_at_its_acceleration():
    """An edge is 9.03 mm, so one more in each 0.1 s is 0.903 m/s²."""
    outputs = run(*((1, both(edges)) for edges in range(100, 150)))
    for name in ("a", "a1d", "a2d"):
        assert outputs[name] / M_S2 == pytest.approx(0.903, abs=0.01)


# fmt: off
PER_MILLE = {
    "Ia_A": -4, "Ia_B": 0, "Ia_C": 6, "Ia_D": 12, "Ia_E": 18, "Ia_F": 24,
    "I": -6, "II": -8, "III": -11, "IV": -14, "V": -16, "VI": -20, "VII": -25, "VIII": -30,
    "IX": -35,
}
# fmt: on


@pytest.mark.parametrize("signal", ["G_GDF_ATTUALE", "GDFVariazione"])
@pytest.mark.parametrize(("grade", "per_mille"), PER_MILLE.items())
def test_di_for_each_grade_of_tabella_2_1(signal, grade, per_mille):
    outputs = run((1, {signal: Grado(grade)}), (2, {}), Ki=90)
    assert outputs["di"] / M_S2 == pytest.approx(0.9 * 9.81 * per_mille / 1000, abs=0.001)


@pytest.mark.parametrize(
    ("mode", "ppf", "dr"),
    [(Modo.CMT, 160, 1.2), (Modo.CMT, 100, 0.78), (Modo.CMTE, 50, 0.43), (Modo.MANOVRA, 50, 1.2)],
)
def test_dr_with_the_default_constants_meets_the_one_known_point(mode, ppf, dr):
    assert run((1, {"Modo_Operativo": mode, "PPF": ppf}))["dr"] / M_S2 == dr
