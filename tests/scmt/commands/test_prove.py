import json
import re
from pathlib import Path

import pytest
from junitparser import JUnitXml

import scmt as api
from proofs.model import spec
from tests.effort import thorough

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


def statuses(tmp_path):
    return {o["name"]: o for o in json.loads((tmp_path / "r.json").read_text())["obligations"]}


@thorough
def test_everything_is_proved(scmt, tmp_path):
    code, _, _ = scmt("prove", "--json", "r.json")
    found = statuses(tmp_path).values()
    assert (code, {o["status"] for o in found}) == (0, {"proved"})
    assert len({o["block"] for o in found}) == len(spec.BLOCKS)


def test_the_core_blocks_are_proved(scmt, tmp_path):
    code, out, _ = scmt("prove", "train_trip", "roll_away", "appointment", "--json", "r.json")
    found = statuses(tmp_path).values()
    assert (code, {o["status"] for o in found}) == (0, {"proved"})
    assert out.count("\nproved ") + 1 == len(found)
    assert "digest" in out and "\x1b" not in out


def test_reset_leaves_a_trip_without_standstill_in_two_cycles(scmt, tmp_path):
    config = write("c.toml", 'inactive_mode = "reset"')
    files = ["--json", "r.json", "--junit", "r.xml", "--sarif", "r.sarif"]
    code, out, _ = scmt("prove", "no_exit_without_standstill", "--config", config, *files)
    assert code == 1
    assert "<- fails here" in out and "from frenatura to iniziale" in out and "UC14.16" in out

    trace = statuses(tmp_path)["train_trip.no_exit_without_standstill"]["trace"]
    code, out, _ = scmt("run", trace, "--reference")
    header, *rows = [line.split(",") for line in out.splitlines() if not line.startswith("#")]
    seen = [(row[header.index("Stato_TT")], row[header.index("TF")]) for row in rows]
    assert (code, seen[0][0], seen[1:]) == (0, "FRENATURA", [("INIZIALE", "0")])

    assert JUnitXml.fromfile("r.xml").failures == 1
    (result,) = json.loads((tmp_path / "r.sarif").read_text())["runs"][0]["results"]
    places = [each["physicalLocation"] for each in result["locations"] + result["relatedLocations"]]
    files = [place["artifactLocation"]["uri"] for place in places]
    assert files[0] == "properties/train_trip/states.py"
    assert set(files[1:]) == {"machines/train_trip.py"}


@pytest.mark.parametrize(
    ("reading", "endangered"),
    [
        ('trip_triggers = "figure"', "nothing_else_trips_the_train"),
        ('trip_inhibition = "both"', "either_flag_of_supero_rosso_inhibits_a_trip"),
        ('riarmo_exit = "ric_only"', "no_exit_without_recovery"),
        ('brake_recovery = "global"', "onboard.a_rearm_never_releases_a_trips_brake"),
        pytest.param(
            'errodo_at_rest = "added"', "creeping_from_rest_ends_in_braking", marks=thorough
        ),
    ],
)
def test_each_second_reading_breaks_what_it_endangers(scmt, reading, endangered):
    code, out, _ = scmt("prove", endangered, "--config", write("c.toml", reading))
    assert (code, "1 violated" in out) == (1, True)


@pytest.mark.parametrize(
    ("reading", "block", "departed", "broken"),
    [
        ('target_distance = "as_received"', "line", {"UC5.37", "UC5.44"}, []),
        (
            'riarmo_exit = "ric_only"',
            "train_trip",
            {"UC14.19", "V3A14.16"},
            ["train_trip.no_exit_without_recovery"],
        ),
    ],
)
def test_the_invariants_of_a_departure_hold_where_the_text_is_followed(
    scmt, tmp_path, reading, block, departed, broken
):
    scmt("prove", block, "--config", write("c.toml", reading), "--json", "r.json")
    found = json.loads((tmp_path / "r.json").read_text())["obligations"]
    assert [o["name"] for o in found if o["status"] != "proved"] == broken
    assert departed <= {name for o in found for name in o["requirements"]}
    assert not departed & {name for o in found if o["name"] in broken for name in o["requirements"]}


def test_a_choice_sets_properties_aside_but_never_counts_them_as_proved(scmt, tmp_path):
    config = write("c.toml", 'Riarmo = "NO"')
    code, out, _ = scmt("prove", "appointment", "--config", config, "--json", "r.json")
    aside = [o["name"] for o in json.loads((tmp_path / "r.json").read_text())["not_applicable"]]
    assert (code, f"{len(aside)} not applicable" in out) == (0, True)
    assert aside and not set(aside) & set(statuses(tmp_path))
    code, out, _ = scmt("prove", aside[0], "--config", config)
    assert (code, "1 vacuous" in out) == (1, True)


def test_a_timeout_is_undecided(scmt):
    code, out, _ = scmt("prove", "roll_away", "--timeout", "0.001")
    assert (code, "Cause: time" in out, "proved" in out) == (3, True, False)


def test_recheck_keeps_its_certificates(scmt, tmp_path):
    code, _, _ = scmt("prove", "roll_away", "--certificates", "c", "--json", "r.json")
    assert code == 0
    assert all("cvc5" in o["detail"] for o in statuses(tmp_path).values() if o["requirements"])
    assert "consecution" in (tmp_path / "c" / "roll_away.smt2").read_text()


OWN = """
from scmt import implies, invariant, train_trip

@invariant("V3A14.12")
def holds(now: train_trip.Signals):
    return implies(now.l_ric, now.tt)

@invariant()
def fails(now: train_trip.Signals):
    return implies(now.tt, now.tf)

@invariant()
def says_nothing(now: train_trip.Signals):
    return implies(now.tt and not now.inib_sr, now.tf)
"""


OTHERS_HISTORY = """
from scmt import History, appointment, record

@record
class Seen(History):
    braked: bool = False
    def after(self, now: appointment.Signals):
        return Seen(now.proc_emerg)

@invariant()
def p(now: train_trip.Signals, seen: Seen):
    return implies(seen.braked, now.ico_tt)
"""


def test_what_a_selection_leaves_out_is_named_and_a_lemma_of_ones_own_is_proved():
    lemma = "from scmt import lemma\n@lemma\ndef idle(machine: train_trip.TrainTrip):\n"
    lemma += "    return implies(machine.held > 0, machine.riarmo.is_active)\n"
    result = api.prove("holds", "idle", properties=[write("my.py", OWN + lemma)])
    assert result and len(result.statuses) == 2
    assert "not proved: train_trip.fails, train_trip.says_nothing" in result.message


def test_one_run_is_shown_once_with_all_that_it_breaks(scmt):
    code, out, _ = scmt(
        "prove", "train_trip", "--config", write("c.toml", 'inactive_mode = "reset"')
    )
    broken = int(out.rpartition(" violated")[0].split()[-1])
    assert (code, out.count("t [s]") + out.count("by the same run")) == (1, broken)
    assert out.startswith("VIOLATED") and out.count("by the same run") > 2


def test_the_lemmas_can_be_read(scmt):
    out = scmt("prove", "roll_away", "--lemmas")[1]
    assert "if Creep.from_rest, then machine.state != disarmed" in out


@pytest.mark.parametrize(("question", "code"), [("HZ-1", 0), ("HZ-2", 1), ("HZ-6", 1)])
def test_a_question_on_the_whole_unit_gets_a_proof_or_a_run_in_pulses(scmt, question, code):
    questions = Path(api.__file__).with_name("examples") / "hazards" / "unit.py"
    config = write("c.toml", scmt("config")[1])
    found, out, _ = scmt(
        "prove", question, "--properties", questions, "--config", config, "--recheck"
    )
    assert (found, "Impulsi_1" in out) == (code, bool(code))


def test_own_properties_get_their_verdicts():
    result = api.prove("holds", "fails", "says_nothing", properties=write("my.py", OWN))
    assert not result
    assert list(result.statuses.values()) == ["proved", "violated", "vacuous"]
    assert api.prove("UC8.31", config={"Param_TF_v": 2.5})


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("def p(:", "my.py:1"),
        ("import nothing_here", "my.py:1"),
        ("raise SystemExit(0)", "cannot be loaded"),
        ("x = 1", "holds no invariant"),
        (OWN.replace("V3A14.12", "V3A14.99"), "no live requirement"),
        (OWN + "class C:\n    @invariant()\n    def p(now): return False", "top level"),
        (OWN + "import scmt\nclass C:\n    @scmt.invariant()\n    def p(now): ...", "top level"),
        (OWN.replace("@invariant()", "@__import__('functools').cache\n@invariant()"), "wrapped"),
        (OWN.replace('@invariant("V3A14.12")', "@invariant"), "with the brackets"),
        (OWN.replace("holds(now: train_trip.Signals)", "holds(now)"), "say which block"),
        (OWN.replace("now.l_ric", "now.lric"), "my.py:6: Signals has no lric"),
        (OWN.replace("@invariant()\ndef fails", "def fails"), "my.py:8: fails is no property"),
        (OWN + "def p(now: train_trip.Signals) -> None:\n    assert now.tf", "p is no property"),
        (OWN + OTHERS_HISTORY, "its now is another block's"),
        (OWN.replace("fails", "holds"), "already taken"),
        (OWN.replace("fails", "no_exit_without_standstill"), "two properties are named"),
    ],
)
def test_a_bad_file_of_properties_is_refused(scmt, text, advice):
    code, _, err = scmt("prove", "train_trip", "--properties", write("my.py", text))
    assert (code, advice in err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["train_trap"], "nearest valid name is train_trip"),
        ([""], "matches no block"),
        (["--config", "missing.toml"], "missing.toml"),
        (["--config", "order.toml"], "order.toml:"),
        (["--timeout", "nan"], "positive number"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(scmt, tmp_path, arguments, advice):
    write("order.toml", "T_funzione_min = 5\nT_funzione_max = 1")
    code, _, err = scmt("prove", *arguments, "--json", "r.json")
    assert (code, advice in err, (tmp_path / "r.json").exists()) == (2, True, False)


def test_an_installed_copy_proves_the_checkout_that_it_is_run_in(checkout):
    checkout.edit("machines/roll_away.py", "origin >= self", "origin > self")
    code, out = checkout.scmt("prove", folder="machines/kit")
    assert (code, f"Specification: {checkout.folder} " in out) == (1, True)
    assert "VIOLATED  roll_away.creeping_from_rest_raises_the_error" in out
    assert re.search(r"count_is_full is false: .* is not above .*\n.* machines/roll_away.py:", out)


@pytest.mark.parametrize("emptied", ["properties/roll_away.py", "machines/roll_away.py"])
def test_a_checkout_that_has_lost_a_file_does_not_pass(checkout, emptied):
    (checkout.folder / emptied).unlink()
    code, out = checkout.scmt("prove")
    assert (code, "roll_away" in out) == (2, True)


FALSE = """
from machines.roll_away import Signals
from properties.kit import invariant

@invariant("V3A8.3")
def never_at_rest(now: Signals):
    return not now.tf
"""


@pytest.mark.parametrize(
    ("file", "code"),
    [("roll_away_extra.py", 2), ("findings/extra.py", 2), ("lemmas/roll_away.py", 1)],
)
def test_an_invariant_is_never_passed_over(checkout, file, code):
    (checkout.folder / "properties/lemmas").mkdir()
    with (checkout.folder / "properties" / file).open("a") as module:
        module.write(FALSE)
    assert checkout.scmt("prove", "roll_away")[0] == code


def test_a_folder_of_properties_needs_no_init_file(checkout):
    folder = checkout.folder / "properties/train_trip/sheet"
    folder.mkdir()
    (folder / "new.py").write_text(FALSE.replace("roll_away", "train_trip"))
    assert checkout.scmt("prove", "never_at_rest")[0] == 1


UNIT, INNER = "machines/onboard/block.py", "machines/supervision/block.py"
TRIP = "wire(train_trip_block.Inputs, now, tf=rest.tf"
REACHED = "self.grade_reached = orders.line.gdf_variazione"


@pytest.mark.parametrize(
    ("old", "new", "code", "words"),
    [
        (TRIP, f"{TRIP}, inib_tt_rsc=now.inib_tt_cmt", 1, "gets the unit's Inib_TT_RSC"),
        (
            "appointment_block.Inputs, now",
            "appointment_block.Inputs, now, s=now.s // 1000",
            1,
            "gets the unit's s",
        ),
        (REACHED, "pass", 1, "gets the unit's GDFVariazione"),
        (REACHED, "self.supervision.train_trip.restore_traction()", 2, "only the step of machine."),
        (
            'parameters of its blocks."""',
            'all."""\n    t_funzione_min: int = level("T_other", "", 3)',
            2,
            "Config changes",
        ),
    ],
)
def test_a_blocks_proofs_do_not_carry_over_to_a_unit_that_misuses_it(
    whole_checkout, old, new, code, words
):
    in_unit = old in (whole_checkout.folder / UNIT).read_text()
    whole_checkout.edit(UNIT if in_unit else INNER, old, new)
    found, out = whole_checkout.scmt("prove", "onboard.the_proofs_of_the_blocks_carry_over")
    assert (found, words in out) == (code, True)


@thorough
@pytest.mark.parametrize(
    ("config", "status"),
    [('Riarmo = "NO"', "2 proved, 1 not applicable"), ("errodo = 2\nParam_TF_v = 3", "1 vacuous")],
)
def test_an_ordinary_vehicle_leaves_nothing_undecided(scmt, config, status):
    chosen = [
        "onboard.a_rearm_never_releases_a_trips_brake",
        "creeping_from_rest_ends_in_braking",
        "onboard.a_missed_pi_holds_the_brake_until_its_recovery",
    ]
    out = scmt("prove", *chosen, "--config", write("c.toml", config))[1]
    assert status in out and "undecided" not in out
    assert ("in part n/a" in out) == ("Riarmo" in config)


def test_traces_depend_on_neither_hash_seed_nor_workers_nor_locale(checkout):
    (checkout.folder / "c.toml").write_text('riarmo_exit = "ric_only"\ntrip_inhibition = "both"')
    runs = []
    for seed, jobs in (("1", "1"), ("2", "3")):
        setting = {"PYTHONHASHSEED": seed, "SCMT_JOBS": jobs, "LC_ALL": "C", "PYTHONUTF8": "0"}
        out = checkout.scmt("prove", "--config", "c.toml", **setting)[1]
        traces = {path.name: path.read_bytes() for path in (checkout.folder / "traces").iterdir()}
        runs.append((out.splitlines()[:-1], traces))
    assert runs[0] == runs[1]
    assert len(runs[0][1]) > 1
