import json
import random

import pytest

from scmt import BadInput, Monitor, Unit

LOG = """
block = "roll_away"

[environment]
true_speed = { min = "0 km/h", max = "400 km/h" }

[[requirement]]
id = "SOON"
text = "A stop is shown, and stays shown."
when = "rose(v == 0 km/h)"
then = "TF"
within = "0.2 s"
for = "0.3 s"

[[requirement]]
id = "TRUE"
text = "TF is off above a true 10 km/h."
never = "TF and true_speed > 10 km/h"

[[requirement]]
id = "KNOWN"
text = "TF means a standstill."
never = "TF and v > 0 km/h"
accepted = "The threshold is above zero."
accepted_when = "v < 3 km/h"
"""


@pytest.fixture
def hazards(tmp_path):
    (tmp_path / "log.toml").write_text(LOG)
    return tmp_path / "log.toml"


def test_a_missed_trip_is_reported_in_its_own_cycle():
    monitor = Monitor("train_trip")
    assert monitor.step({}, {"Stato_TT": "INIZIALE"})
    verdict = monitor.step(
        {"Q_CONSISTENZA": "consistenti", "V_ESECUZIONE": 0}, {"Stato_TT": "INIZIALE"}
    )
    (found,) = verdict.divergences
    assert not verdict
    assert (verdict.t, found.signal, found.expected, found.recorded) == (
        0.1,
        "Stato_TT",
        "FRENATURA",
        "INIZIALE",
    )
    assert any("UC14.13" in each.requirements for each in verdict.broken)
    assert "At t = 0.1 s, Stato_TT is recorded as INIZIALE" in repr(verdict)
    assert monitor.result().status == "differs"


@pytest.mark.parametrize("seed", range(8))
def test_it_finds_what_check_finds_in_a_log_of_the_same_cycles(seed, hazards, tmp_path, scmt):
    chance, unit = random.Random(seed), Unit("roll_away")
    monitor, lines, first = Monitor("roll_away", properties=hazards), [], {}
    differs, v, s = [], 0, 0
    for cycle in range(40):
        v, s = chance.choice([v, v, v, 0, 2, 4, 20]), s + chance.choice([0, 1, 2])
        outputs = unit.step(v=v, s=s)
        outputs["TF"] ^= seed > 1 and chance.random() < 0.1
        verdict = monitor.step({"v": v, "s": s, "true_speed": v}, outputs)
        lines.append(f"{cycle / 10},{v},{s},{v},{outputs['TF']:d},{outputs['Errore_Roll_Away']:d}")
        differs += [(found.t, found.signal) for found in verdict.divergences]
        first = {found.name: found.t for found in verdict.broken} | first
    log = tmp_path / "log.csv"
    log.write_text("\n".join(["t,v,s,true_speed,TF,Errore_Roll_Away", *lines]) + "\n")
    stated = ["--inputs", "exact", "--start", "power-on", "--properties", hazards]
    scmt("check", log, *stated, "--json", tmp_path / "r.json")
    (report,) = json.loads((tmp_path / "r.json").read_text())["logs"]
    assert differs == [(found["t"], found["signal"]) for found in report["divergences"]]
    assert bool(differs) == (seed > 1)
    assert first == {found["name"]: found["t"] for found in report["violations"]}
    assert monitor.result().status == report["status"]


def test_an_accepted_breach_is_listed_and_does_not_fail(hazards):
    verdict = Monitor("roll_away", properties=hazards).step({"v": 2, "true_speed": 2}, {"TF": True})
    assert verdict
    assert [found.name for found in verdict.accepted] == ["KNOWN"]


def test_the_result_is_undecided_while_an_entry_waits_or_lacks_its_environment(hazards):
    known, unknown = (Monitor("roll_away", properties=hazards) for _ in range(2))
    assert known.step({"true_speed": 0}, {"TF": True})
    assert "SOON is still open" in repr(known.result())
    assert not known.result()
    for _ in range(4):
        assert known.step({}, {"TF": True})
        assert unknown.step({}, {"TF": True})
    assert known.result()
    assert unknown.result().status == "undecided"
    assert "TRUE is not judged" in unknown.result().message
    assert [found.name for found in known.step({"true_speed": 11}, {"TF": 1}).broken] == ["TRUE"]


def test_a_measured_output_has_the_tolerance_of_check():
    assert Monitor("odometry").step({}, {"v": 0.5})
    assert not Monitor("odometry").step({}, {"v": 0.6})
    assert Monitor("odometry", tolerance={"v": 1}).step({}, {"v": 0.6})


@pytest.mark.parametrize(
    ("outputs", "message"),
    [
        ({"TFF": 1}, "nearest valid name is TF"),
        ({"v": 1}, "It is an input"),
        ({"TF": 7}, "neither"),
    ],
)
def test_a_refused_step_changes_nothing_and_no_output_is_no_pass(outputs, message):
    monitor = Monitor("roll_away")
    with pytest.raises(BadInput, match=message):
        monitor.step({"v": 50}, outputs)
    assert monitor.step({}, {}).t == 0
    with pytest.raises(BadInput, match="nothing to compare"):
        monitor.result()
    assert monitor.step({}, {"TF": True})
