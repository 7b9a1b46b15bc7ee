import csv
import json

import itf_py
import pytest
from hypothesis import given
from hypothesis import strategies as st
from vcdvcd import VCDVCD

from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.model.values import parse, show
from sim.logs.reading.log import Options, open_log
from sim.logs.writing import write_trace
from sim.stepper import power_on


def cycles_of(block, changes):
    idle = {signal.name: signal.default for signal in spec.interface(block).inputs}
    step = power_on(block, {})
    return [(row, step(row)) for row in (tuple((idle | change).values()) for change in changes)]


def saved(path, block, cycles, notes=()):
    write_trace(path, spec.interface(block), spec.interface(block).defaults(), cycles, notes)
    return path


TRIP = [{}, {"Q_CONSISTENZA": 1, "V_ESECUZIONE": 0}, {"TF": 1}]


def test_a_csv_reads_back_as_it_was_written(tmp_path):
    changes = [{"Impulsi_1": n // 3, "Impulsi_2": n // 3, "Ora": n % 7} for n in range(450)]
    changes[5] |= {"V_RANGO_A_ATTUALE": 90_500, "G_PENDENZA_DRANGO": -85, "Codice_RSC": 3}
    cycles = cycles_of("onboard", changes)
    with open_log(saved(tmp_path / "a.csv", "onboard", cycles), Options()) as log:
        assert [(i, rows[0][1]) for i, rows in log.cycles(outputs=True)] == cycles
        assert log.settings.values == log.interface.defaults()
        assert log.notices() == []


@given(st.integers(-(10**20), 10**20))
def test_a_number_is_shown_exactly(value):
    domain = next(s.domain for s in spec.interface("odometry").outputs if s.name == "a")
    assert parse(domain, show(domain, value), exact=True) == value


def test_notes_stay_comments(tmp_path):
    notes = ["block: line", "# CONFIG: k = 9", 'a\n0,1\x1b[2J,=1+1; @x,"-2', "\t+1"]
    path = saved(tmp_path / "a.csv", "train_trip", cycles_of("train_trip", TRIP), notes)
    lines = path.read_text("utf-8").splitlines()[: len(notes)]
    assert all(line.startswith("#") and line.isprintable() for line in lines)
    cells = [c for mark in ",;" for row in csv.reader(lines, delimiter=mark) for c in row]
    assert not [cell for cell in cells if cell.strip().startswith(tuple("=+-@"))]
    with open_log(path, Options()) as log:
        assert (log.block, "k" in log.settings.values) == ("train_trip", False)


def test_vcd_is_read_by_another_library(tmp_path):
    path = saved(tmp_path / "a.vcd", "train_trip", cycles_of("train_trip", TRIP), ["$end x"])
    dump = VCDVCD(str(path))
    assert dump["train_trip.inputs.TF"].tv == [(0, "0"), (2, "1")]
    states = dump["train_trip.outputs.Stato_TT"].tv
    assert [(t, int(bits, 2)) for t, bits in states] == [(0, 0), (1, 1), (2, 2)]
    assert [v for _, v in dump["train_trip.inputs.V_ESECUZIONE"].tv] == ["nan", "0", "nan"]
    assert "\nsFRENATURA " in path.read_text("utf-8")
    assert (dump.endtime, dump.timescale["magnitude"], dump.timescale["unit"]) == (3, 100, "ms")
    path = saved(tmp_path / "b.vcd", "roll_away", cycles_of("roll_away", [{}, {"v": 2500}]))
    assert [(t, float(v)) for t, v in VCDVCD(str(path))["roll_away.inputs.v"].tv] == [
        (0, 0),
        (1, 2.5),
    ]


def test_itf_is_read_by_another_library(tmp_path):
    path = saved(tmp_path / "a.itf.json", "train_trip", cycles_of("train_trip", TRIP))
    document = json.loads(path.read_text("utf-8"))
    trace = itf_py.trace_from_json(document)
    assert [state.values["Stato_TT"] for state in trace.states] == [
        "INIZIALE",
        "FRENATURA",
        "RIARMO",
    ]
    assert trace.states[2].values["TF"] is True
    assert trace.states[0].values["T_funzione_max"] == 30
    assert document["states"][1]["V_ESECUZIONE"] == {"#bigint": "0"}
    assert list(document["#meta"]["varTypes"]) == trace.vars
    assert "T_funzione_max" in trace.params
    for state in trace.states:  # as Apalache's reader demands
        assert set(state.values) == set(trace.vars) == {*trace.vars, *trace.params}


def test_a_failure_leaves_the_old_file(tmp_path):
    def failing():
        yield from cycles_of("train_trip", TRIP)
        raise BadInput("no")

    path = tmp_path / "a.csv"
    path.write_text("old")
    with pytest.raises(BadInput):
        saved(path, "train_trip", failing())
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a.csv", "old")]
    with pytest.raises(BadInput, match=r"must end in one of \.csv"):
        saved(tmp_path / "a.xlsx", "train_trip", [])
