"""Measurements in MDF, as a bench's logger writes them."""

import struct
import sys
from pathlib import Path

import numpy as np
import pytest
from asammdf import MDF, Signal

from scmt.api import BadInput, check
from sim.logs.reading.log import Options, open_log

pytestmark = pytest.mark.usefixtures("in_scratch_folder")

TIMES = np.arange(40) / 10
STATES = {"val_0": 0, "text_0": "INIZIALE", "val_1": 1, "text_1": "FRENATURA"}
STATES |= {"val_2": 2, "text_2": "RIARMO"}


def channel(name, values, times=TIMES, **more):
    return Signal(np.array(values), np.array(times, dtype=float), name=name, **more)


def saved(*groups, version="4.10", **how):
    with MDF(version=version) as mdf:
        for group in groups:
            mdf.append(group, common_timebase=True)
        return mdf.save("log.mf4", overwrite=True, **how)


def trip(states=(0,) * 10 + (1,) * 20 + (2,) * 10, **more):
    """A packet at 1 s trips the train, which stops at 3 s. Each group has its own times."""
    packet = [
        channel("Q_CONSISTENZA", [b"consistenti"], [0.95], encoding="utf-8"),
        channel("V_ESECUZIONE", [0.0], [0.95], unit="m/s"),
    ]
    state = channel("Stato_TT", np.array(states, dtype="u1"), conversion=dict(STATES), **more)
    return [packet, [channel("TF", [0, 1], [0, 2.97])], [state]]


def outcome(path, mapping=""):
    Path("map.toml").write_text(mapping, "utf-8")
    try:
        result = check(path, mapping="map.toml")
    except BadInput as error:
        return "refused", str(error)
    return result.status, " ".join(result.message.split())


def inputs(path, block, name):
    with open_log(path, Options(block)) as log:
        n = [signal.name for signal in log.interface.inputs].index(name)
        return [row[n] for row, _ in log.cycles()]


@pytest.mark.parametrize(("version", "compression"), [("4.10", 0), ("4.20", 2), ("3.30", 0)])
def test_groups_with_their_own_times_are_checked(version, compression):
    saved(*trip(), version=version, compression=compression)
    status, message = outcome(".")
    assert (status, "40 recorded values in 40 cycles" in message) == ("conforms", True)


def test_a_fault_is_found_at_its_sample():
    status, message = outcome(saved(*trip((0,) * 11 + (1,) * 19 + (2,) * 10)))
    assert (status, "log.mf4:11: at t = 1.0 s, Stato_TT" in message) == ("differs", True)


def test_units_and_conversions_apply_and_nothing_is_interpolated():
    speed = channel("v", [0, 25], [0, 0.3], unit="m/s", conversion={"a": 0.1, "b": 0})
    distance = channel("s", np.array([0, 0.1, 0.2], dtype="f4"), [0, 0.1, 0.2], unit="km")
    path = saved([speed], [distance])
    assert inputs(path, "roll_away", "v") == [0, 0, 0, 9000]
    assert inputs(path, "roll_away", "s") == [0, 100_000, 200_000, 200_000]


def test_a_table_may_name_only_the_special_value():
    table = {"val_0": 255, "text_0": "Non Noto", "default_addr": {"a": 5, "b": 0}}
    path = saved([channel("V_ESECUZIONE", [255, 6], [0, 0.1], conversion=table)])
    assert inputs(path, "train_trip", "V_ESECUZIONE") == [-10001, 30_000]


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8", "utf-16-le", "utf-16-be"])
def test_a_text_is_read_in_its_encoding(encoding):
    texts = [text.encode(encoding) for text in ("AC", "120*", "75")]
    path = saved([channel("Codice_RSC", texts, TIMES[:3], encoding=encoding)])
    assert inputs(path, "train_trip", "Codice_RSC") == [0, 3, 1]


def test_a_row_of_another_group_does_not_cut_a_pulse_in_two():
    fast = np.arange(50) / 100
    pulse = channel("Fine_Rec_Emerg", [int(12 <= n < 20) for n in range(50)], fast)
    path = saved([pulse], [channel("TF", [0] * 50, fast + 0.003)])
    assert inputs(path, "train_trip", "Fine_Rec_Emerg") == [0, 0, 1, 0, 0, 0]


def test_an_invalid_sample_is_refused_unless_it_is_mapped():
    path = saved(*trip(invalidation_bits=TIMES == 2))
    assert ":21: channel 'Stato_TT' at t = 2.0 s: the value is unknown" in outcome(path)[1]
    status, message = outcome(path, '[values.Stato_TT]\ninvalid = ""')
    assert (status, "Stato_TT has an unknown value" in message) == ("conforms", True)


@pytest.mark.parametrize(
    ("extra", "refusal"),
    [
        (channel("TT", [0, np.nan], [0, 1]), "channel 'TT' at t = 1.0 s: the value is unknown"),
        (channel("Codice_RSC", [7], [0], conversion={"val_0": 0, "text_0": "AC"}), "gives '7'"),
        (channel("TT", [0], [0], unit="V"), "channel 'TT [V]': the unit 'V' cannot be used"),
        (channel("TT", [0, 0], [0, np.inf]), "channel 'TT': sample 2 has no valid time"),
        (channel("TT", np.zeros((2, 8), "u1"), [0, 1]), "channel 'TT': it holds arrays"),
        (channel("TT", [0], [0], master_metadata=("angle", 2)), "its group has no times"),
        (channel("v_kmh", [0], [0], unit="m/s"), "its name says 'kmh', but its unit is 'm/s'"),
        (channel("TF", [0], [0]), "several channels have this name: 'group2.TF', 'group4.TF'"),
    ],
)
def test_a_channel_that_cannot_be_used_is_refused(extra, refusal):
    status, message = outcome(saved(*trip(), [extra]))
    assert (status, refusal in message) == ("refused", True), message


def test_ignored_channels_are_listed_and_change_nothing():
    others = [channel("TF", [1, 1], [-5, 90]), channel("CAN", np.zeros((2, 8), "u1"), [-5, 90])]
    status, message = outcome(saved(*trip(), others), '[columns]\n"group2.TF" = "TF"')
    assert (status, "in 40 cycles" in message) == ("conforms", True)
    assert "Ignored columns: group4.TF, CAN." in message


def test_a_file_that_is_cut_short_or_unfinalised_is_refused(scmt):
    path = saved(*trip())
    whole = path.read_bytes()
    for size in range(100, len(whole) - 100, len(whole) // 5):
        path.write_bytes(whole[:size])
        code, _, error = scmt("check", path)
        assert (code, "cut short" in " ".join(error.split())) == (2, True), error
    path.write_bytes(b"UnFinMF " + whole[8:])
    assert "did not finalise" in outcome(path)[1]


@pytest.mark.parametrize("compression", [0, 2])
def test_samples_beyond_a_stale_count_are_not_dropped(compression):
    path = saved(*trip(), compression=compression)
    content = bytearray(path.read_bytes())
    struct.pack_into("<Q", content, content.rindex(b"##CG") + 80, 30)
    path.write_bytes(content)
    assert "holds more than the 30 samples" in outcome(path)[1]


def test_links_in_a_circle_are_refused():
    path = saved(*trip())
    content = bytearray(path.read_bytes())
    struct.pack_into("<Q", content, content.rindex(b"##CN") + 24, content.rindex(b"##CN"))
    path.write_bytes(content)
    assert "run in a circle" in outcome(path)[1]


def test_without_asammdf_it_says_what_to_install(monkeypatch):
    path = saved(*trip())
    monkeypatch.setitem(sys.modules, "asammdf", None)
    assert "pip install '.[mdf]'" in outcome(path)[1]


def test_an_output_that_never_repeats_a_value_may_be_stuck():
    def state(values, times):
        return [channel("Stato_TT", np.array(values, dtype="u1"), times, conversion=dict(STATES))]

    inputs = trip()[:2]
    status, message = outcome(saved(*inputs, state([0], [0])))
    assert (status, "--outputs on-change" in message) == ("undecided", True)
    assert outcome(saved(*inputs, state([0, 1, 2], [0, 1, 3])))[0] == "conforms"
    assert outcome(saved(*inputs, state([0, 0, 1, 1, 2], [0, 0.7, 1.4, 2.1, 3.5])))[0] == "conforms"
