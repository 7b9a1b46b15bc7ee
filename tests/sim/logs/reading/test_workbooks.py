"""The same cells mean the same in .xlsx, .ods and .xls."""

import tracemalloc

import pytest

from scmt.api import BadInput, check

HEADER = ["t", "Q_CONSISTENZA", "V_ESECUZIONE", "Stato_TT", "Nota"]


def trip(*states):
    packets = [[None, None], ["consistenti", 0], [None, None]]
    rows = enumerate(zip(packets, states, strict=True))
    return [HEADER, *([n / 10, *packet, state] for n, (packet, state) in rows)]


GOOD = trip("INIZIALE", "FRENATURA", "FRENATURA")


@pytest.fixture(params=[".xlsx", ".ods", ".xls"])
def save(request, tmp_path, workbooks):
    return lambda *args: workbooks.save(tmp_path / f"log{request.param}", *args)


def test_a_merged_cell_counts_in_every_row(save):
    assert check(save({"A": GOOD}, [(2, 3, 3)])).message.count("3 recorded values") == 1
    assert (
        "at t = 0.1 s, Stato_TT is recorded as INI" in check(save({"A": GOOD}, [(1, 2, 3)])).message
    )


@pytest.mark.parametrize(("cell", "cause"), [("#N/A", "the error"), ("=1+1", "a formula that")])
def test_a_cell_without_a_value_is_refused_only_where_it_is_read(save, cell, cause):
    with pytest.raises(BadInput, match=rf":3: column 4 \(Stato_TT\): the cell holds {cause}"):
        check(save({"A": trip("INIZIALE", cell, "FRENATURA")}))
    assert check(save({"A": [*GOOD[:-1], [*GOOD[-1], cell]], "B": [["Media", cell]]}))


def test_formats(save, workbooks):
    shown = workbooks.Shown
    header = ["Tempo", "V_RANGO_A_VARIAZIONE", "D_RANGO", "G_PENDENZA_DRANGO", "V_RIDOTTA_ATTUALE"]
    header += ["T_INIZIO_RIDOTTA", "T_FINE_RIDOTTA", "Obiettivo_Rango_Pendenza", "Tetto_Riduzione"]
    packet = [60, 900, shown(-0.012, "0.0%"), 30, shown(23 / 24, "hh:mm"), shown(1, "[h]:mm")]
    for day, code in ((0, "[h]:mm:ss.0"), (45730, "dd/mm/yyyy hh:mm:ss"), (45730, "")):
        before, after = (day + 1 + seconds / 86_400 for seconds in (-0.2, 1.1))
        times = [shown(time, code) if code else time for time in (before, after)]
        rows = [header, [times[0], *packet, -12, 30], [times[1], *[None] * 7, "Nessun Vincolo"]]
        assert "3 recorded values in 14 cycles" in check(save({"A": rows})).message


def test_cover_and_legend_sheets_are_passed_over_and_two_traces_need_a_choice(save):
    legend = [["t", "Tempo dall'accensione"], ["Stato_TT", "Stato"], HEADER]
    sheets = {"Copertina": [["Tempo", "sereno"], [14, 3]], "Legenda": legend, "Prova 1": GOOD}
    assert "Read the sheet 'Prova 1', and not 'Copertina', 'Legenda'" in check(save(sheets)).message
    path = save(sheets | {"Prova 2": trip("INIZIALE", "INIZIALE", "FRENATURA")})
    with pytest.raises(BadInput, match=r"'Prova 1', 'Prova 2' each hold a trace.*--sheet"):
        check(path)
    assert [check(path, sheet=name).status for name in ("prova 1", 4)] == ["conforms", "differs"]
    with pytest.raises(BadInput, match="sheet 'Dati', row 1: move '# config"):
        check(save({"Dati": [["# config: T_funzione_max = 9"]], "Prova": GOOD}))


def test_a_far_off_cell_is_reported_and_takes_no_room(save):
    cells = {(r, n): value for r, row in enumerate(GOOD) for n, value in enumerate(row)}
    path = save({"A": cells | {(2, 250): "x", (65_000, 255): "y"}})
    assert "beyond the header: 2, the first in row 3, column 251" in check(path).message
    tracemalloc.start()
    check(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 65_000 * 255 * 8 / 4  # a quarter of a bare table of that size
