"""A hazard log on its way through prove, check, gate, report and export."""

import json
import re
from pathlib import Path

import pytest

import scmt as api
from tests.effort import roll_away_alone, thorough

EXAMPLE = Path(api.__file__).with_name("examples") / "hazards" / "unit.toml"
LOG = """
block = "roll_away"

[[assume]]
id = "A-1"
always = "v <= max(before.v - 1 km/h, 0 km/h) or before.v == 0 km/h"

[[requirement]]
id = "node"
text = "It stands <soon>."
given = ["A-1"]
when = "before.v == 0 km/h and v == 50 km/h"
then = "TF"
within = "5 s"

[[requirement]]
id = "HZ 2/b"
possible = "Errore_Roll_Away"
"""


pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def write(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


@thorough
def test_the_example_holds_but_for_the_entries_that_it_marks(scmt):
    config = write("c.toml", scmt("config")[1])
    ids = [f"HZ-{n}" for n in range(1, 16)]
    code, _, _ = scmt(
        "prove", *ids, "--properties", EXAMPLE, "--config", config, "--json", "r.json"
    )
    found = {o["requirements"][0]: o for o in json.loads(Path("r.json").read_text())["obligations"]}
    failing = re.findall(r'# Fails.*\n\[\[requirement\]\]\nid = "(.*)"', EXAMPLE.read_text("utf-8"))
    assert {n: o["status"] for n, o in found.items() if o["status"] != "proved"} == dict.fromkeys(
        failing, "violated"
    )
    assert (code, found["HZ-2"]["detail"]) == (1, "by bounds, cycle by cycle, given A-1, A-2")
    assert Path(found["HZ-7"]["trace"]).is_file()


@pytest.mark.parametrize(("rate", "deadline"), [("1", "5 s"), ("0.001", "5000 s")])
def test_a_deadline_of_any_length_is_proved_and_cvc5_agrees(scmt, rate, deadline):
    log = write("h.toml", LOG.replace("- 1 km", f"- {rate} km").replace("5 s", deadline))
    code, out, _ = scmt("prove", "node", "--properties", log, "--recheck")
    assert (code, "roll_away.node  given A-1, rechecked by cvc5" in out) == (0, True)


def test_a_missed_deadline_marks_its_trigger_and_its_deadline(scmt):
    log = write("h.toml", LOG.replace("5 s", "4.9 s"))
    code, out, _ = scmt("prove", "roll_away", "--properties", log)
    assert (code, "<- trigger" in out, "<- deadline, fails here" in out) == (1, True, True)
    assert Path("traces/roll_away.HZ%202%2Fb.csv").is_file()
    code, out, _ = scmt("check", "traces/roll_away.node.csv", "--properties", log)
    assert (code, "node is violated" in out) == (1, True)


@pytest.mark.parametrize(
    ("assumption", "words"),
    [
        ("v == before.v + 1 km/h and v <= 60 km/h", "in the next cycle"),
        ("v < before.v", "first cycle"),
    ],
)
def test_assumptions_that_get_stuck_fail(scmt, assumption, words):
    text = re.sub('always = ".*"', f'always = "{assumption}"', LOG)
    text = text.replace("before.v == 0 km/h and v == 50 km/h", "v == 0 km/h or v == 9 km/h")
    code, out, _ = scmt(
        "prove", "node", "--properties", write("h.toml", text.replace('"TF"', '"not TF"'))
    )
    assert (code, words in out, "proved    roll_away.node" in out) == (1, True, False)


@pytest.mark.parametrize(
    ("speeds", "status", "words"),
    [
        ((0, 50, 20, 0), "conforms", "node"),
        (
            (0, 50, 40),
            "undecided",
            "node is still open when the log ends, as it has been since t = 0.1",
        ),
        ((0, 50, 50, 0), "undecided", "breaks the assumption A-1 at t = 0.2 s"),
    ],
)
def test_check_says_what_a_log_leaves_unsettled(speeds, status, words):
    rows = "".join(f"{n / 10},{v},{int(v < 3)}\n" for n, v in enumerate(speeds))
    result = api.check(
        write("l.csv", f"t,v,TF\n{rows}"), "roll_away", properties=write("h.toml", LOG)
    )
    assert (result.status, words in result.message) == (status, True)


def test_any_id_can_be_exported(scmt):
    log = write(
        "h.toml", LOG + '[[requirement]]\nid = "1|x"\nnever = "Errore_Roll_Away and not TF"'
    )
    for kind, name in (
        ("lustre", "--%PROPERTY node_;"),
        ("lustre", "p_1_x"),
        ("smt2", "holds.1%7Cx"),
    ):
        options = ("--format", kind, "--properties", log, "--no-lemmas", "--out", "x")
        assert scmt("export", "roll_away", *options)[0] == 0
        assert name in Path("x").read_text()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"5 s"', '"6 s"', "it still holds, but it was changed"),
        ('id = "HZ 2/b"\npossible = "Errore_Roll_Away"', 'id = "c"\npossible = "TF"', "HZ 2/b"),
        ('["A-1"]', '["A-1", "A-2"]', "it now also assumes A-2"),
    ],
)
@roll_away_alone
def test_the_gate_notices_a_weaker_hazard_log(checkout, old, new, words):
    more = '[[assume]]\nid = "A-2"\nalways = "v <= 60 km/h"\n'
    write(checkout.folder / "properties/hazards.toml", LOG + more)
    checkout.commit()
    checkout.edit("properties/hazards.toml", old, new)
    code, out = checkout.scmt("gate", "--base", "HEAD")
    assert (code, words in out, "proved    roll_away " in out) == (1, True, True), out


@roll_away_alone
def test_a_hazard_log_has_its_section_on_the_page(checkout):
    write(checkout.folder / "h.toml", LOG.replace("5 s", "4.9 s"))
    assert checkout.scmt("report", "--properties", "h.toml", "--out", "e.html")[0] == 1
    page = (checkout.folder / "e.html").read_text("utf-8")
    section = page.partition('<h2 id="hazards">')[2].partition("<h2")[0]
    assert "It stands &lt;soon&gt;." in section and "Given <b>A-1</b>" in section
    assert ">trigger</i>" in page and ">deadline</i>" in page


def test_test_vectors_trigger_each_entry_within_its_assumptions(scmt):
    log = write("h.toml", LOG.replace("50 km/h", "43.217 km/h"))
    code, _, _ = scmt("testgen", "roll_away", "--minutes", "1", "--out", "v", "--properties", log)
    goals = json.loads(Path("v/roll_away-index.json").read_text())["goals"]
    [vector] = next(goal["vectors"] for goal in goals if goal["goal"].startswith("node: "))
    assert (code, ",43.217," in Path("v", vector).read_text()) == (0, True)
    code, _, error = scmt("testgen", "train_trip", "--out", "v", "--properties", log)
    assert (code, "nothing in it is about train_trip" in error) == (2, True)


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ("TT -> TF", "write `not A or B`"),
        ("V_ESECUZIONE == Non Noto", '"Non Noto" or "120*" in quotes'),
        ("Freno_Emergenza", "of train_trip, but one of supervision"),
    ],
)
def test_a_usual_slip_gets_its_own_advice(scmt, condition, words):
    code, _, error = scmt("find", "train_trip", condition)
    assert (code, words in error) == (2, True), error
