"""The gate and the diff, on real git repositories."""

import json
import subprocess

import pytest
from junitparser import JUnitXml

from scmt.results.markdown import escaped
from tests.effort import roll_away_alone, thorough

MACHINE, STATES = "machines/train_trip.py", "properties/train_trip/states.py"
AGAINST = ("--base", "HEAD~1")


def let_riarmo_end_without_tf(checkout, condition="True"):
    checkout.edit(
        MACHINE, '"standstill and acknowledged"', '"(standstill or hasty) and acknowledged"'
    )
    checkout.edit(
        MACHINE,
        'unless="standstill or dropped"',
        'unless="standstill or dropped or (hasty and acknowledged)"',
    )
    checkout.edit(
        MACHINE, "    # Actions", f"    def hasty(self) -> bool:\n        return {condition}\n"
    )


def test_a_refactoring_is_green_and_equivalent(checkout):
    checkout.edit(MACHINE, "traction_cut", "no_traction")
    checkout.edit(
        MACHINE, "now.inib_tt_rsc or now.inib_tt_cmt", "now.inib_tt_cmt or now.inib_tt_rsc"
    )
    checkout.edit("properties/roll_away.py", "from_rest:", "armed:")
    checkout.edit("properties/roll_away.py", "(from_rest=", "(armed=")
    checkout.edit("properties/roll_away.py", ".from_rest", ".armed")
    checkout.edit(STATES, "no_exit_without_standstill", "a_trip_ends_only_at_a_standstill")
    checkout.edit(
        "properties/roll_away.py", "0 <= now.v < config.param_tf_v", "config.param_tf_v > now.v"
    )
    checkout.commit()
    assert checkout.scmt("gate", *AGAINST)[0] == 0
    code, out = checkout.scmt("diff", *AGAINST)
    assert (code, "2 blocks: 2 equivalent" in out) == (0, True)
    assert checkout.git("status", "--porcelain", "--ignored") == ""


def test_reordered_values_and_a_rewritten_history_are_green_and_equivalent(checkout):
    first, second = '    PRED_CMT = "PredCMT"\n', '    CMT = "CMT"\n'
    checkout.edit("machines/vocabulary.py", first + second, second + first)
    first, second = "    disarmed = State(initial=True)\n", "    armed = State()\n"
    checkout.edit("machines/roll_away.py", first + second, second + first)
    checkout.edit(
        "properties/roll_away.py", "so_far + now.s - before.s", "so_far + (now.s - before.s)"
    )
    checkout.commit()
    assert checkout.scmt("gate", *AGAINST)[0] == 0
    assert checkout.scmt("diff", *AGAINST)[0] == 0


@roll_away_alone
def test_a_history_that_forgets_more_weakens_its_invariants(checkout):
    checkout.edit(
        "properties/roll_away.py",
        "from_rest=now.v == 0",
        "from_rest=now.v == 0 and now.s < 9 * METRE",
    )
    checkout.edit("properties/roll_away.py", "import Distance", "import METRE, Distance")
    checkout.edit("machines/roll_away.py", "now.v == 0", "now.v == 0 and now.s < 9 * METRE")
    checkout.commit()
    assert checkout.scmt("prove", "roll_away")[0] == 0
    code, out = checkout.scmt("gate", *AGAINST)
    assert (code, "VIOLATED  base.roll_away.creeping_from_rest_raises" in out) == (1, True)


def test_a_broken_guard_is_red_with_a_trace(checkout, tmp_path):
    let_riarmo_end_without_tf(checkout)
    checkout.commit()
    files = {kind: tmp_path / kind for kind in ("junit", "sarif", "markdown")}
    code, out = checkout.scmt(
        "gate", *AGAINST, *(f"--{kind}={path}" for kind, path in files.items())
    )
    assert (code, "VIOLATED  train_trip.no_exit_without_standstill" in out) == (1, True)
    assert checkout.scmt("run", "traces/train_trip.no_exit_without_standstill.csv")[0] == 0
    assert JUnitXml.fromfile(str(files["junit"])).failures >= 2
    assert json.loads(files["sarif"].read_text())["version"] == "2.1.0"
    assert files["markdown"].read_text().startswith("## scmt gate: FAILED")

    code, out = checkout.scmt("diff", *AGAINST, "--traces", tmp_path)
    assert (code, "DIFFERENT  train_trip" in out, "equivalent roll_away" in out) == (1, True, True)
    assert ["Stato_TT", "FRENATURA", "INIZIALE"] in [line.split() for line in out.splitlines()]
    assert checkout.scmt("check", tmp_path / "diff.train_trip.base.csv")[0] == 1


def test_deleting_the_invariant_too_is_still_red(checkout):
    let_riarmo_end_without_tf(checkout)
    checkout.remove_function(STATES, "no_exit_without_standstill")
    checkout.commit()
    code, out = checkout.scmt("gate", *AGAINST)
    assert (code, "VIOLATED  base.train_trip.no_exit_without_standstill" in out) == (1, True)
    assert (checkout.folder / "traces/base.train_trip.no_exit_without_standstill.csv").exists()


def test_an_assumption_that_hides_the_violation_is_red(checkout):
    let_riarmo_end_without_tf(checkout, "self.config.t_funzione_max > 5 * SECOND")
    checkout.edit(MACHINE, "min <= self.t_funzione_max", "min <= self.t_funzione_max <= 5 * SECOND")
    checkout.commit()
    assert checkout.scmt("prove")[0] == 0
    code, out = checkout.scmt("gate", *AGAINST)
    assert (code, "press_limits_are_in_order rules out" in out) == (1, True)
    code, out = checkout.scmt("diff", *AGAINST)
    assert (code, "tightened assumption" in out) == (1, True)


@roll_away_alone
def test_a_property_that_is_weakened_but_still_holds_is_red(checkout):
    checkout.edit(
        "properties/roll_away.py",
        "now.tf == (0 <= now.v < config.param_tf_v)",
        "implies(now.tf, now.v < config.param_tf_v)",
    )
    checkout.commit()
    code, out = checkout.scmt("gate", *AGAINST)
    assert (code, "not shown to imply it" in out) == (1, True)


@roll_away_alone
def test_a_waiver_counts_once_it_is_committed_and_only_for_its_own_change(checkout):
    name = "a_departure_is_not_a_roll_away"
    checkout.remove_function("properties/roll_away.py", name)
    checkout.commit()
    waiver = f'[[waiver]]\nname = "roll_away.{name}"\nreason = "It follows from another."\n'
    (checkout.folder / "waivers.toml").write_text(waiver)
    code, out = checkout.scmt("gate", *AGAINST)
    assert (code, "it still holds, but it was removed" in out) == (1, True)
    checkout.commit()
    code, out = checkout.scmt("gate", "--base", "HEAD~2")
    assert (code, "waived: It follows from another." in out) == (0, True)

    checkout.git("checkout", "HEAD~2", "--", "properties")
    checkout.commit()
    checkout.remove_function("properties/roll_away.py", name)
    checkout.commit()
    assert checkout.scmt("gate", *AGAINST)[0] == 1


def test_an_unknown_id_an_open_requirement_and_a_lost_witness_are_each_red(checkout):
    checkout.edit("properties/roll_away.py", '"UC8.31", "UC8.32", "UC8.34"', '"UC8.99", "UC8.34"')
    checkout.edit(
        "properties/findings/train_trip.py", "Stato.FRENATURA, now.tt)", "Stato.RIARMO, now.tt)"
    )
    code, out = checkout.scmt("gate")
    assert code == 1
    assert "cites UC8.99" in out and "UC8.31: no invariant cites it" in out
    assert "UC8.32: no invariant that cites it depends on" not in out
    assert "VIOLATED  findings.train_trip.traction_is_cut_while_braking" in out


@roll_away_alone
def test_a_parameter_requirement_needs_a_property_that_reads_the_parameter(checkout):
    checkout.edit(
        "properties/roll_away.py", '@invariant("UC8.32", "V3A8.3")', '@invariant("V3A8.3")'
    )
    code, out = checkout.scmt("requirements")
    assert (code, "no invariant that cites it depends on Param_TF_s" in out) == (1, True)


@roll_away_alone
def test_a_base_whose_register_is_as_old_as_the_first_release_still_loads(checkout):
    entry = checkout.folder / "properties/register/entry.py"
    text = entry.read_text()
    entry.write_text(text.partition("    partial:")[0].replace("Departure", "Unknown"))
    checkout.commit()
    entry.write_text(text)
    assert checkout.scmt("gate", "--base", "HEAD")[0] == 0


@pytest.mark.parametrize("command", ["gate", "diff"])
def test_a_missing_revision_and_a_shallow_clone_are_explained(checkout, command):
    code, out = checkout.scmt(command, "--base=--help")
    assert (code, "git has no revision" in out) == (2, True)
    checkout.commit()
    clone = ["git", "clone", "-q", "--depth=1", checkout.folder.as_uri(), "shallow"]
    subprocess.run(clone, cwd=checkout.folder.parent, check=True)
    code, out = checkout.scmt(command, *AGAINST, folder="../shallow")
    assert (code, "git fetch --unshallow" in out) == (2, True)


def test_a_rewrite_ahead_of_the_estimator_is_equivalent(whole_checkout):
    first, second = "    in_service = State(initial=True)\n", "    suspect = State()\n"
    whole_checkout.edit("machines/odometry/channels.py", first + second, second + first)
    whole_checkout.edit("machines/odometry/wheels.py", "2 * speed if", "speed + speed if")
    assert whole_checkout.scmt("diff", "odometry", "--base", "HEAD")[0] == 0


@thorough
def test_the_unit_differs_when_a_block_does(whole_checkout):
    let_riarmo_end_without_tf(whole_checkout)
    code, out = whole_checkout.scmt("diff", "onboard", "--base", "HEAD")
    assert (code, "DIFFERENT  onboard" in out, "Impulsi_1" in out) == (1, True, True)


def test_riarmo_no_and_si_part_at_the_first_expiry(scmt, tmp_path):
    (tmp_path / "no.toml").write_text('Riarmo = "NO"')
    code, out, _ = scmt("diff", "appointment", "roll_away", "--base-config", tmp_path / "no.toml")
    assert (code, "2 cycles, the shortest there is" in out, "SyRS-XX4" in out) == (1, True, True)
    assert ["Proc_Emerg", "0", "1"] in [line.split() for line in out.splitlines()]
    assert "equivalent roll_away" in out


def test_text_stays_text_in_markdown():
    assert escaped("<b>[a](b)|\n@x") == "\\<b\\>\\[a\\]\\(b\\)\\|\\\\n@\u200bx"
