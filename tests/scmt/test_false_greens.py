"""Ordinary edits that are unsafe, or that leave a check empty. None may pass."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs.model.spec import ROOT
from scmt.work.waivers import Waiver
from tests.effort import examples, roll_away_alone

EDITS = Path(__file__).parents[1] / "data" / "edits"
UNIT, OWN = "machines/onboard.py", "properties/roll_away.py"
SMALL_UNIT = """
from machines import roll_away as rest_block
from machines import train_trip as trip_block
from machines.kit import Component, group, level, record, wire
from machines.quantities import Distance, Speed

@record
class Config(rest_block.Config, trip_block.Config):
    pass

@record
class Inputs(trip_block.External):
    v: Speed = level("v", "Speed", 0)
    s: Distance = level("s", "Distance run", 0, never_falls=True)

@record
class Outputs:
    rest: rest_block.Outputs = group("{}", "", rest_block.Outputs())
    trip: trip_block.Outputs = group("{}", "", trip_block.Outputs())

@record
class Signals(Outputs, Inputs):
    pass

class Unit(Component):
    watch: rest_block.RollAway
    tripper: trip_block.TrainTrip

    def step(self, now: Inputs) -> Outputs:
        rest = self.watch.step(wire(rest_block.Inputs, now))
        return Outputs(rest, self.tripper.step(wire(trip_block.Inputs, now, tf=rest.tf)))

BLOCK = Unit
"""
OF_THE_UNIT = """
from machines.onboard import Signals
from properties.kit import implies, invariant

@invariant()
def the_lamp_needs_a_standstill(now: Signals):
    return implies(now.trip.l_ric, now.rest.tf)
"""


def append(checkout, name, text):
    (checkout.folder / name).parent.mkdir(exist_ok=True)
    with (checkout.folder / name).open("a", encoding="utf-8") as file:
        file.write(text)


@pytest.fixture
def wired(checkout):
    """Train Trip and Roll-Away, in a unit of their own."""
    append(checkout, UNIT, SMALL_UNIT)
    append(checkout, "properties/onboard.py", OF_THE_UNIT)
    checkout.edit("machines/__init__.py", "'roll_away'", "'roll_away', 'onboard'")
    checkout.commit()
    return checkout


@pytest.mark.parametrize(
    ("patch", "command", "code", "words"),
    [
        ("shadowed_file", "prove roll_away", 2, "properties/train_trip/ hide each other"),
        ("missing_decorator", "prove train_trip", 2, "roll_away.py:\\d+: no_error_is_ever_raised"),
        ("unit_mismatch", "prove onboard", 2, "s is not one signal.* scale"),
        ("never_form", "prove train_trip", 1, " 3 vacuous"),
        ("tautology", "prove roll_away", 1, "whatever the block's outputs do(.|\n)* 2 vacuous"),
        ("signal_default", "gate --base HEAD", 1, "VIOLATED  base.train_trip.nothing_else_trips"),
    ],
)
def test_an_unsafe_edit_is_red_and_names_its_cause(wired, patch, command, code, words):
    wired.git("apply", "-C1", str(EDITS / f"{patch}.patch"))
    found, out = wired.scmt(*command.split())
    assert (found, bool(re.search(words, out))) == (code, True), out


FALSE = "def always_moving(now: Signals):\n    return not now.tf\n"
OTHER_BLOCK = "from machines import train_trip\n@invariant()\ndef p(now: train_trip.Signals):\n"
ENTRY = "from properties.register.entry import Requirement"
SUBCLASS = "class Config(rest_block.Config, trip_block.Config):\n    pass"


@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        (OWN, f"from properties.kit import invariant as i\nclass C:\n @i()\n {FALSE}", "top level"),
        (OWN, f"if False:\n @invariant()\n {FALSE}", "top level"),
        (OWN, f"@invariant()\n{FALSE}del always_moving\n", "nothing would prove it"),
        (OWN, "p = lambda now: not now.tf\n", "this lambda is no property"),
        (OWN, f"@invariant('UC8.34')\n@invariant('V3A8.3')\n{FALSE}", "one decorator"),
        (OWN, f"{OTHER_BLOCK}    return now.tf\n", "would be proved of roll_away"),
        ("properties/kit.py", FALSE.replace(": Signals", ""), "nothing would prove it"),
        ("properties/roll_away.py.txt", FALSE, "nothing reads this file"),
        ("properties/.more.py", f"@invariant()\n{FALSE}", "nothing reads a hidden file"),
        ("properties/.hz/log.toml", '[[requirement]]\nnever = "TF"', "nothing reads a hidden file"),
        (
            OWN,
            "@invariant()\ndef p(now):\n    implies(now.tf, False)\n    return True",
            "thrown away",
        ),
        (OWN, f"@invariant()\n{FALSE}    return now.tf\n", "follows a return"),
        (
            OWN,
            "@invariant()\ndef p(now):\n    a = now.v < 0\n    a = now.tf\n    return a",
            "never used",
        ),
        (
            "properties/register/brake.py",
            f"{ENTRY}\nR = (Requirement('X', 'x'),)",
            "would ask for X",
        ),
        (
            "machines/quantities.py",
            "SpeedField = Annotated[int, Quantity(names={0: 'Stop'})]",
            "ordinary",
        ),
        ("machines/__init__.py", "UNIT = 'Onboard'", "not one of the BLOCKS"),
        ("machines/new.py", "from machines.roll_away import *", "add new to BLOCKS"),
        ("machines/__init__.py", "STAND_ALONE = ('roll_away',)", "out of STAND_ALONE"),
    ],
)
def test_what_would_be_passed_over_is_refused(wired, file, text, words):
    append(wired, file, f"\n{text}")
    code, out = wired.scmt("prove")
    assert (code, words in out) == (2, True), out


@pytest.mark.parametrize(
    ("file", "old", "new", "code", "words"),
    [
        ("machines/roll_away.py", '"Speed", 0', '"Speed", 0, never_falls=True', 2, "flags"),
        ("machines/roll_away.py", '"Speed", 0', '"Speed", 1', 2, "default"),
        ("machines/roll_away.py", "v: Speed", "v: Annotated[Speed, Quantity()]", 2, "ignored"),
        ("machines/roll_away.py", '34)", False', '34)", False, never_falls=True', 2, "no number"),
        (UNIT, "self.watch.step(wire(rest_block.Inputs, now))", "rest_block.Outputs()", 2, "never"),
        (UNIT, "now))", "now, s=now.s // 1000))", 1, "roll_away gets the unit's s"),
        (UNIT, "Outputs(rest,", "Outputs(rest_block.Outputs(rest.tf),", 1, "passed on unchanged"),
    ],
)
def test_the_block_in_the_unit_is_the_block_that_was_proved(wired, file, old, new, code, words):
    wired.edit(file, old, new)
    found, out = wired.scmt("prove", "onboard")
    assert (found, words in out) == (code, True), out


def test_a_unit_differs_when_one_of_its_blocks_does(wired):
    wired.edit("machines/roll_away.py", "return now.v <", "return now.v <=")
    code, out = wired.scmt("diff", "onboard", "--base", "HEAD")
    assert (code, "DIFFERENT  onboard" in out, "first difference" in out) == (1, True, True)


def test_a_private_method_of_a_configuration_is_not_replaced(wired):
    method = "\n    def _limit(self) -> int:\n        return {}\n"
    wired.edit("machines/roll_away.py", ">= self.config.param_tf_s", ">= self.config._limit()")
    ending = "5 * METRE\n    )\n"
    wired.edit("machines/roll_away.py", ending, ending + method.format("self.param_tf_s"))
    assert wired.scmt("prove", "onboard")[0] == 0
    wired.edit(UNIT, SUBCLASS, SUBCLASS + method.format("10 * self.param_tf_s"))
    code, out = wired.scmt("prove", "onboard")
    assert (code, "Config changes _limit" in out) == (2, True)


@roll_away_alone
def test_the_api_proves_the_specification_as_it_is_at_each_call(checkout):
    script = f"""
import sys; sys.path.insert(0, {str(ROOT)!r})
import scmt
assert scmt.roll_away and scmt.prove("roll_away")
with open("properties/roll_away.py", "a") as file:
    file.write({"@invariant()" + chr(10) + FALSE!r})
assert scmt.prove("roll_away").statuses["roll_away.always_moving"] == "violated"
"""
    subprocess.run([sys.executable, "-P", "-c", script], cwd=checkout.folder, check=True)


SPELLINGS = (
    "return implies({a}, {b})",
    "return not (({a}) and not ({b}))",
    "return not ({a}) or ({b})",
    "if not ({a}):\n        return True\n    return {b}",
    "if ({a}) and not ({b}):\n        return False\n    return True",
    "return ({b}) if ({a}) else True",
)
DEPARTURE = "return implies(now.v >= config.param_tf_v, not now.errore_roll_away)"
FAULTS = (
    (UNIT, "now))", "now, s=now.s // 1000))"),
    (UNIT, "tf=rest.tf", "tf=rest.tf or now.v < 9000"),
    (UNIT, '"Speed", 0', '"Speed", 5'),
    ("machines/roll_away.py", "origin >= self", "origin > self"),
    ("*", '@invariant("V3A8.4")\n', ""),
    ("*", "now.v >= config.param_tf_v", "now.tf and now.v >= config.param_tf_v + 1"),
    ("*", "not now.errore_roll_away", "now.v > 0"),
)


@settings(max_examples=examples(12))
@given(
    part=st.sampled_from(["watch", "roll_away", "train_trip"]),
    home=st.sampled_from([OWN, "properties/roll_away/more.py", "properties/lemmas/roll_away.py"]),
    spelling=st.sampled_from(SPELLINGS),
    decorator=st.sampled_from(["invariant", "rule"]),
    fault=st.sampled_from(FAULTS),
)
def test_harmless_edits_never_hide_a_fault(wired, part, home, spelling, decorator, fault):
    wired.git("reset", "-q", "--hard")
    wired.git("clean", "-qfd")
    wired.edit(UNIT, "watch", part)
    wired.remove_function(OWN, "a_departure_is_not_a_roll_away")
    (wired.folder / "properties/lemmas").mkdir(exist_ok=True)
    if "more" in home:
        (wired.folder / "properties/roll_away").mkdir()
        wired.git("mv", OWN, "properties/roll_away/__init__.py")
    body = spelling.format(a="now.v >= config.param_tf_v", b="not now.errore_roll_away")
    moved = f'@invariant("V3A8.4")\ndef departs(now: Signals, config: Config):\n    {body}\n'
    file, old, new = fault
    if file == "*":
        moved = moved.replace(old, new)
    else:
        wired.edit(file, old, new)
    imports = "from machines.roll_away import Config, Signals\nfrom properties.kit import implies\n"
    imports += f"from properties.kit import invariant as {decorator}\n"
    append(wired, home, f"\n{imports}{moved.replace('@invariant', '@' + decorator)}")
    code, out = wired.scmt("prove", "roll_away", "onboard")
    assert code in (1, 2) and "cannot be loaded" not in out, out


def test_those_edits_are_harmless_by_themselves(wired):
    wired.edit(UNIT, "watch", "train_trip")
    for number, spelling in enumerate(SPELLINGS):
        body = spelling.format(a="now.v >= config.param_tf_v", b="not now.errore_roll_away")
        append(wired, OWN, f"\n@invariant()\ndef p{number}(now, config):\n    {body}\n")
    assert wired.scmt("prove")[0] == 0


@pytest.mark.parametrize("checkout", [["appointment"]], indirect=True)
def test_a_conditional_waiver_excuses_one_change_and_diff_shows_each(checkout, tmp_path):
    base = ("--base", "before")
    checkout.git("tag", "before")
    checkout.git("apply", "-C1", str(EDITS / "change_sheet.patch"))
    checkout.edit("waivers.toml", "\nreason", '\nwhen = "v >= 60 or D_Riarmo != 150"\nreason')
    checkout.commit()
    code, out = checkout.scmt("gate", *base)
    assert (code, out.count("(when v >= 60 or D_Riarmo != 150)")) == (0, 3), out
    assuming = ("diff", "appointment", *base, "--assuming", "v < 60 and D_Riarmo == 150")
    assert "equal on the signals that both have" in checkout.scmt(*assuming)[1]

    checkout.git("apply", "-C1", str(EDITS / "change_sheet_slip.patch"))
    files = ("--markdown", tmp_path / "gate.md", "--sarif", tmp_path / "gate.sarif")
    code, out = checkout.scmt("gate", *base, *files)
    assert (code, "VIOLATED  base.appointment.nothing_else_ends_the_wait" in out) == (1, True)
    assert "Sequenza_OK" in checkout.scmt(*assuming)[1]
    changes = re.findall(r"Change: +(.*)  \(", checkout.scmt("diff", "appointment", *base)[1])
    assert len(changes) == 3
    assert any("Sequenza_OK was dropped" in change for change in changes)

    summary = (tmp_path / "gate.md").read_text().replace("\\", "")
    for words in ("Sequenza_OK was dropped", "added parameter D_Riarmo", "Change sheet: D_Riarmo"):
        assert words in summary
    (run,) = json.loads((tmp_path / "gate.sarif").read_text())["runs"]
    assert all(r["fullDescription"]["text"] and r["help"] for r in run["tool"]["driver"]["rules"])
    place = run["results"][0]["locations"][0]["physicalLocation"]
    lines = (checkout.folder / place["artifactLocation"]["uri"]).read_text().splitlines()
    line = lines[place["region"]["startLine"] - 1]
    assert line.endswith("and now.direzione_ok") and place["region"]["endColumn"] == len(line) + 1


def test_a_mended_spelling_makes_no_new_waiver():
    old = Waiver("roll_away.p", "Chnage sheet 12 moves the count.")
    assert Waiver(old.name, "Change sheet 12 moves the count.").rewords(old)
    assert not Waiver(old.name, "Change sheet 13 moves the count.").rewords(old)


@roll_away_alone
def test_each_difference_in_a_signal_is_named(checkout):
    checkout.edit("machines/roll_away.py", "usual=50 * METRE", "high=6 * METRE")
    checkout.edit("machines/roll_away.py", "5 * METRE", "4 * METRE")
    code, out = checkout.scmt("gate", "--base", "HEAD")
    assert (code, "default (4 against 5); it is now 0.001 to 6 m" in out) == (1, True)
