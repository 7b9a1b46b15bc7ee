"""Worked examples of line supervision. Each expected value follows from the text by arithmetic."""

import pytest

from scmt.api import Unit

FREE = "Nessun Vincolo"


@pytest.mark.parametrize(
    ("start", "end", "time", "limit"),
    [
        ("22:00", "06:00", "21:59:59", FREE),
        ("22:00", "06:00", "22:00:00", 80),
        ("22:00", "06:00", "00:00:00", 80),
        ("22:00", "06:00", "06:00:00", 80),
        ("22:00", "06:00", "06:00:01", FREE),
        ("06:00", "22:00", "00:00:00", FREE),
        ("06:00", "22:00", "22:00:00", 80),
        ("22:00", "24:00", "00:00:00", 80),
        ("22:00", "24:00", "00:00:01", FREE),
        ("09:00", "09:00", "03:00:00", 80),
    ],
)
def test_a_reduction_keeps_its_hours(start: str, end: str, time: str, limit: int | str) -> None:
    unit = Unit("line")
    unit.step(V_RIDOTTA_ATTUALE=80, T_INIZIO_RIDOTTA=start, T_FINE_RIDOTTA=end)
    assert unit.step(Ora=time)["Tetto_Riduzione"] == limit


@pytest.mark.parametrize(("length", "tx"), [(0, 3.5), (200, 4.7), (650, 7.4), (0.1, 3.5)])
def test_the_alert_time(length: float, tx: float) -> None:
    """For 650 m: 2 + 1.5 + 1.2 × 3.25 s. For 0.1 m, the 0.6 ms are rounded away."""
    unit = Unit("line", {"tPDC_CMT": 2, "t": 1.5, "k": 1.2})
    assert unit.step(LFrenCalc=length)["Tx"] == tx


@pytest.mark.parametrize(
    ("reading", "signal", "limit"),
    [
        ("remaining", 601, 60),
        ("remaining", 600, FREE),
        ("as_received", 601, FREE),
        ("as_received", 1001, 60),
    ],
)
def test_a_diverging_warning_cancels_a_target_from_the_signal_on(
    reading: str, signal: int, limit: int | str
) -> None:
    """Sent 1000 m ahead, the target is 600 m away after 400 m."""
    unit = Unit("line", {"target_distance": reading})
    unit.step(QItinerario="CT", V_RANGO_A_VARIAZIONE=60, D_RANGO=1000, Q_ITINERARIO_RANGO="CT")
    warned = unit.step(s=400, QItinerario="CT+AvvDV", D_OBIETTIVO=signal)
    assert warned["Obiettivo_Rango"] == limit


def test_losing_dati_rsc_cancels_the_grade_target_but_not_the_rank_target() -> None:
    unit = Unit("line", {"PGOS_alta_V": 110})
    unit.step(QItinerario="CT+AvvDV", D_OBIETTIVO=500, Dati_RSC=True)
    unit.step(V_RANGO_A_VARIAZIONE=60, D_RANGO=900, Q_ITINERARIO_RANGO="CT")
    both = unit.step(G_GDF_VARIAZIONE="V", D_GDF=900, Q_ITINERARIO_GDF="CT")
    assert (both["Obiettivo_Rango"], both["Obiettivo_Gdf"]) == (60, 110)
    lost = unit.step(Dati_RSC=False)
    assert (lost["Obiettivo_Rango"], lost["Obiettivo_Gdf"]) == (60, FREE)


def test_a_grade_target_without_a_speed_is_not_cancelled() -> None:
    unit = Unit("line", {"PGOS_alta_V": FREE, "PGOS_bassa_V": 90})
    unit.step(PPF=80, QItinerario="CT", G_GDF_VARIAZIONE="V", D_GDF=900, Q_ITINERARIO_GDF="CT")
    assert unit.step(PPF=120)["Obiettivo_Gdf"] == FREE
    unit.step(QItinerario="DV")
    assert unit.step(PPF=80)["Obiettivo_Gdf"] == 90


def test_a_farther_target_replaces_a_nearer_and_lower_one() -> None:
    """Algoritmo 2-1 overwrites the one rank target. It is hazardous, and so it is a finding."""
    unit = Unit("line")
    unit.step(V_RANGO_A_VARIAZIONE=10, D_RANGO=500)
    later = unit.step(s=100, V_RANGO_A_VARIAZIONE=30, D_RANGO=2000)
    assert (later["Obiettivo_Rango"], later["Obiettivo_Rango_Distanza"]) == (30, 2000)
    assert unit.step(s=500)["Tetto_Rango"] == FREE


def test_a_grade_is_announced_once_on_arrival() -> None:
    unit = Unit("line")
    sent = unit.step(s=100, G_GDF_VARIAZIONE="IV", D_GDF=250, Q_ITINERARIO_GDF="Qualunque")
    assert sent["Obiettivo_Gdf_Pendenza"] == -35
    cycles = [unit.step(s=s) for s in (349.999, 350, 351)]
    assert [cycle["Attiva_Kr"] for cycle in cycles] == [False, True, False]
    assert [cycle["GDFVariazione"] for cycle in cycles] == ["Non Noto", "IV", "Non Noto"]


def test_a_target_without_a_grade_hides_no_arrival() -> None:
    """The route cancels the target as it is reached, and the next packet names no grade."""
    unit = Unit("line")
    unit.step(QItinerario="DV", G_GDF_VARIAZIONE="IV", D_GDF=250, Q_ITINERARIO_GDF="DV")
    reached = unit.step(s=250, QItinerario="CT", D_GDF=0, Q_ITINERARIO_GDF="Qualunque")
    assert reached["GDFVariazione"] == "IV"


def test_a_new_rank_applies_at_regeneration() -> None:
    unit = Unit("line", {"m_op1": 4, "m_op2": 7})
    unit.step(RANGO="C", V_RANGO_A_ATTUALE=120, V_RANGO_C_ATTUALE=150)
    unit.step(V_RANGO_A_VARIAZIONE=70, V_RANGO_C_VARIAZIONE=90, D_RANGO=800)
    waiting = unit.step(RANGO="A")
    assert (waiting["Tetto_Rango"], waiting["Obiettivo_Rango"]) == (150, 90)
    new = unit.step(s=300, Rigenera_Piano_Linea=True)
    assert [new[f"Tetto_Rango{end}"] for end in ("", "_Allerta", "_Emergenza")] == [120, 124, 127]
    assert (new["Obiettivo_Rango"], new["Obiettivo_Rango_Distanza"]) == (70, 500)
    assert unit.step(RANGO="P", Rigenera_Piano_Linea=True)["Tetto_Rango"] == 120
