"""The block of docs/new-block.md in the unit: slips in its wiring, and the input it takes over."""

import re
import shutil
import subprocess
import sys

import pytest

from proofs.model.spec import ROOT
from tests.effort import roll_away_alone

UNIT, BLOCK = "machines/supervision/block.py", "machines/recovery.py"
CARRY_OVER = "supervision.the_proofs_of_the_blocks_carry_over"
TAKEN = "The input Fine_Rec_Emerg has become an output of {}: recovery computes it."


@pytest.fixture
def grown(whole_checkout):
    page = (ROOT / "docs/new-block.md").read_text(encoding="utf-8")
    for language, text in re.findall(r"^```(python|diff)\n(.*?)^```", page, re.M | re.S):
        (whole_checkout.patch if language == "diff" else whole_checkout.save)(text)
    return whole_checkout


@pytest.mark.parametrize(
    ("file", "old", "new", "line", "words"),
    [
        (UNIT, "    recovery_block.Config,\n", "", "class Config(", "Add recovery.Config"),
        (UNIT, "    recovery_block.External,\n", "", "class External(", "Add recovery.External"),
        (UNIT, "    recovery: recovery_block.O", "    # ", "class Outputs", "hides Fine_Rec_Emerg"),
        (UNIT, "    recovery: recovery_block.R", "    # ", "class Supervision", "no such part"),
        (UNIT, "@without(Outputs)\n", "", "class Inputs", "has become an output"),
        (BLOCK, '"Fine_Rec_Emerg"', '"FineRecEmerg"', "fine_rec_emerg:", "Spell it alike"),
        (BLOCK, '"TF"', '"T_F"', "tf:", "nearest valid name is TF"),
        (BLOCK, "porte_chiuse", "p_ric", "p_ric:", "Rename one field"),
    ],
)
def test_a_slip_is_refused_at_the_line_to_change(grown, file, old, new, line, words):
    grown.edit(file, old, new)
    code, out = grown.scmt("signals", "supervision")
    assert (code, words in out) == (2, True), out
    name, number = re.search(rf"(machines/\S+):(\d+):.*{words}", out).groups()
    assert (grown.folder / name).read_text().splitlines()[int(number) - 1].strip().startswith(line)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("was_braking = braking", "was_braking = trip.proc_emerg", "Freno_Emergenza of the cycle"),
        ("was_braking: bool = False", "was_braking: bool = True", "Freno_Emergenza of the cycle"),
        ("rest, timer", "rest, fine_rec_emerg=self.was_braking", "Fine_Rec_Emerg of this cycle"),
    ],
)
def test_a_signal_from_the_wrong_source_or_cycle_is_red(grown, old, new, words):
    grown.edit(UNIT, old, new)
    code, out = grown.scmt("prove", CARRY_OVER)
    assert (code, f"gets the unit's {words}" in out) == (1, True), out


def test_an_old_trace_and_an_old_scenario_are_told_of_the_new_output(grown):
    shutil.copy(ROOT / "tests/data/0.1.0-35d4d8b/onboard.csv", grown.folder)
    for command in ("run onboard.csv --out new.csv", "check onboard.csv"):
        out = grown.scmt(*command.split())[1]
        assert f"(Fine_Rec_Emerg) sets nothing. {TAKEN.format('onboard')}" in out
    assert "sets nothing" not in grown.scmt("run", "new.csv")[1]
    (grown.folder / "old.toml").write_text("duration = 1\n[inputs]\nFine_Rec_Emerg = true")
    code, out = grown.scmt("simulate", "old.toml")
    assert (code, f"old.toml:3: {TAKEN.format('onboard')}" in out) == (2, True)


def test_the_api_has_the_block_and_the_whole_unit_its_loop(grown):
    script = f"""
import sys; sys.path.insert(0, {str(ROOT)!r})
from scmt import Unit, recovery
from proofs.model import spec
from tests.stateful.bench import UnitBench
unit, bench = spec.interface("onboard"), UnitBench({{"T_Recupero": 2}})
danger = {{"V_ESECUZIONE": 0, "Q_CONSISTENZA": 1}}
rows = [bench.step(tuple(danger.get(s.name, s.default) for s in unit.inputs)) for _ in range(4)]
place = [s.name for s in unit.outputs].index("Fine_Rec_Emerg")
print(recovery.BLOCK.__name__, *(int(row[place]) for row in rows))
Unit("supervision").step(Fine_Rec_Emerg=True)
"""
    command = [sys.executable, "-P", "-c", script]
    done = subprocess.run(command, cwd=grown.folder, capture_output=True, text=True)
    assert done.stdout == "Recovery 0 0 1 0\n", done.stderr
    assert TAKEN.format("supervision") in done.stderr


@roll_away_alone
def test_the_gate_asks_for_a_waiver_of_an_input_that_has_become_an_output(checkout):
    own, outputs = "machines/roll_away.py", "class Outputs:\n"
    line = '    lamp: bool = level("Lamp", "", False)\n'
    checkout.edit(own, "class Inputs:\n", f"class Inputs:\n{line}")
    checkout.commit()
    checkout.edit(own, line, "")
    checkout.edit(own, outputs, outputs + line)
    code, out = checkout.scmt("gate", "--base", "HEAD")
    assert (code, "the input Lamp has become an output" in out, "is gone" in out) == (
        1,
        True,
        False,
    )


@pytest.mark.parametrize(
    ("new", "words"), [("rest", "no value for fine_rec_emerg"), ("rest, rest, timer", "several")]
)
def test_wire_needs_exactly_one_source_for_each_field(grown, new, words):
    grown.edit(UNIT, "rest, timer", new)
    code, out = grown.scmt("prove", CARRY_OVER)
    assert (code, words in out) == (2, True), out


def test_the_ids_of_ones_own_document_are_found_in_a_blocks_words(grown):
    assert grown.scmt("export", "recovery", "--format", "dot", "--out", "r.dot")[0] == 0
    assert "REC.1" in (grown.folder / "r.dot").read_text()


def test_a_block_that_is_not_wired_at_all_is_sent_to_supervision(grown):
    grown.git("checkout", "--", UNIT, "properties/supervision.py")
    code, out = grown.scmt("prove", CARRY_OVER.partition(".")[2])
    assert (code, "Make its BLOCK a part of supervision" in out) == (2, True), out


def test_a_counterexample_of_the_unit_shows_the_output_that_caused_it(whole_checkout):
    brakes = ("fatal_error=now.", "fatal_error=trip.l_ric or now.")
    whole_checkout.edit(UNIT, *brakes)
    code, out = whole_checkout.scmt("prove", "supervision.nothing_else_applies_the_brake")
    assert (code, "L_RIC" in re.search(r"t \[s\].*", out)[0]) == (1, True), out
