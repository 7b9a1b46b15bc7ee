"""Text that is not read may state a unit or a zone. That must not let a faulty unit conform."""

import hashlib
import io
import json
from pathlib import Path

import pytest

from tests.sim.logs.reading.test_recorders import outcome, write

pytestmark = pytest.mark.usefixtures("in_scratch_folder")

HEAD, ROWS = "t,v,TF\n", "0,0,1\n0.1,1,1\n0.2,2,1\n"  # right in km/h, and wrong in m/s


@pytest.mark.parametrize(
    "text",
    [
        "Velocità in metri al secondo\n" + HEAD + ROWS,
        "Speed in metres per second\n" + HEAD + ROWS,
        "Einheit;m s-1\n" + HEAD + ROWS,
        "# speed in knots\n" + HEAD + ROWS,
        "# speed in ft/s\n" + HEAD + ROWS,
        "# units: SI\n" + HEAD + ROWS,
        "v: factor 3.6\n" + HEAD + ROWS,
        HEAD + "# s,m/s,-\n" + ROWS,
        HEAD + ROWS + "# v in m/s\n",
        HEAD + ROWS + "Speeds are in m/s\n",
        "t,v,TF,v_unit\n" + ROWS.replace("\n", ",m/s\n"),
        "t,signal,value,Einheit\n0,TF,1,\n0,v,0,m/s\n0.2,v,2,m/s\n0.2,TF,1,\n",
    ],
)
def test_a_unit_in_unread_text_is_refused_until_the_column_states_one(text):
    status, message = outcome(text)
    assert (status, "which may be that of column" in message) == ("refused", True), message
    assert outcome(text, '[columns]\n"v" = "v [m/s]"')[0] == "differs"


@pytest.mark.parametrize(
    "text",
    [
        "Creeping at 0.5 metres per second\n" + HEAD + ROWS,
        "v: factor 1, offset 0\n" + HEAD + ROWS,
        "Brake gain 3\n" + HEAD + ROWS,
        "Acceleration in m/s^2\n" + HEAD + ROWS,
        HEAD + "0,0,1\n# the other display shows m/s\n0.1,1,1\n",
        "t,v,s,TF\n# from km 12+300\n0,0,0,1\n",
        "t,v,TF,v_unit\n" + ROWS.replace("\n", ",km/h\n"),
    ],
)
def test_text_that_changes_no_column_is_let_through(text):
    assert outcome(text)[0] == "conforms"


def test_a_column_of_units_can_be_ignored():
    text = "t,v,TF,wind_unit\n" + ROWS.replace("\n", ",m/s\n")
    assert outcome(text, 'ignore = ["wind_unit"]')[0] == "conforms"


@pytest.mark.parametrize(
    ("above", "below", "status"),
    [
        ("", "# all times in UTC\n", "refused"),
        ("Start time,2025-07-14T20:59:50Z\n", "", "refused"),
        ("Start time,2025-07-14T20:59:50+00:00\n", "", "refused"),
        ("Start time,2025-07-14T20:59:50+02:00\n", "", "conforms"),
        ("Shift 08:00:00-22:00:00\n", "", "conforms"),
    ],
)
def test_a_zone_in_unread_text_leaves_the_time_of_day_open(above, below, status):
    table = (
        "timestamp,V_RIDOTTA_ATTUALE,T_INIZIO_RIDOTTA,T_FINE_RIDOTTA,Tetto_Riduzione\n"
        "2025-07-14 20:59:51,80,23:00,05:00,Nessun Vincolo\n"
        "2025-07-14 21:00:05,,,,Nessun Vincolo\n"
    )
    found, message = outcome(above + table + below)
    assert (found, "Add a column Ora" in message) == (status, status == "refused")


def test_what_is_hidden_in_a_folder_is_listed(scmt):
    for name in ("logs/a.csv", "logs/.b.csv", "logs/.day/c.csv"):
        write(HEAD + ROWS, name)
    code, out, _ = scmt("check", "logs")
    assert (code, "1 log:" in out, ".b.csv" in out, ".day" in out) == (0, True, True, True)


def test_a_log_from_standard_input_has_its_digest(scmt, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO(HEAD + ROWS))
    assert scmt("check", "-", "--json", "out.json")[0] == 0
    [log] = json.loads(Path("out.json").read_text())["logs"]
    assert log["sha256"] == hashlib.sha256((HEAD + ROWS).encode()).hexdigest()


@pytest.mark.parametrize("dashes", ["-,-,-\n", "--------\n"])
def test_a_row_of_dashes_below_the_header_is_blank(dashes):
    status, message = outcome(HEAD + dashes + ROWS)
    assert (status, "3 recorded values" in message) == ("conforms", True), message
