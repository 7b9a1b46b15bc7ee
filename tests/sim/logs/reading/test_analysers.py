"""Value change dumps as logic analysers and simulators write them."""

from pathlib import Path

import pytest

from scmt.api import BadInput, check
from sim.logs.reading.log import Options, open_log

pytestmark = pytest.mark.usefixtures("in_scratch_folder")

HEAD = """$version an analyser $end
$comment block: train_trip $end
$timescale 1 ms $end
$scope module bench $end
$var string 1 q Q_CONSISTENZA $end
$var real 64 v V_ESECUZIONE $end
$var wire 1 ! TF $end
$var wire 1 # Proc Emerg $end
{}
$upscope $end
$enddefinitions $end
"""
START = "#0 s q r0 v 0! 0#\n"
TRIP = START + "#1000 sconsistenti q 1#\n#1100 s q\n#3000 1! 0#\n#4000\n"


def dump(body, declared="", head=HEAD):
    Path("log.vcd").write_text(head.format(declared) + body, "utf-8")
    return Path("log.vcd")


def outcome(body, declared="", mapping="", head=HEAD, **options):
    Path("map.toml").write_text(mapping, "utf-8")
    options = {"events": "each-row"} | options
    try:
        result = check(dump(body, declared, head), mapping="map.toml", **options)
    except BadInput as error:
        return "refused", str(error)
    return result.status, " ".join(result.message.split())


def inputs(name, body, declared, block="train_trip"):
    with open_log(dump(body, declared), Options(block)) as log:
        n = [signal.name for signal in log.interface.inputs].index(name)
        return [row[n] for row, _ in log.cycles()]


def test_an_output_is_compared_in_every_cycle():
    status, message = outcome(TRIP)
    assert (status, "40 recorded values in 40 cycles" in message) == ("conforms", True)
    status, message = outcome(TRIP.replace("1! 0#", "1!"))
    assert (status, "log.vcd:15: at t = 3.0 s, Proc_Emerg" in message) == ("differs", True)


def test_the_log_goes_on_after_the_last_change():
    late = TRIP.replace("1! 0#\n#4000", "1!\n#4000")
    assert outcome(late, lag=0.5)[0] == "differs"
    assert outcome(late.replace("#4000", "#3200"), lag=0.5)[0] == "undecided"


def test_a_glitch_within_a_cycle_is_seen():
    assert outcome(TRIP.replace("#3000", "#2050 0#\n#2051 1#\n#3000"))[0] == "differs"


@pytest.mark.parametrize(
    ("scale", "zeros"), [("10us", "00"), ("\n100\nps\n", "0" * 7), ("1 µs", "000")]
)
def test_any_timescale_is_read(scale, zeros):
    body = "".join(
        " ".join([line.split()[0] + zeros, *line.split()[1:], "\n"]) for line in TRIP.splitlines()
    )
    assert "in 40 cycles" in outcome(body, head=HEAD.replace("1 ms", scale))[1]


@pytest.mark.parametrize(
    ("pulse", "cycles"),
    [
        ("#200 1e #201 0e", [2]),
        ("#250 1e #350 0e", [3]),
        ("#250 1e #320 $dumpall 1e $end #350 0e", [3]),
        ("#200 1e #500 0e", [2, 3, 4]),
        ("#700 1e", [7, 8, 9]),
    ],
)
def test_an_event_is_in_each_cycle_that_shows_it(pulse, cycles):
    body = f"{START}0e {pulse} #1000"
    found = inputs("Fine_Rec_Emerg", body, "$var wire 1 e Fine_Rec_Emerg $end")
    assert [n for n, value in enumerate(found) if value] == cycles


def test_a_variable_of_the_type_event_does_not_last():
    found = inputs("Fine_Rec_Emerg", f"{START}#200 1e #500", "$var event 1 e Fine_Rec_Emerg $end")
    assert found == [0, 0, 1, 0, 0]


def test_an_output_event_that_sticks_does_not_conform():
    head = """$timescale 100 ms $end $var real 64 v v $end $var real 64 s s $end
        $var wire 1 e Errore_Roll_Away $end $enddefinitions $end\n"""
    rolling = "#0 r0 v r0 s 0e #10 r1 v r20 s 1e {} #30"
    verdicts = [
        outcome(rolling.format(end), head=head, events=None, inputs="exact")[0]
        for end in ("#11 0e", "")
    ]
    assert verdicts == ["conforms", "undecided"]


@pytest.mark.parametrize(
    ("declared", "value", "steps"),
    [
        ("wire 8 a G_PENDENZA_DRANGO [7:0]", "b11", 30),
        ("integer 8 a G_PENDENZA_DRANGO", "b11111101", -30),
        ("real 64 a G_PENDENZA_DRANGO [%]", "r1.250", 125),
        ("string 1 a G_PENDENZA_DRANGO", r"sNon\x20Noto", -10001),
    ],
)
def test_vectors_reals_and_strings_are_read(declared, value, steps):
    found = inputs("G_PENDENZA_DRANGO", f"{START}{value} a #100", f"$var {declared} $end", "line")
    assert found == [steps]


@pytest.mark.parametrize(
    ("old", "new", "refusal"),
    [
        ("#3000 1! 0#", "#3000 1! x#", ":15: channel 'Proc Emerg' at t = 3.0 s: the value is unk"),
        ("#3000 1!", "#3000 Z!", ":15: channel 'TF' at t = 3.0 s: the value is unknown"),
        ("0! 0#", "0!", ":8: channel 'Proc Emerg' at t = 0.0 s: the value is unknown"),
        ("r0 v", "rnan v", "channel 'V_ESECUZIONE' at t = 0.0 s: the value is unknown"),
        ("1! 0#", "1! s #", "the file gives 'empty'"),
        ("1! 0#", "1! s#1 #", "is neither 0 nor 1"),
        ("#3000", "#2000 $dumpoff $end #2500 $dumpon $end #3000", "from t = 2.0 s to 2.5 s"),
        ("#4000\n", "#40", ":16: time runs backwards"),
        ("#4000\n", "#4000 b1", ":16: 'b1' is not a value with its code"),
        ("#4000\n", "#4000 $dumpall 1!", ":16: $dumpall has no $end"),
        ("#4000\n", "#4000 1?", ":16: no $var has the code '?'"),
        ("#4000", "#4000 b11 !", ":16: channel 'TF': 'b11' is not a value of it"),
        ("#4000", "#4.5", "'#4.5' is not a time"),
        ("#4000", "#99999999999", "over 30 days"),
        (TRIP, "", "holds no value"),
    ],
)
def test_bad_values_are_refused_with_their_place(old, new, refusal):
    status, message = outcome(TRIP.replace(old, new))
    assert (status, refusal in message) == ("refused", True), message


@pytest.mark.parametrize(
    ("head", "refusal"),
    [
        (HEAD.replace("$timescale 1 ms $end", ""), "no $timescale"),
        (HEAD.replace("1 ms", "1 week"), ":3: '1 week' is not a timescale"),
        (HEAD.replace("TF $end", "TF"), ":7: '$var' has no $end"),
        (HEAD.replace("$enddefinitions $end", ""), "ends before $enddefinitions"),
    ],
)
def test_a_bad_head_is_refused(head, refusal):
    assert refusal in outcome(TRIP, head=head)[1]


def test_an_unknown_value_that_is_let_pass_is_reported():
    at_reset = outcome(TRIP.replace("0! 0#", "0! x#\n#1 0#", 1))
    pulled_down = outcome(TRIP.replace("1! 0#", "1! z#"), mapping="[values.Proc_Emerg]\nz = 0")
    for status, message in (at_reset, pulled_down):
        assert (status, "Proc Emerg has an unknown value" in message) == ("conforms", True)


@pytest.mark.parametrize(
    ("end", "remark"),
    [
        ("", "may be cut short"),
        ("#3500 $dumpoff x! x# $end #9000", "ends the recording at t = 3.5"),
    ],
)
def test_an_early_end_is_reported(end, remark):
    status, message = outcome(TRIP.replace("#4000", end))
    assert (status, remark in message) == ("conforms", True)


def test_a_fast_clock_is_listed_and_makes_no_rows():
    ticks = "".join(f"#{n * 10} {n % 2}c\n" for n in range(1, 9000))
    head = HEAD.replace("1 ms", "1 us")
    body = f"{START}xc {ticks}#1000000"
    status, message = outcome(body, "$var wire 1 c orologio è $end", head=head)
    assert (status, "Ignored columns: orologio è." in message) == ("conforms", True)
    with open_log(Path("log.vcd"), Options()) as log:
        assert len(list(log.rows())) <= 11


def test_a_misnamed_input_is_found_and_can_be_mapped():
    body, declared = TRIP.replace("#1100", "#1100 1p"), "$var wire 1 p Pulsante rosso $end"
    body = body.replace("#0", "#0 0p")
    assert "seems to hold P_RIC" in outcome(body, declared)[1]
    assert outcome(body, declared, '[columns]\n"Pulsante rosso" = "P_RIC"')[0] == "conforms"


def test_one_name_in_two_scopes_needs_a_choice():
    other, body = "$scope module spare $end $var wire 1 % TF $end $upscope $end", f"0% {TRIP}"
    assert "'bench.TF', 'bench.spare.TF'" in outcome(body, other)[1]
    assert outcome(body, other, '[columns]\n"bench.TF" = "TF"')[0] == "conforms"
    assert outcome(body, other, '[columns]\n"bench.spare.TF" = "TF"')[0] == "differs"
    assert outcome(body, other, 'ignore = ["bench.spare.TF"]')[0] == "conforms"


def test_an_alias_has_the_values_of_its_code():
    aliases = "$scope module unit $end $var wire 1 ! TF $end $var wire 1 ! TT $end $upscope $end"
    assert "80 recorded values" in outcome(TRIP, aliases)[1]


@pytest.mark.parametrize(("off", "on"), [(1020, 1090), (1220, 1290)])
def test_the_lag_does_not_excuse_an_output_that_drops_out_within_a_cycle(off, on):
    changes = {1000: "sconsistenti q 1#", off: "0#", on: "1#", 1100: "s q", 3000: "1! 0#", 4000: ""}
    body = START + "".join(f"#{time} {changes[time]}\n" for time in sorted(changes))
    status, message = outcome(body, lag=0.5, clock="steady")
    assert (status, "Proc_Emerg is recorded as 0" in message) == ("differs", True)


def test_the_wires_of_a_bus_are_joined():
    wires = "$var wire 1 a Stato_TT [0] $end\n$var wire 1 b Stato_TT [1] $end"
    codes = '[values]\nStato_TT = { 0 = "INIZIALE", 1 = "FRENATURA", 2 = "RIARMO" }'
    body = TRIP.replace("0! 0#", "0! 0# 0a 0b").replace("q 1#", "q 1# 1a")
    assert outcome(body.replace("1! 0#", "1! 0# 0a 1b"), wires, codes)[0] == "conforms"
    status, message = outcome(body.replace("1! 0#", "1! 0# 0a"), wires, codes)
    assert (status, "recorded as INIZIALE, expected RIARMO" in message) == ("differs", True)
    assert outcome(body.replace("1! 0#", "1! 0# 0a xb"), wires, codes)[0] == "refused"
