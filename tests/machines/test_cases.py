"""Runs in which the model once parted from the text. The expected results are model-labelled."""

import csv
from pathlib import Path

import pytest

from scmt.api import Unit

CASES = Path(__file__).parent / "cases"


@pytest.fixture
def play(scmt, tmp_path):
    """Runs a trace or a scenario. Gives its cycles, each a row by column."""

    def run(name):
        command = "simulate" if name.endswith(".toml") else "run"
        assert scmt(command, CASES / name, "--out", tmp_path / "out.csv")[0] == 0
        lines = (tmp_path / "out.csv").read_text(encoding="utf-8").splitlines()
        return list(csv.DictReader(line for line in lines if not line.startswith("#")))

    return run


def first(rows, name):
    """When a signal first is on."""
    return next((float(row["t"]) for row in rows if row[name] == "1"), None)


def stays_on(rows, name):
    return {row[name] for row in rows if float(row["t"]) >= first(rows, name)} == {"1"}


@pytest.mark.parametrize("name", ["four_channels_stuck.csv", "four_cables_detached.csv"])
def test_four_silent_channels_are_an_error_at_once_and_fatal_after_tmin_odo_fail(play, name):
    rows = play(name)
    assert first(rows, "Errore_Canale_odometrico") == first(rows, "Freno_Emergenza") == 5
    assert first(rows, "Errore_Fatale_Odometria") == 25
    assert stays_on(rows, "Errore_Canale_odometrico") and stays_on(rows, "Freno_Emergenza")
    assert {(row["v"], row["TF"]) for row in rows[:251]} == {("40", "0")}


def test_a_channel_that_stuck_in_motion_is_still_faulty_at_rest():
    unit, stuck = Unit("odometry"), {"CHA1": "incollaggio", "CHB1": "incollaggio"}
    assert not unit.step(stuck)["Anomalia_CHA1"]
    unit.step(Impulsi_2=1)
    cycles = [unit.step(Impulsi_2=0) for _ in range(200)]
    assert all(cycle["v"] == 0 and cycle["Anomalia_CHA1"] for cycle in cycles)
    assert [cycle["Errore_Fatale_Odometria"] for cycle in cycles[-2:]] == [False, True]


def test_a_leap_from_40_to_400_is_fatal_and_never_believed(play):
    rows = play("impossible_dynamics.csv")
    assert first(rows, "Errore_Fatale_Odometria") == 8.5
    assert max(float(row["v"]) for row in rows) == 40


def test_locked_wheels_keep_the_brake_of_a_trip_on(play):
    rows = play("locked_wheels.toml")
    assert first(rows, "Errore_Fatale_Odometria") < first(rows, "TF")
    assert stays_on(rows, "Freno_Emergenza")


def test_a_faulty_channel_does_not_halve_the_speed_while_the_filter_runs(play):
    rows = play("channel_half_speed.csv")
    assert first(rows, "Escluso_CHA1") == 6.4
    speeds = [float(row[name]) for row in rows for name in ("v1d", "v2d", "v_stimata")]
    assert speeds == pytest.approx([100.15] * len(speeds), abs=0.01)


def test_each_train_datum_asks_for_pgos_and_only_some_for_kr(play):
    rows = play("train_data.csv")
    assert [float(row["t"]) for row in rows if row["Attiva_PGOS"] == "1"] == [0, 1, 2, 3]
    assert [float(row["t"]) for row in rows if row["Attiva_Kr"] == "1"] == [0, 3]


def test_a_reduction_asks_for_pgos():
    asked = Unit("line").step(V_RIDOTTA_ATTUALE=80)
    assert (asked["Attiva_PGOS"], asked["Attiva_Kr"]) == (True, False)


def test_the_old_rank_distance_counts_from_the_last_pi(play):
    last = play("non_noto_distance.csv")[-1]
    assert (last["s"], last["Obiettivo_Rango_Distanza"]) == ("600", "800")


def test_the_old_grade_distance_counts_from_the_last_pi():
    unit = Unit("line")
    unit.step(G_GDF_VARIAZIONE="IV", D_GDF=800)
    assert unit.step(s=600, G_GDF_VARIAZIONE="IV")["Obiettivo_Gdf_Distanza"] == 800
    assert [unit.step(s=s)["GDFVariazione"] for s in (800, 1400)] == ["Non Noto", "IV"]


def test_a_rank_target_whose_speed_is_non_noto_is_cancelled(play):
    """Algoritmo 2-2 erases the distance, so the speed that comes later has none."""
    rows = play("non_noto_is_not_nessun_vincolo.csv")
    assert [row["Obiettivo_Rango"] for row in rows] == ["Nessun Vincolo"] * 3


@pytest.mark.parametrize(
    ("kind", "speed", "shown"),
    [
        ("RANGO", {"V_RANGO_A_VARIAZIONE": 60}, "Obiettivo_Rango_Distanza"),
        ("GDF", {"G_GDF_VARIAZIONE": "IV"}, "Obiettivo_Gdf_Distanza"),
    ],
)
@pytest.mark.parametrize(
    ("earlier", "distance"), [(None, "Nessun Vincolo"), ("packet", 1000), ("reset", 1000)]
)
def test_a_new_route_passes_over_a_speed_of_nessun_vincolo_only(
    kind, speed, shown, earlier, distance
):
    """A packet for the other route, or a reset, turns Non Noto into Nessun Vincolo."""
    unit, route = Unit("line"), f"Q_ITINERARIO_{kind}"
    unit.step(
        {route: "DV" if earlier == "packet" else None},
        QItinerario="CT",
        Reset_Piano_Linea=earlier == "reset",
    )
    unit.step({f"D_{kind}": 1000, route: "CT"})
    unit.step(QItinerario="DV")
    assert unit.step(speed | {route: "Qualunque"})[shown] == distance


def test_hours_that_come_without_a_speed_are_stored(play):
    rows = play("reduction_hours_ignored.csv")
    assert [row["Tetto_Riduzione"] for row in rows] == ["Nessun Vincolo", "60", "60"]


@pytest.mark.parametrize("speed", [None, "No Limiti"])
def test_hours_that_come_before_the_speed_are_stored(speed):
    unit = Unit("line")
    unit.step(V_RIDOTTA_ATTUALE=speed, T_INIZIO_RIDOTTA="22:00", T_FINE_RIDOTTA="06:00")
    assert unit.step(Ora="12:00:00", V_RIDOTTA_ATTUALE=60)["Tetto_Riduzione"] == "Nessun Vincolo"
    assert unit.step(Ora="23:00:00")["Tetto_Riduzione"] == 60


def test_a_signal_passed_in_gestione_errori_is_acknowledged_on_leaving_it(play):
    rows = play("danger_in_gestione_errori.csv")
    assert (first(rows, "Proc_Emerg"), first(rows, "L_RIC")) == (1, 5)


@pytest.mark.parametrize(
    ("tip", "dapp", "expires"),
    [("TAG", None, True), ("TAG", "Neutro", False), ("Linea", None, False)],
)
def test_a_tag_without_dapp_starts_the_distance_again(tip, dapp, expires):
    unit = Unit("appointment")
    unit.step(TIP="Segnale", DAPP=1000, TOLL=50)
    unit.step(s=400, TIP=tip, DAPP=dapp)
    assert [unit.step(s=s)["Proc_Emerg"] for s in (1450, 1451)] == [False, expires]


def test_a_train_that_reverses_within_a_cycle_stops_and_rolls_back(scmt):
    out = scmt("simulate", CASES / "roll_back.toml")[1]
    assert out.index("Train: stops") < out.index("Train: starts to roll back")
