"""One axle rolls true, and the other does not. The expected results are model-labelled."""

import csv
import json
import re

import pytest

from proofs.model.spec import ROOT
from scmt.api import Unit
from tests.machines.test_estimator import drive, fatal, kmh

CASES = ROOT / "tests/machines/cases"
EARLIER = ROOT / "tests/data/0.1.0-d57d5d1/healthy_axle_blamed.csv"
THEOREM = "a_true_axle_2_keeps_v_within_3_kmh"


@pytest.fixture
def play(scmt):
    def run(name):
        code, out, _ = scmt("run", CASES / f"{name}.csv")
        assert code == 0
        rows = csv.DictReader(line for line in out.splitlines() if not line.startswith("#"))
        return list(rows)

    return run


def first(rows, name):
    return next((float(row["t"]) for row in rows if row[name] != "0"), None)


@pytest.mark.parametrize(
    "name", ["healthy_axle_blamed", "one_diameter_wrong", "blip_at_rest", "wheelspin_at_start"]
)
def test_the_speed_is_at_most_3_kmh_low_and_nothing_is_braked(play, name):
    rows = play(name)
    assert max(float(row["v_reale"]) - float(row["v"]) for row in rows) <= 3
    assert first(rows, "Freno_Emergenza") is None


def test_a_sensor_that_died_at_rest_does_not_vouch_when_the_other_dies(play):
    rows = play("both_sensors_die_must_brake")
    stands_again = next(float(r["t"]) for r in rows if float(r["t"]) > 17 and r["TF"] == "1")
    assert first(rows, "Freno_Emergenza") == 20.5 < stands_again


def test_an_axle_that_keeps_turning_starts_the_distance(play):
    assert first(play("one_axle_turns_no_distance"), "s") == 4.5


def test_four_detached_cables_brake_at_once_and_the_brake_stays_on(play):
    rows = play("four_cables_off_unbraked")
    assert [row["Freno_Emergenza"] for row in rows] == ["0"] * 20 + ["1"] * (len(rows) - 20)


def test_the_brake_for_faulty_channels_ends_with_a_recovery_at_rest():
    unit, faults = Unit("onboard"), dict.fromkeys(("CHA1", "CHB1", "CHA2"), "rumore")
    assert unit.step(faults, Fine_Rec_Emerg=True)["Freno_Emergenza"]
    assert unit.step(dict.fromkeys(faults, "ok"))["Freno_Emergenza"]
    assert not unit.step(Fine_Rec_Emerg=True)["Freno_Emergenza"]


def test_a_grade_from_the_track_beats_one_that_is_reached_in_the_same_cycle(play):
    rows = play("announced_grade_beats_actual")
    assert (rows[8]["GDFVariazione"], {row["di"] for row in rows[8:]}) == ("Ia_F", {"-0.344"})


@pytest.mark.parametrize("axle", [1, 2])
@pytest.mark.parametrize("speed", [3, 40, 400])
@pytest.mark.parametrize("cycles", [1, 35, 60])
def test_a_leap_of_one_axle_from_rest_raises_no_error(axle, speed, cycles):
    pair = (speed, 0) if axle == 1 else (0, speed)
    outputs = drive((5, 0, 0), (cycles, *pair), (900, 0, 0))
    assert (fatal(outputs), outputs[-1]["v"]) == (None, 0)
    assert (max(kmh(outputs)) > 0) == (cycles > 35)


def test_a_gentle_spin_reads_high_and_its_sudden_end_raises_no_error():
    spin = [(1, 60 + 0.3 * n, 60) for n in range(100)]
    outputs = drive((10, 60, 60), *spin, (100, 60, 60))
    assert max(kmh(outputs)) > 85 and min(kmh(outputs)) > 59
    assert (fatal(outputs), kmh(outputs)[-1]) == (None, pytest.approx(60, abs=0.4))


def violated(scmt, log, tmp_path):
    assert scmt("check", log, "--json", tmp_path / "r.json")[0] == 1
    (result,) = json.loads((tmp_path / "r.json").read_text())["logs"]
    return " ".join(json.dumps(each) for each in result["violations"])


def test_check_finds_the_theorem_broken_on_the_earlier_release(scmt, tmp_path):
    found = violated(scmt, EARLIER, tmp_path)
    assert THEOREM in found and "a_true_axle_allows_no_false_standstill" in found
    assert "a_true_axle_1_keeps" not in found


def test_check_finds_that_without_the_true_speed_too(scmt, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text(EARLIER.read_text().replace("true speed [km/h]", "remark"))
    assert "v_is_within_3_kmh_of_any_train" in violated(scmt, log, tmp_path)


@pytest.mark.parametrize("cell", ["-4", "9000", "no fix"])
def test_a_true_speed_that_cannot_be_read_refuses_no_log(scmt, tmp_path, cell):
    log = tmp_path / "log.csv"
    log.write_text(f"# block: odometry\nt,Impulsi_1,v,true speed\n0,0,0,0\n0.1,0,0,{cell}\n")
    code, out, _ = scmt("check", log)
    assert code == 0
    assert re.search(r"ignored\.\s+\S*log.csv:4", out)


def test_a_user_may_declare_a_true_speed_with_another_range(scmt, tmp_path):
    own = tmp_path / "own.toml"
    own.write_text(
        'block = "odometry"\n[environment]\ntrue_speed = { min = "0 km/h", max = "90 km/h" }\n'
        '[[requirement]]\nid = "H"\nwhen = "true_speed > 5"\nthen = "v > 0"\n'
    )
    assert scmt("prove", "H", "--properties", own, "--traces", tmp_path)[0] == 1
    trace = (tmp_path / "odometry.H.csv").read_text()
    assert "true_speed" in trace and "v_reale" not in trace


@pytest.mark.parametrize(("pulses", "code"), [(18, 0), (17, 1)])
def test_a_configuration_shows_whether_the_theorem_covers_a_vehicle(scmt, tmp_path, pulses, code):
    vehicle = tmp_path / "vehicle.toml"
    vehicle.write_text(f"DR2 = 920\nIG2 = {pulses}\n")
    found, out, _ = scmt("prove", THEOREM, "--config", vehicle)
    assert (found, "VACUOUS" in out) == (code, bool(code))
