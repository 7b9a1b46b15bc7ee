import pytest

from proofs.model import spec
from scmt.api import BadInput, Unit, check

LATE = spec.ROOT / "scmt/examples/logs/late_trip.csv"


@pytest.mark.parametrize("reference", [False, True])
def test_levels_persist_and_outputs_are_in_human_units(reference):
    unit = Unit("roll_away", {"Param_TF_s": 0.3}, reference)
    assert unit.step() == {"TF": True, "Errore_Roll_Away": False}
    assert unit.step({"v": 1}, s=0.1 + 0.2)["Errore_Roll_Away"] is True
    assert unit.step(V=3)["TF"] is False
    assert unit.step(v=None)["TF"] is False


def test_an_event_lasts_one_cycle_and_the_clock_runs_on():
    unit = Unit("line")
    assert unit.step(Ora="21:59:59", G_GDF_ATTUALE="I")["Attiva_Kr"] is True
    now = unit.step(V_RIDOTTA_ATTUALE=30.5, T_INIZIO_RIDOTTA="22:00", T_FINE_RIDOTTA="06:00")
    assert (now["Attiva_Kr"], now["Tetto_Riduzione"]) == (False, "Nessun Vincolo")
    assert [unit.step()["Tetto_Riduzione"] for _ in range(9)][-2:] == ["Nessun Vincolo", 30.5]


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({"vv": 1}, "The nearest valid name is v"),
        ({"TF": 1}, "TF is not an input of roll_away, but an output"),
        ({"V": 2}, "v is given twice"),
        ({"s": float("nan")}, "s: 'nan' is not a number"),
        ({"s": 1 << 20_000}, "is not a number"),
        ({"s": 1}, "s runs backwards"),
    ],
)
def test_a_refused_step_changes_nothing(inputs, message):
    unit = Unit("roll_away")
    unit.step(s=2)
    with pytest.raises(BadInput, match=message):
        unit.step({"v": 50}, **inputs)
    assert unit.step()["TF"] is True


def test_only_a_conforming_log_is_true(tmp_path):
    assert check(str(LATE), lag=0.2)
    assert not check(LATE)
    assert "Stato_TT is recorded as INIZIALE" in repr(check(LATE))
    cut = tmp_path / "cut.csv"
    cut.write_text(LATE.read_text().partition("5.2")[0])
    result = check(cut, lag=0.2)
    assert (bool(result), result.status) == (False, "undecided")
    with pytest.raises(BadInput, match="assumption"):
        check(LATE, config={"T_funzione_min": 9})


def test_a_unit_takes_the_names_of_the_documents():
    unit = Unit("train_trip")
    unit.step({"Modalità operativa": "RSC+CMT"}, Codici_RSC_Filtrati=75)
    assert unit.step(Q_CONSISTENZA="Dati parziali", Inib_TT=True)["Stato_TT"] == "INIZIALE"
    assert unit.step(Q_CONSISTENZA="Dati parziali", Inib_TT=False)["Stato_TT"] == "FRENATURA"


def test_a_tolerance(tmp_path):
    (log := tmp_path / "log.csv").write_text("# block: odometry\nt,Impulsi_1,v\n0,0,1.5")
    assert (bool(check(log)), bool(check(log, tolerance={"v": 2}))) == (False, True)
