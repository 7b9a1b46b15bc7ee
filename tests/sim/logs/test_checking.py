import pytest
from hypothesis import given
from hypothesis import strategies as st

from proofs.model import spec
from proofs.model.errors import BadInput
from sim.logs.checking.allowance import Allowance, allowance_from
from sim.logs.checking.comparison import Comparison
from sim.logs.checking.judges import Kind
from sim.logs.checking.verdict import check_log
from sim.logs.reading.log import Options, open_log
from sim.logs.writing import write_trace
from sim.stepper import power_on

LEVEL, EVENT = spec.interface("roll_away").outputs


def verdict(signal, expected, recorded, lag):
    """One character is one cycle, and a dot is an empty cell."""
    comparison = Comparison([signal], Allowance(lag))
    for cycle, (due, cell) in enumerate(zip(expected, recorded, strict=True)):
        comparison.see(cycle, (int(due),), [] if cell == "." else [(cycle, (int(cell),))])
    comparison.finish()
    return [
        (kind.value, cycle)
        for cycle in sorted(comparison.found)
        for _, kind in comparison.found[cycle]
    ]


@pytest.mark.parametrize(
    ("signal", "expected", "recorded", "lag", "found"),
    [
        (LEVEL, "001111", "000011", 2, []),
        (LEVEL, "001111", "000001", 2, [("differs", 4)]),
        (LEVEL, "001111", "011111", 2, [("differs", 1)]),
        (LEVEL, "001111", "001011", 2, [("differs", 3)]),
        (LEVEL, "0100000", "0000000", 3, [("differs", 1)]),
        (LEVEL, "0100000", "0.00000", 3, []),
        (LEVEL, "0111100", "00....0", 1, [("undecided", 1)]),
        (LEVEL, "011111", "00...1", 2, [("undecided", 1)]),
        (LEVEL, "011111", "00.1..", 2, []),
        (LEVEL, "000011", "000000", 3, [("undecided", 4)]),
        (EVENT, "010000", "000100", 2, []),
        (EVENT, "010000", "000010", 2, [("differs", 1), ("differs", 4)]),
        (EVENT, "010000", "000000", 2, [("differs", 1)]),
        (EVENT, "010000", ".0...0", 2, [("differs", 1)]),
        (EVENT, "010000", "011000", 2, [("differs", 2)]),
        (EVENT, "011000", "001000", 2, [("differs", 2)]),
        (EVENT, "010000", "0.0000", 0, [("unseen", 1)]),
        (EVENT, "000010", "000000", 2, [("undecided", 4)]),
    ],
)
def test_the_lag_excuses_what_is_late_and_nothing_else(signal, expected, recorded, lag, found):
    assert verdict(signal, expected, recorded, lag) == found


bits = st.text("01", min_size=1, max_size=14)


@given(st.sampled_from([LEVEL, EVENT]), bits, st.integers(0, 3), st.integers(0, 2))
def test_a_delayed_copy_conforms(signal, pattern, delay, spare):
    rest = "0" * delay
    assert verdict(signal, pattern + rest + rest, rest + pattern + rest, delay + spare) == []


@given(bits, bits, st.integers(0, 4))
def test_a_full_log_conforms_only_with_every_edge_and_every_event(expected, recorded, lag):
    expected, recorded = expected.ljust(20, "0"), recorded.ljust(20, "0")
    if not verdict(EVENT, expected, recorded, lag):
        assert expected.count("1") == recorded.count("1")
    if not verdict(LEVEL, expected, recorded, lag):
        assert f"0{expected}".count("01") == f"0{recorded}".count("01")
    assert lag or (expected == recorded) == (not verdict(LEVEL, expected, recorded, 0))


@pytest.mark.parametrize(
    ("signal", "expected", "rows", "differs"),
    [
        (EVENT, "010", ["0", "0100", "0000"], False),
        (EVENT, "010", ["0", "0011", "1100"], False),
        (EVENT, "000", ["0", "0100", "0000"], True),
        (EVENT, "010", ["0", "1010", "0000"], True),
        (LEVEL, "011", ["0", "0011", "1111"], False),
        (LEVEL, "011", ["0", "0011", "1011"], True),
    ],
)
def test_rows_within_one_cycle(signal, expected, rows, differs):
    comparison = Comparison([signal], Allowance())
    for cycle, (due, cells) in enumerate(zip(expected, rows, strict=True)):
        comparison.see(cycle, (int(due),), [(n, (int(cell),)) for n, cell in enumerate(cells)])
    assert [kind for found in comparison.found.values() for _, kind in found] == [
        Kind.DIFFERS
    ] * differs


@pytest.fixture
def check(tmp_path):
    def check(text, lag="0", *tolerances):
        (tmp_path / "log.csv").write_text(text, "utf-8")
        return check_log(tmp_path / "log.csv", Options(), allowance_from(lag, tolerances))

    return check


CREEP = "# block: roll_away\nt,v,s,Errore_Roll_Away\n0,0,0,0\n1,1,5,{}\n1.1,,,{}\n2,,,0\n"


def test_a_missing_event_breaks_the_invariant_behind_it(check):
    report = check(CREEP.format(0, 0), "0.3")
    first = report.divergences[0]
    assert (report.status, first.line, first.t, first.expected, first.recorded) == (
        "differs",
        4,
        1.0,
        "1",
        "0",
    )
    assert "creeping_from_rest_raises_the_error" in [v.name for v in report.violations]
    assert "UC8.32" in first.requirements
    assert report.context[-1] == ["4", "1.0", "1", "5", "1", "0"]


def test_an_invariant_that_needs_an_unrecorded_output_says_so(check):
    head = "# block: train_trip\nt,Q_CONSISTENZA,V_ESECUZIONE,Stato_TT\n"
    report = check(head + "0,consistenti,0,INIZIALE")
    assert report.divergences[0].requirements == ["UC14.13"]
    assert report.violations[0].assumed == []
    assert ["Inib_SR"] in [violation.assumed for violation in report.violations]


def test_a_late_event_trips_no_monitor(check):
    report = check(CREEP.format(0, 1), "0.1")
    assert (report.status, report.violations, report.unrecorded_outputs) == ("conforms", [], ["TF"])
    assert "V3A8.3" in report.exercised
    assert "V3A8.3" not in check("# block: roll_away\nt,v,TF\n0,50,0").exercised


def test_an_event_in_an_empty_cell_is_pointed_out(check):
    assert "Errore_Roll_Away is due at t = 1.0" in check(CREEP.format("", 0)).remarks[0]


def test_a_log_that_matches_a_bad_reading_still_breaks_an_invariant(check):
    report = check(
        '# block: train_trip\n# config: inactive_mode = "reset"\n'
        "t,Q_CONSISTENZA,V_ESECUZIONE,Modo_Operativo,Stato_TT\n"
        "0,consistenti,0,CMT,FRENATURA\n0.1,,,Manovra,INIZIALE"
    )
    assert (report.status, report.divergence_count, report.violations[0].t) == ("differs", 0, 0.1)


def test_only_a_measured_value_has_a_tolerance(check):
    head = "# block: line\nt,V_RANGO_A_VARIAZIONE,D_RANGO,Q_ITINERARIO_RANGO,"
    head += "Obiettivo_Rango,Obiettivo_Rango_Distanza\n"
    log = head + "0,60,1200,Qualunque,{},{}"
    assert check(log.format(60, 1200.5)).status == "conforms"
    assert check(log.format(60, 1200.6)).status == "differs"
    assert check(log.format(60, 1202), "0", "m=2").status == "conforms"
    assert (
        check(log.format(60, 1200.1), "0", "m=2", "obiettivo rango distanza=0").status == "differs"
    )
    assert check(log.format(60.1, 1200), "0", "km/h=2").status == "differs"
    assert check(log.format(60, "Nessun Vincolo"), "0", "m=2000").status == "differs"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("0.15",), "not a multiple of 0.1 s"),
        (("inf",), "not a number"),
        (("11",), "0 to 10 s"),
        (("0", ["TF=1"]), "'TF' is not a measured output"),
        (("0", ["v=-1"]), "the tolerance of v: '-1' is out of range"),
    ],
)
def test_a_bad_allowance(arguments, message):
    with pytest.raises(BadInput, match=message):
        allowance_from(*arguments)


@pytest.mark.parametrize("text", ["t,v\n0,0", "t,v,TF\n0,0,"])
def test_nothing_to_compare_is_no_pass(check, text):
    with pytest.raises(BadInput, match="there is nothing to compare"):
        check("# block: roll_away\n" + text)


def test_the_whole_unit_is_watched_by_the_invariants_of_its_blocks(check, tmp_path):
    (tmp_path / "in.csv").write_text(
        "t,Impulsi_1,Impulsi_2,G_GDF_ATTUALE,G_GDF_VARIAZIONE,D_GDF,Q_ITINERARIO_GDF\n"
        "0,100,100,I,IX,10,Qualunque\n4,,,,,,"
    )
    with open_log(tmp_path / "in.csv", Options("onboard")) as log:
        step, inputs = power_on("onboard", {}), [row for row, _ in log.cycles()]
    outputs = [step(row) for row in inputs]
    names = [signal.name for signal in log.interface.outputs]
    assert any(row[names.index("GDFVariazione")] for row in outputs)

    def recorded(rows, lag):
        write_trace(tmp_path / "out.csv", log.interface, {}, zip(inputs, rows, strict=False))
        return check((tmp_path / "out.csv").read_text("utf-8"), lag)

    assert recorded(outputs, "0").status == "conforms"
    idle = tuple(signal.default for signal in log.interface.outputs)
    assert recorded([idle, idle, *outputs], "0.2").status == "conforms"
    at = names.index("TF")
    outputs[30] = (*outputs[30][:at], 1, *outputs[30][at + 1 :])
    broken = {(v.block, v.name) for v in recorded(outputs, "0").violations}
    assert ("roll_away", "standstill_means_below_param_tf_v") in broken


TRIP = "# block: train_trip\nt,Q_CONSISTENZA,V_ESECUZIONE,Stato_TT{}\n"


@pytest.mark.parametrize(
    ("heading", "cells", "entry"),
    [
        ("Col7", ("75", "AC"), '"Col7" = "Codice_RSC"'),
        ("X", ("RSC", ""), '"X" = "Modo_Operativo"'),
        ("Pulsante", ("0", "1"), '"Pulsante" = "P_RIC"'),
        ("Porta", ("0", "1"), None),
        ("Nota", ("Test", ""), None),
        ("N", ("1", "2"), None),
    ],
)
def test_an_ignored_column_with_the_values_of_a_missing_input(check, heading, cells, entry):
    text = TRIP.format(f",{heading}") + "0,,,INIZIALE,{}\n1,,,INIZIALE,{}".format(*cells)
    if entry is None:
        assert check(text).ignored_columns == [heading]
        return
    with pytest.raises(BadInput, match="would be left at its default") as refusal:
        check(text)
    assert str(refusal.value).endswith(f"\n[columns]\n{entry}")


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        ("0 1 1 1 2", "coarser than the rows"),
        ("0 0.5 0.5 1 1 1.5 1.5", "coarser than the rows"),
        ("0 0.1 0.2 0.2 0.2 0.5", "coarser than the rows"),
        ("0.001 0.002 0.004", "within one cycle"),
        (" ".join(str(100 * n) for n in range(40)), "look like milliseconds"),
        ("0 1 1 2", None),
        ("0 0 0 0.1 0.1 0.1 0.2", None),
    ],
)
def test_times_that_lose_rows_give_no_verdict(check, times, cause):
    text = TRIP.format("") + "\n".join(f"{time},,,INIZIALE" for time in times.split())
    if cause is None:
        assert check(text).status == "conforms"
        return
    with pytest.raises(BadInput, match=cause):
        check(text)


def test_a_fault_does_not_hide_behind_milliseconds_that_are_read_as_seconds(check):
    head = "# block: train_trip\n{},Q_CONSISTENZA,V_ESECUZIONE,TF,Fine_Rec_Emerg,P_RIC,Stato_TT\n"
    rows = (
        "0,consistenti,0,0,,0,FRENATURA\n3000,,,1,,,\n4000,,,,1,,\n5000,,,,,1,\n6000,,,,,0,RIARMO"
    )
    found = [check(head.format(time) + rows).status for time in ("t", "t [ms]", "t [s]")]
    assert found == ["undecided", "differs", "conforms"]


def test_on_change_holds_a_level_and_takes_an_empty_event_as_absent(check):
    trip = TRIP.format("") + "0,,,{}\n5,consistenti,0,{}\n8,,,{}"
    for cells, status in (
        (("INIZIALE", "FRENATURA", ""), "conforms"),
        (("", "FRENATURA", ""), "conforms"),
        (("INIZIALE", "", "FRENATURA"), "differs"),
        (("", "", "FRENATURA"), "differs"),
    ):
        assert check("# outputs: on change\n" + trip.format(*cells)).status == status
    assert check("# outputs: on-change\n" + CREEP.format("", "")).status == "differs"
    assert check(CREEP.format("", "")).unseen_changes == {"Errore_Roll_Away": 1}
    assert check(trip.format("INIZIALE", "", "FRENATURA")).unseen_changes == {"Stato_TT": 1}
    assert check(trip.format("INIZIALE", "", "FRENATURA"), "3").unseen_changes == {}
    assert check(trip.format("", "FRENATURA", "")).unseen_changes == {}


def test_a_missing_distance_or_clock_is_not_made_up(check):
    with pytest.raises(BadInput, match='"X" = "s"'):
        check("# block: roll_away\nt,v,X,Errore_Roll_Away\n0,0,0,0\n10,1,3,0\n20,1,6,0")
    with pytest.raises(BadInput, match='"Vel" = "v"'):
        check("# block: onboard\nt,Vel,P_RIC,TF\n0,60,0,0")
    with pytest.raises(BadInput, match="do not give the time of day"):
        check(
            "t,V_RIDOTTA_ATTUALE,T_INIZIO_RIDOTTA,T_FINE_RIDOTTA,Tetto_Riduzione\n"
            "1741995000,60,23:00,23:59,Nessun Vincolo"
        )


def test_a_lag_does_not_move_the_blame(check):
    sparse = TRIP.format("") + "0,,,INIZIALE\n5,consistenti,0,INIZIALE\n8,,,INIZIALE"
    for lag in ("0", "0.3"):
        assert check(sparse, lag).divergences[0].requirements == ["UC14.13"]


def test_a_long_log_is_monitored_to_its_end(check):
    """The monitors then run a program that takes the signals which never changed as constants."""
    report = check(
        '# block: train_trip\n# config: inactive_mode = "reset"\n'
        "t,Q_CONSISTENZA,V_ESECUZIONE,Modo_Operativo,Stato_TT\n0,,,CMT,INIZIALE\n"
        "300,consistenti,0,,FRENATURA\n600,,,Manovra,INIZIALE\n900,,,,INIZIALE"
    )
    assert (report.divergence_count, report.violations[0].t) == (0, 600.0)
    assert "UC14.13" in report.exercised
