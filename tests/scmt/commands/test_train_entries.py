"""Ways out, the environment, products and stretches, on their way through each command."""

import csv
import json
from itertools import pairwise
from pathlib import Path

import pytest

from proofs.solver.session import Session
from tests.effort import roll_away_alone, thorough

pytestmark = pytest.mark.usefixtures("in_scratch_folder")

WORLD = """block = "roll_away"
[environment]
true_speed = { min = "0 km/h", max = "400 km/h" }
sensor_works = "flag"
[[assume]]
id = "A"
when = "sensor_works"
then = "v >= true_speed - 1 km/h"
[[requirement]]
id = "W"
given = "A"
when = "true_speed >= 4 km/h and sensor_works"
then = "not TF"
"""
OUT = """block = "train_trip"
[[assume]]
id = "A"
always = "not P_RIC"
[[requirement]]
id = "OUT"
when = "Stato_TT != INIZIALE"
possible = "Stato_TT == INIZIALE"
within = "0.6 s"
"""
STRETCH = """block = "roll_away"
[[requirement]]
id = "S"
when = "v == 1 km/h"
then = "TF"
within = "0.2 s"
for = "0.3 s"
"""
DEFAULTS = "Param_TF_v = 3\nParam_TF_s = 5\nT_funzione_min = 0.3\nT_funzione_max = 3\n"


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


@pytest.fixture
def prove(scmt):
    def run(name, log, *options, config=DEFAULTS):
        files = ("--properties", write("h.toml", log), "--config", write("c.toml", config))
        code, out, err = scmt("prove", name, *files, *options)
        return code, out + err

    return run


def columns(path):
    lines = (line for line in Path(path).read_text("utf-8").splitlines() if line[0] != "#")
    rows = list(csv.DictReader(lines))
    return {name: [row[name] for row in rows] for name in rows[0]}


def test_a_way_out_is_shown_saved_and_rechecked(prove):
    code, out = prove("OUT", OUT, "--recheck", "--json", "r.json")
    (found,) = json.loads(Path("r.json").read_text())["obligations"]
    assert (code, "P_RIC = 1, TF = 1, for 3 cycles" in out) == (0, True)
    assert (len(found["ways_out"]), "cvc5" in found["detail"]) == (1, True)
    assert columns(found["trace"])["Stato_TT"][-2:] == ["RIARMO", "INIZIALE"]


@pytest.mark.parametrize(
    ("edits", "config", "code"),
    [
        ({"0.6 s": "0.5 s"}, DEFAULTS, 1),
        ({"0.6 s": "60 s"}, DEFAULTS, 0),
        ({}, "", 1),
        ({'within = "0.6 s"': ""}, "", 0),
        ({'within = "0.6 s"': 'given = "A"'}, "", 1),
        ({"0.6 s": "2.3 s"}, "T_funzione_min = 2\nT_funzione_max = 3", 0),
        ({"0.6 s": "2.2 s"}, "T_funzione_min = 2\nT_funzione_max = 3", 1),
    ],
)
def test_a_way_out_depends_on_its_deadline_its_parameters_and_its_assumptions(
    prove, edits, config, code
):
    log = OUT
    for old, new in edits.items():
        log = log.replace(old, new)
    found, out = prove("OUT", log, config=config)
    assert (found, "ends in a trap" in out) == (code, code == 1)


@thorough
def test_a_way_out_first_slows_a_train_that_cannot_stop_at_once(prove):
    gradual = "abs(v - before.v) <= 0.5 km/h and abs(s - before.s - v * 0.1 s) < 1 mm"
    log = OUT.replace("train_trip", "supervision").replace("not P_RIC", gradual)
    code, out = prove("OUT", log.replace('within = "0.6 s"', 'given = "A"'))
    assert (code, "1. v falls as the assumptions allow" in out) == (0, True), out


def test_a_trap_is_found_after_some_ways_that_do_not_depend_on_the_distance(prove):
    log = AWAY.replace("v <= before.v + 1 km/h", "not before.TF or v > before.v")
    log = log.replace('"not TF"', '"rose(TF)"\ngiven = "A"').replace("v <= 1 km/h", "true")
    code, out = prove("GO", log.replace("0.3 s", "0.1 s"))
    assert (code, "ends in a trap" in out) == (1, True), out


def test_a_way_out_whose_trigger_never_occurs_is_vacuous(prove):
    code, out = prove("OUT", OUT.replace("Stato_TT != INIZIALE", "Proc_Emerg and not Ico_TT"))
    assert (code, "VACUOUS" in out) == (1, True)


def test_commands_that_cannot_judge_a_way_out_say_so(scmt):
    log = write("h.toml", OUT)
    trace = write("log.csv", "# block: train_trip\nt,TF,TT\n0,1,0\n1,1,0\n")
    code, out, _ = scmt("check", trace, "--properties", log)
    assert (code, "OUT asks what could follow" in out) == (0, True)
    options = ("--format", "lustre", "--out", "t.lus", "--no-lemmas", "--properties", log)
    code, out, _ = scmt("export", "train_trip", *options)
    assert (code, "Left out" in out and "OUT" in out) == (0, True)


def test_the_environment_is_a_column_that_run_keeps_and_check_reads(prove, scmt):
    assert prove("W", WORLD)[0] == 0
    assert prove("W", WORLD.replace(">= 4", ">= 3.999"))[0] == 1
    trace = "traces/roll_away.W.csv"
    assert columns(trace)["true_speed"][-1] == "3.999"
    assert scmt("run", trace, "--out", "again.csv")[0] == 0
    assert columns("again.csv") == columns(trace)
    for suffix in ("vcd", "itf.json", "html"):
        assert scmt("run", trace, "--out", f"again.{suffix}")[0] == 0
        assert "true_speed" in Path(f"again.{suffix}").read_text("utf-8")
    code, out, _ = scmt("check", trace, "--properties", "h.toml")
    assert (code, "W is violated" in out) == (1, True)


@pytest.mark.parametrize(
    ("header", "row", "code", "words"),
    [
        ("True Speed [m/s],sensor_works", "1.1,1", 0, "CONFORMS"),
        ("GPS,sensor_works", "3.9,1", 0, "CONFORMS"),
        ("true_speed,sensor_works", "5,1", 3, "breaks the assumption A"),
        ("true_speed,sensor_works", ",1", 3, "no value of true_speed"),
        ("true_speed", "5", 3, "no column sensor_works"),
        ("true_speed,sensor_works", "401,0", 2, "true_speed"),
    ],
)
def test_check_reads_the_environment_by_name(scmt, header, row, code, words):
    log = write("log.csv", f"# block: roll_away\nt,v,TF,{header}\n0,2.999,1,{row}\n")
    mapping = ("--map", write("m.toml", '[columns]\nGPS = "true_speed"')) * ("GPS" in header)
    options = ("--properties", write("h.toml", WORLD), "--inputs", "exact", *mapping)
    found, out, err = scmt("check", log, *options)
    assert (found, words in out + err) == (code, True)


@pytest.mark.parametrize("name", ["gps_kmh", "init", "time"])
def test_any_name_of_the_environment_survives_a_trace_and_an_export(prove, scmt, name):
    assert prove("W", WORLD.replace("true_speed", name).replace(">= 4", ">= 3"))[0] == 1
    assert "W is violated" in scmt("check", "traces/roll_away.W.csv", "--properties", "h.toml")[1]
    scmt("export", "roll_away", "--format", "smt2", "--out", "r.smt2", "--properties", "h.toml")
    assert "error" not in Session().say(Path("r.smt2").read_text("utf-8"))


def test_run_keeps_the_columns_that_a_hazard_log_declares(scmt):
    log = write("log.csv", "# block: roll_away\n# environment: laboratory\nt,v,true_speed\n0,2,7\n")
    assert "true_speed" not in scmt("run", log)[1]
    assert scmt("run", log, "--properties", write("h.toml", WORLD), "--out", "o.csv")[0] == 0
    assert columns("o.csv")["true_speed"] == ["7"]


def test_export_declares_the_environment_and_testgen_says_that_it_cannot_apply_it(scmt):
    log = ("--properties", write("h.toml", WORLD + STRETCH.partition("\n")[2]))
    assert scmt("export", "roll_away", "--format", "lustre", "--out", "r.lus", *log)[0] == 0
    assert "true_speed" in Path("r.lus").read_text("utf-8")
    code, out, _ = scmt("testgen", "roll_away", "--out", "vectors", "--minutes", "1", *log)
    assert (code, "No vector aims at W:" in out) == (0, True)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("sensor_works = ", "TF = ", "h.toml:4: TF in [environment]: it would hide the signal TF"),
        ("sensor_works = ", "Impulsi_1 = ", "it would hide the signal Impulsi_1"),
        ("sensor_works = ", "t_s = ", "a name of the time column"),
        ("sensor_works = ", "ite = ", "an operator of this name"),
        ('"flag"', '"bool"', "h.toml:4: sensor_works in [environment]: this is neither"),
        ('"400 km/h"', '"400 m"', "not of one kind"),
        (
            "true_speed - 1 km/h",
            "true_speed * v",
            "h.toml:8: then in A: 'true_speed * v' is a product",
        ),
        ("1 km/h", "1 km/h * 1 s", "h.toml:8: then in A: km/h and m do not go together"),
        ("1 km/h", "1 m / 0 s", "h.toml:8: then in A: '1 m / 0 s' divides by zero"),
        ("1 km/h", "1 km/h * 1 m / (Param_TF_s - 5 m)", "divides by zero in this configuration"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_its_cause(prove, old, new, cause):
    code, out = prove("W", WORLD.replace(old, new, 1))
    assert (code, cause in out) == (2, True), out


def test_a_parameter_is_a_factor_only_if_the_configuration_fixes_it(prove, scmt):
    log = WORLD.replace("true_speed - 1 km/h", "true_speed * Param_TF_s / 6 m")
    assert prove("W", log)[0] == 0
    assert prove("W", log, config="Param_TF_v = 3\nParam_TF_s = 4")[0] == 1
    code, out = prove("W", log, config="Param_TF_v = 3")
    assert (code, "h.toml:8: then in A" in out, "Set Param_TF_s" in out) == (2, True, True)
    assert scmt("find", "roll_away", "v * Param_TF_s > 1 m * 1 km/h")[0] == 2


def test_a_definition_may_still_be_called_changed(prove):
    log = STRETCH.replace("[[req", '[define]\nchanged = "changed(v)"\n[[req')
    assert "False clause" in prove("S", log.replace('"TF"', '"changed"'))[1]


def test_a_stretch_is_proved_and_its_counterexample_has_no_column_of_the_observer(prove):
    steady = 'given = "A"\n[[assume]]\nid = "A"\nalways = "v <= before.v + 0.5 km/h"\n'
    assert prove("S", STRETCH + steady)[0] == 0
    assert prove("S", STRETCH.replace("0.3 s", "0.4 s") + steady)[0] == 0
    assert prove("S", STRETCH.replace("0.3 s", "0.5 s") + steady)[0] == 1
    assert list(columns("traces/roll_away.S.csv")) == ["t", "v", "s", "TF", "Errore_Roll_Away"]


@pytest.mark.parametrize(
    ("speeds", "code"),
    [("1220", 0), ("12155", 1), ("12152220", 0), ("1522", 3), ("1555", 1), ("122155", 1)],
)
@pytest.mark.parametrize("start", [0, 90])
def test_check_follows_every_trigger_of_a_stretch(scmt, speeds, code, start):
    rows = (f"{start + n / 10:.1f},{v},{int(v < '3')}\n" for n, v in enumerate("555" + speeds))
    log = write("log.csv", "# block: roll_away\nt,v,TF\n" + "".join(rows))
    found = scmt("check", log, "--properties", write("h.toml", STRETCH), "--inputs", "exact")[0]
    assert found in ({code, 3} if start else {code})


def test_a_counterexample_moves_like_a_train(prove):
    log = 'block = "roll_away"\n[[requirement]]\nid = "R"\nnever = "Errore_Roll_Away"'
    code, out = prove("R", log)
    found = columns("traces/roll_away.R.csv")
    motion = [(float(v), float(s)) for v, s in zip(found["v"], found["s"], strict=True)]
    assert (code, "No train" in out) == (1, False)
    for (v, s), (later_v, later_s) in pairwise(motion):
        assert abs(later_v - v) <= 1
        assert min(v, later_v) / 36 - 0.001 <= later_s - s <= max(v, later_v) / 36 + 0.001


def test_a_counterexample_that_no_train_can_drive_says_so(prove):
    leap = "TF and before.TF and s - before.s > 1 m"
    code, out = prove("R", f'block = "roll_away"\n[[requirement]]\nid = "R"\nnever = "{leap}"')
    assert (code, "No train moves like this. It is proved" in out) == (1, True)


AWAY = """block = "roll_away"
[[assume]]
id = "A"
always = "v <= before.v + 1 km/h"
[[requirement]]
id = "GO"
when = "v <= 1 km/h"
possible = "not TF"
within = "0.3 s"
"""


PUSHED = """block = "roll_away"
environment = { push = { min = "0 km/h", max = "1 km/h" } }
[[requirement]]
id = "GO"
when = "v <= 1 km/h"
possible = "push > 0 km/h and TF"
"""


@roll_away_alone
@pytest.mark.parametrize(
    ("log", "old", "new", "code"),
    [
        (AWAY, "0.3 s", "0.2 s", 0),
        (PUSHED, '"1 km/h"', '"9 km/h"', 1),
        (PUSHED.replace('when = "v <= 1 km/h"', ""), '"1 km/h"', '"9 km/h"', 1),
        (PUSHED.replace('when = "v <= 1 km/h"', ""), '"1 km/h"', '"0.9 km/h"', 0),
        (AWAY, "v <= 1", "v <= 2", 0),
        (AWAY, "0.3 s", "0.4 s", 1),
        (AWAY, "v <= 1", "v <= 0.5", 1),
        (AWAY, '"not TF"', '"v > 1 km/h"', 1),
        (AWAY, 'within = "0.3 s"', 'given = "A"', 1),
        (WORLD.replace("4 km/h", "Param_TF_v + 1 km/h"), "400 km/h", "500 km/h", 0),
        (WORLD.replace("4 km/h", "Param_TF_v + 1 km/h"), "400 km/h", "40 km/h", 1),
    ],
)
def test_the_gate_holds_a_way_out_and_an_environment_to_the_base(checkout, log, old, new, code):
    (checkout.folder / "h.toml").write_text(log, "utf-8")
    checkout.commit()
    checkout.edit("h.toml", old, new)
    found, out = checkout.scmt("gate", "--base", "HEAD", "--properties", "h.toml")
    assert (found, "VIOLATED  base.roll_away." in out) == (code, code == 1), out
