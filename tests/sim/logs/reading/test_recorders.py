"""Logs as real recorders and exporters write them."""

import json
import os
from pathlib import Path

import pytest

from scmt.api import BadInput, check

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def write(text, name="log.csv"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text if isinstance(text, str) else "\n".join(text), "utf-8")
    return name


def outcome(text, mapping=None, **options):
    try:
        result = check(write(text), mapping=mapping and write(mapping, "map.toml"), **options)
    except BadInput as error:
        return "refused", str(error)
    return result.status, " ".join(result.message.split())


def chain(shown_for, misses, step=0.1):
    """A PI at 12.5 m announces another at 100 m ± 10, which never comes."""
    yield from ("# block: appointment", "t,s,TIP,DAPP,TOLL,PI_non_trovato_SSC")
    for t in (round(n * step, 2) for n in range(round(8 / step))):
        packet = "Segnale,100,10" if 0.5 <= t < 0.5 + shown_for else ",,"
        yield f"{t},{25 * t + 0.001:.3f},{packet},{int(misses and t > 4.9)}"


@pytest.mark.parametrize("step", [0.1, 0.5])
@pytest.mark.parametrize("shown_for", [1, 99])
def test_a_held_packet_is_not_taken_for_many(shown_for, step):
    correct, faulty = (list(chain(shown_for, misses, step)) for misses in (True, False))
    assert outcome(correct)[0] != "differs"
    assert outcome(faulty)[0] != "conforms"
    assert [outcome(log, events="held")[0] for log in (correct, faulty)] == ["conforms", "differs"]


def test_the_doubt_about_a_repeat_says_what_settles_it():
    status, message = outcome(chain(99, False))
    assert (status, "Line 9 repeats" in message, "--events held" in message) == ("undecided", 1, 1)
    assert outcome(["# events: each-row", *chain(99, False)])[0] == "conforms"


def test_a_fault_that_no_repeat_explains_differs():
    lines = list(chain(99, True))
    lines[10] = lines[10][:-1] + "1"
    assert outcome(lines)[0] == "differs"


def test_a_repeat_is_new_if_the_exporter_lets_packets_go_sooner():
    head = "t,s,TIP,DAPP,TOLL,PI_non_trovato_SSC\n0,0,Segnale,100,10,0\n0.5,12.5,,,,0\n"
    rows = "4,100,Segnale,100,10,0\n8,200,Segnale,100,10,0\n10,250,,,,0"
    assert outcome(head + rows)[0] == "conforms"


def test_a_held_output_event():
    log = "t,v,s,Errore_Roll_Away\n0,0,0,0\n20,1,5.001,1\n20.1,1,5.03,1\n20.2,1,5.06,1"
    found = [outcome(log, events=events)[0] for events in (None, "held", "each-row")]
    assert found == ["undecided", "conforms", "differs"]


def night(heading, before, after, limit):
    """The reduction begins at 23:00 in Italy, between the two times."""
    return (
        f"{heading},V_RIDOTTA_ATTUALE,T_INIZIO_RIDOTTA,T_FINE_RIDOTTA,Tetto_Riduzione\n"
        f"{before},80,23:00,05:00,Nessun Vincolo\n{after},,,,{limit}"
    )


@pytest.mark.parametrize(
    ("heading", "before", "after"),
    [
        ("t", "2025-07-14T20:59:50Z", "2025-07-14T21:00:05Z"),
        ("t", "2025-01-14 21:59:50 UTC", "2025-01-14 22:00:05 UTC"),
        ("t", "2025-03-29T21:59:50Z", "2025-03-29T22:00:05Z"),
        ("t", "2025-03-30T20:59:50Z", "2025-03-30T21:00:05Z"),
        ("t", "2025-10-26T21:59:50Z", "2025-10-26T22:00:05Z"),
        ("t", "2025-07-14T22:59:50+02:00", "2025-07-14T23:00:05+02:00"),
        ("t", "2025-07-14T21:59:50+01:00", "2025-07-15T02:30:05+0530"),
        ("Time [UTC]", "2025-07-14 20:59:50", "2025-07-14 21:00:05"),
        ("t", "2025-07-14 22:59:50", "2025-07-14 23:00:05"),
    ],
)
def test_a_stamp_in_any_zone_gives_the_time_in_italy(heading, before, after):
    found = [outcome(night(heading, before, after, v))[0] for v in ("80", "Nessun Vincolo")]
    assert found == ["conforms", "differs"]


@pytest.mark.parametrize(
    ("above", "heading", "before", "after"),
    [
        ("", "Time (UTC)", "20:59:50", "21:00:05"),
        ("# All times are UTC.\n", "t", "2025-07-14 20:59:50", "2025-07-14 21:00:05"),
        ("", "t", "2025-07-14 22:59:50 CET", "2025-07-14 23:00:05 CET"),
    ],
)
def test_a_zone_that_leaves_the_hour_open_is_refused(above, heading, before, after):
    status, message = outcome(above + night(heading, before, after, "Nessun Vincolo"))
    assert (status, "Add a column Ora" in message) == ("refused", True)


@pytest.mark.parametrize(("heading", "cell"), [("tz", "+00:00"), ("Base", "UTC")])
def test_a_zone_in_a_column_of_its_own_is_not_passed_over(heading, cell):
    times = (f"{cell},2025-07-14 {time}" for time in ("20:59:50", "21:00:05"))
    assert "Add a column Ora" in outcome(night(f"{heading},t", *times, "Nessun Vincolo"))[1]


def test_an_unknown_unit_above_the_header_is_refused():
    assert "'kn' cannot be used" in outcome("s,kn,-\nt,v,TF\n0,0.5,1\n1,2,1")[1]


def test_a_second_time_column_in_whole_seconds_is_no_count_of_rows():
    assert "seems to hold times" in outcome("t,v,Zeit [s],TF\n0,0,1,1\n1,5,2,0\n2,5,3,0")[1]


def speeding_up(header, row, count=40):
    """TF falls at 1.5 s, as it should."""
    return [header, *(row(n / 10, 0.2 * n + 0.001, int(n < 15)) for n in range(count))]


@pytest.mark.parametrize(
    ("header", "row", "status"),
    [
        ("t,v,Time.1,TF", lambda t, v, f: f"{t},{v},{t + 0.5},{f}", "refused"),
        ("t,v,X2,TF", lambda t, v, f: f"{t},{v},{1000 * t + 200:.0f},{f}", "refused"),
        ("t,v,TF,when", lambda t, v, f: f"{t},{v},{f},{t * 1.1}", "refused"),
        ("t,v,B,TF", lambda t, v, f: f"{t},{v}," + (f"{9 * t},1" if t < 1 else ","), "refused"),
        ("t,v,Uhr,TF", lambda t, v, f: f"{t},{v},08:00:0{t},{f}", "refused"),
        ("t,v,Time.1,TF", lambda t, v, f: f"{t},{v},{t + 0.002},{f}", "conforms"),
        ("t,Orario,v,TF", lambda t, v, f: f"{t},08:00:0{t},{v},{f}", "conforms"),
        ("t,v,N,TF", lambda t, v, f: f"{t},{v},{10 * t:.0f},{f}", "conforms"),
        ("t,v,Corsa [m],TF", lambda t, v, f: f"{t},{v},{t + 0.5},{f}", "conforms"),
    ],
)
def test_a_second_time_column(header, row, status):
    found, message = outcome(speeding_up(header, row))
    assert (found, "seems to hold times" in message) == (status, status == "refused")
    ignored = (
        f'ignore = ["{header.replace("t,", "").replace("v,", "").replace("TF", "").strip(",")}"]'
    )
    assert outcome(speeding_up(header, row), ignored)[0] == "conforms"


@pytest.mark.parametrize(
    ("above", "status"),
    [
        ("s,m/s,-", "differs"),
        ("Unità,m/s,", "differs"),
        (",[m/s],\nProva 3,,", "differs"),
        ("s,km/h,bool", "conforms"),
        ("Units,s,m/s,-", "differs"),
        ("# units: s, m/s, -", "refused"),
        ("Canale 1,v,m/s,0,100", "refused"),
        ("The speed is in mph.", "refused"),
        ("# times in ms", "refused"),
        ("Scale,0.1,1", "refused"),
        ("Unit,SSC-042,\nVelocità massima 30 m/s\nDurata [min],5\nOffset,0,0", "conforms"),
    ],
)
def test_units_above_the_header_are_used_or_refused(above, status):
    assert outcome(f"{above}\nt,v,TF\n0,0.5,1\n1,1.5,1")[0] == status
    if status == "refused":
        assert outcome(f"{above}\nt [s],v [km/h],TF\n0,0.5,1\n1,1.5,1")[0] == "conforms"


def test_each_parameter_that_a_log_sets_is_named(scmt):
    config = "# config: Param_TF_s = 500\n# config: Param_TF_v = 3\n"
    log = write(config + "t,v,s,Errore_Roll_Away\n0,0,0,0\n100,2,55,0")
    code, out, _ = scmt("check", log, "--json", "r.json")
    assert (code, "Param_TF_s = 500 m (default 5 m)" in out, "Param_TF_v" in out) == (0, True, True)
    entry = json.loads(Path("r.json").read_text())["logs"][0]
    assert entry["own_parameters"] == {"Param_TF_s": "500 m", "Param_TF_v": "3 km/h"}
    assert "Param_TF_s" not in check(log, config={"Param_TF_s": 600}).message


def press(stamp, released):
    """A trip is acknowledged. The rows are cycles, and a correct unit lets go in row 30."""
    yield "t,Q_CONSISTENZA,V_ESECUZIONE,TF,Fine_Rec_Emerg,P_RIC,Stato_TT"
    for n in range(37):
        state = "FRENATURA" if 5 <= n < 12 else "RIARMO" if 12 <= n < released else "INIZIALE"
        packet = "consistenti,0" if n == 5 else ","
        yield f"{stamp(n):.3f},{packet},{int(n >= 12)},{int(n == 15)},{int(23 <= n < 30)},{state}"


@pytest.mark.parametrize(
    "stamp",
    [
        lambda n: -(-n * 64 // 10) / 64,
        lambda n: n * 100 // 55 * 0.055,
        lambda n: n / 10 + 0.04 * (n % 3 == 2),
    ],
)
def test_one_row_for_each_cycle_by_a_clock_that_jitters(stamp):
    assert outcome(press(lambda n: n / 10, 30))[0] == "conforms"
    assert outcome(press(stamp, 30))[0] == "conforms"
    for released in (29, 31):
        assert outcome(press(stamp, released))[0] != "conforms"
        assert outcome(press(stamp, released), clock="jittering")[0] == "differs"


@pytest.mark.parametrize(
    "stamp", [lambda n: n * 0.1094, lambda n: (n - (n in (7, 23))) / 10, lambda n: n * 0.093]
)
def test_a_clock_that_drifts_or_is_cut_to_tenths_never_blames_the_unit(stamp):
    assert outcome(press(stamp, 30))[0] in ("conforms", "undecided")
    assert outcome(press(stamp, 31))[0] != "conforms"
    assert outcome(press(stamp, 30), clock="jittering")[0] == "conforms"


def labview(tags, header, rows, times="One"):
    top = f"LabVIEW Measurement|\nX_Columns|{times}\nTime|09:00:00,25\n***End_of_Header***|\n|\n"
    segment = f"Channels|2||\nTime|09:00:00|09:00:00|\n{tags}\n***End_of_Header***|||\n"
    return f"{top}{segment}X_Value|{header}\n{rows}".replace("|", "\t")


STEPS = "X0|0,0E+0|0,0E+0|\nDelta_X|0,100000|0,100000|"
AGAIN = "0|0|1\n|\nChannels|2\n{}\n***End_of_Header***\nX_Value|{}\n1|5|0"


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        (labview(STEPS, "v|TF|Comment", "0|0|1\n0,1|2,5|1|ok"), "conforms", "2 recorded"),
        (labview("Y_Unit_Label|m/s||", "v|TF", "0|0|1\n0,1|2,5|1"), "differs", "t = 0.1"),
        (labview(STEPS, "v|TF|Comment", "|0|1\n|0|1\n|5|1", "No"), "differs", "t = 0.2"),
        (labview("X_Unit_Label|ms|ms", "v|TF", "0|0|1\n300|5|1"), "differs", "t = 0.3"),
        (labview("", "v|X_Value|TF", "0|0|0|1\n1|5|1|0", "Multi"), "conforms", "11 cycles"),
        (labview("", "v|X_Value|TF", "0|0|0|1\n1|5|2|0", "Multi"), "refused", "X_Value differ"),
        (labview(STEPS, "v|TF", AGAIN.format(STEPS, "v|TF")), "conforms", "2 recorded"),
        (labview(STEPS, "v|TF", AGAIN.format(STEPS, "TF|v")), "refused", "channels change"),
        (labview(STEPS, "v|TF", AGAIN.format("Y_Unit_Label|m/s", "v|TF")), "refused", "changes"),
        (labview("Delta_X|0,1|0,5", "v|TF", "0|0|1"), "refused", "differ in their Delta_X"),
        (labview("X_Dimension|Frequency|", "v|TF", "0|0|1"), "refused", "not Time"),
        (labview(f"Samples|1|1\n{STEPS}", "v|TF", "|0|1\n|0|1", "No"), "refused", "no time"),
        (labview(STEPS, "v|TF|Comment", "0|0|1\n1|0"), "refused", "cut short"),
        (labview("Y_Unit_Label|kn|", "v|TF", "0|0|1"), "refused", "'kn' cannot be used"),
        (labview(STEPS, "Vel|Fermo", "0|0|1"), "refused", '"Vel" = '),
    ],
)
def test_labview(text, status, words):
    found, message = outcome(text, block="roll_away")
    assert (found, words in message) == (status, True), message


@pytest.mark.parametrize(
    "text",
    [
        "timestamps,Modo_Operativo,Codice_RSC,Q_CONSISTENZA,Stato_TT\ns,,,,\n"
        "0.0,b'RSC',b'75',b'',b'INIZIALE'\n0.30000000000000004,b'RSC',b'AC',b'',b'{}'",
        "t,Modo_Operativo,Codice_RSC,Stato_TT\n-2.5,RSC,75,INIZIALE\n-0.513,,AC,{}",
        "t,signal,value\n0,Modo_Operativo,RSC\n0,Codice_RSC,75\n1.003,Stato_TT,{}\n"
        "0.002,Stato_TT_copy,0\n1.001,Codice_RSC,AC",
        "t,signal,value\n23:59:59.8,Modo_Operativo,RSC\n23:59:59.8,Codice_RSC,75\n"
        "00:00:00.001,Stato_TT,{}\n23:59:59.999,Codice_RSC,AC",
    ],
)
def test_bytes_negative_times_and_lines_out_of_turn(text):
    found = [outcome(text.format(s), start="power-on")[0] for s in ("FRENATURA", "INIZIALE")]
    assert found == ["conforms", "differs"]


def test_a_signal_of_the_long_form_may_not_run_backwards():
    assert "runs backwards" in outcome("t,signal,value\n1,v,0\n1,TF,1\n0.5,v,0")[1]


GOOD, BAD = "t,v,TF\n0,0,1", "t,v,TF\n0,0,0"


def test_a_folder_is_read_through_its_links():
    write(GOOD, "logs/a.csv")
    write(labview(STEPS, "v|TF", "0|0|0"), "elsewhere/b.lvm")
    Path("logs/linked").symlink_to("../elsewhere")
    Path("elsewhere/loop").symlink_to("../logs")
    result = check("logs")
    assert (result.status, result.message.count("a.csv")) == ("differs", 1)
    Path("logs/gone").symlink_to("../nowhere")
    with pytest.raises(BadInput, match="gone: it cannot be read"):
        check("logs")


def test_a_subfolder_that_cannot_be_listed_fails_the_run(scmt, monkeypatch):
    write(GOOD, "logs/a.csv")
    write(BAD, "logs/closed/b.csv")
    listing = Path.iterdir

    def iterdir(path):  # permissions would not stop an administrator
        if path.name == "closed":
            raise PermissionError(13, os.strerror(13))
        return listing(path)

    monkeypatch.setattr(Path, "iterdir", iterdir)
    code, _, err = scmt("check", "logs")
    assert (code, "closed: it cannot be read" in err) == (2, True)


@pytest.mark.parametrize(
    ("command", "mapping", "options", "words"),
    [
        ("check", '[columns]\nVel = "v"', (), "map.toml:2: 'Vel' in columns"),
        ("check", '[columns]\nPorta = "P_RIC"', (), "map.toml:2: 'Porta' in columns"),
        ("check", "[values.Stato_TT]\nA = 'RIARMO'", (), "'Stato_TT' in values"),
        ("run", "[values.TF]\nF = 1", (), "'TF' in values"),
        ("run", 'ignore = ["Porta", "Nota"]', (), "map.toml:1: 'Nota' in ignore"),
        ("check", 'sheet = "A"', (), "map.toml:1: sheet"),
        ("run", 'outputs = "on-change"', (), "map.toml:1: outputs"),
        ("check", 'start = "power-on"', ("--start", "power-on"), "map.toml:1: start"),
        ("run", "", ("--sheet", "1"), "--sheet"),
        ("check", "", ("--events", "held"), "--events"),
        ("check", "", ("--tolerance", "m=2"), "--tolerance m=2"),
        ("check", "", ("--config", "c.toml"), "In --config, Riarmo"),
    ],
)
def test_what_has_no_effect_is_reported(scmt, command, mapping, options, words):
    write('Riarmo = "NO"\nParam_TF_v = 3', "c.toml")
    log = write("# block: roll_away\nt,v,TF,Porta\n0,0,1,0")
    code, out, err = scmt(command, log, "--map", write(mapping, "map.toml"), *options)
    said = " ".join((out + err).split())
    assert (code, f"{words} has no effect" in said, said.count("no effect")) == (0, True, 1), said


def test_what_has_an_effect_is_not_reported():
    mapping = (
        'ignore = ["X"]\ninputs = "exact"\n[columns]\nZeit = "t"\nVel = "v"\n[values.TF]\nF = 1'
    )
    status, message = outcome("Zeit,Vel [m/s],TF,X\n0,0,F,0", mapping)
    assert (status, "no effect" in message) == ("conforms", False)
