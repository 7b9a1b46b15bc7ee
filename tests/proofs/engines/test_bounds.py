"""Stops, against plain stepping of their worst case."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import scmt as api
from proofs.engines.bounds.courses import continued
from tests.effort import thorough
from tools.bench_margins import Stop

pytestmark = pytest.mark.usefixtures("in_scratch_folder")
DEFAULTS = {"Param_TF_v": 3, "Param_TF_s": 5, "T_funzione_min": 0.3, "T_funzione_max": 3}


def test_plain_stepping_gives_the_figures_that_were_worked_out_apart():
    assert Stop(100, 15, 250, 500).stepped() == (677_146, 677_228, 431)


@pytest.mark.parametrize(
    "stop", [Stop(12, 4, 273, 339), pytest.param(Stop(100, 15, 250, 500), marks=thorough)]
)
def test_the_margin_of_a_stop_is_that_of_its_worst_case(stop, tmp_path):
    bound, worst, cycles = stop.stepped()
    log = tmp_path / "stop.toml"
    in_time = stop.text("100 s").partition("[[requirement]]")[2].replace("STOP", "TIME")
    log.write_text(f"{stop.text(f'{bound - 1} mm')}[[requirement]]{in_time}")
    found = api.margin("STOP", "TIME", properties=log, config=DEFAULTS)
    figures = {name: (m["status"], m["bound"], m["worst"]) for name, m in found.margins.items()}
    assert figures == {
        "STOP": ("violated", bound / 1000, worst / 1000),
        "TIME": ("proved", cycles / 10, cycles / 10),
    }
    assert found.exit_code == 1


@given(st.integers(0, 300_000), st.integers(-600, 600))
def test_the_distance_under_a_steady_acceleration_is_guessed_exactly(speed, change):
    distances = [0]
    for cycle in range(200):
        distances.append(distances[-1] + (speed + change * cycle) // 36)
    assert continued(distances[:160], 41) == distances[160:]


def test_a_course_that_has_come_to_rest_is_guessed_to_stay_so():
    assert continued([*range(0, 500, 5), *[500] * 6], 3) == [500] * 3
