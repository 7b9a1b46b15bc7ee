"""Each hazard log that the gate judges is compared with the base, wherever it lies."""

import json
import os
import shutil
from copy import copy

import pytest

from tests.effort import roll_away_alone

pytestmark = roll_away_alone

STRONG, WEAK = "v >= Param_TF_v", "v >= Param_TF_v + 9 km/h"  # the invariants imply both
LOG = f'block = "roll_away"\n[[requirement]]\nid = "HZ-1"\nnever = "TF and {STRONG}"\n'
WEAKER = "VIOLATED base.roll_away.HZ-1"
UNREAD = "the base's version cannot be read"


def gate(checkout, *given, base="HEAD", **options):
    arguments = [word for path in given for word in ("--properties", path)]
    code, out = checkout.scmt("gate", "--base", base, *arguments, **options)
    return code, " ".join(out.split())


def write(path, text=LOG):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def weaken(path):
    path.write_text(path.read_text().replace(STRONG, WEAK))


def repository_in(folder, checkout):
    """Another repository, with a hazard log."""
    other = copy(checkout)
    other.folder = write(folder / "h.toml").parent
    other.git("init", "-q")
    other.commit()
    return other


def add_submodule(checkout, path):
    origin = repository_in(checkout.folder.parent / "origin", checkout)
    checkout.git("-c", "protocol.file.allow=always", "submodule", "add", str(origin.folder), path)
    checkout.commit()
    return checkout.folder / path


@pytest.mark.parametrize("way", ["relative", "absolute", "link", "link from outside"])
def test_a_tracked_log_that_is_given_is_compared(checkout, tmp_path, way):
    log = write(checkout.folder / "safety/h.toml")
    (checkout.folder / "link.toml").symlink_to("safety/h.toml")
    (tmp_path / "outside").symlink_to(log.parent)
    checkout.commit()
    weaken(log)
    names = {"relative": "../safety/h.toml", "absolute": log, "link": "../link.toml"}
    code, out = gate(checkout, names.get(way, tmp_path / "outside/h.toml"), folder="machines")
    assert (code, WEAKER in out, "the new entries are not shown" in out) == (1, True, True), out


def test_a_link_that_now_leads_to_a_weaker_log_is_red(checkout):
    link = checkout.folder / "link.toml"
    link.symlink_to(write(checkout.folder / "a.toml").name)
    weaken(write(checkout.folder / "b.toml"))
    checkout.commit()
    assert gate(checkout, "link.toml")[0] == 0
    link.unlink()
    link.symlink_to("b.toml")
    assert WEAKER in gate(checkout, "link.toml")[1]


def test_a_new_log_passes_and_is_named(checkout):
    write(checkout.folder / "h.toml")
    code, out = gate(checkout, "h.toml")
    assert (code, "h.toml is new: the base has no version" in out) == (0, True), out


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [
        ("new.toml", LOG, 0),
        ("new.toml", LOG.replace(STRONG, WEAK).replace("HZ-1", "Other"), 1),
        ("properties/new.toml", LOG.replace(STRONG, WEAK), 1),
    ],
    ids=["as it was", "with another id", "into the specification"],
)
def test_a_renamed_log_is_held_to_its_old_self(checkout, name, text, code):
    old = write(checkout.folder / "old.toml")
    checkout.commit()
    old.unlink()
    write(checkout.folder / name, text)
    found, out = gate(checkout, *[name] * (name == "new.toml"))
    assert (found, WEAKER in out, "compared with the base's old.toml" in out) == (
        code,
        code == 1,
        True,
    )


def test_so_is_one_that_left_a_link_behind(checkout):
    old = write(checkout.folder / "old.toml")
    checkout.commit()
    weaken(old.rename(checkout.folder / "new.toml"))
    old.symlink_to("new.toml")
    assert WEAKER in gate(checkout, "new.toml")[1]


@pytest.mark.parametrize(("folder", "code"), [("safety", 1), ("elsewhere", 0)])
def test_a_log_that_has_vanished_from_beside_a_given_one_is_missed(checkout, folder, code):
    write(checkout.folder / "safety/kept.toml", LOG.replace(STRONG, WEAK).replace("HZ-1", "HZ-2"))
    gone = write(checkout.folder / folder / "gone.toml")
    checkout.commit()
    gone.unlink()
    found, out = gate(checkout, "safety/kept.toml")
    assert (found, WEAKER in out) == (code, code == 1), out


def test_invariants_that_have_moved_out_of_the_repository_do_not_pass(checkout, tmp_path):
    (checkout.folder / "properties/roll_away").mkdir()
    link = checkout.folder / "properties/roll_away/__init__.py"
    link.symlink_to(shutil.move(checkout.folder / "properties/roll_away.py", tmp_path))
    code, out = gate(checkout)
    assert (code, UNREAD in out) == (1, True), out
    checkout.commit()
    code, out = gate(checkout)
    assert (code, UNREAD in out) == (1, True), out


def test_a_log_that_this_repository_cannot_hold_does_not_pass(checkout, tmp_path):
    logs = [tmp_path / "h.toml", checkout.folder / "traces/h.toml"]
    logs.append(repository_in(checkout.folder / "clone", checkout).folder / "h.toml")
    for number, log in enumerate(logs):
        write(log, LOG.replace("HZ-1", f"HZ-{number}"))
    code, out = gate(checkout, *logs)
    assert (code, out.count(UNREAD)) == (1, 3), out
    for cause in ("is outside the repository", "git ignores it", "which is no submodule"):
        assert cause in out


@pytest.mark.parametrize(
    ("link", "target"), [("logs", "../safety"), ("h.toml", "../safety/h.toml")]
)
def test_a_linked_folder_or_file_is_compared(checkout, link, target):
    log = write(checkout.folder / "safety/h.toml")
    (checkout.folder / "properties" / link).symlink_to(target)
    checkout.commit()
    assert gate(checkout)[0] == 0
    weaken(log)
    assert WEAKER in gate(checkout)[1]


def test_a_link_that_leaves_the_repository_is_red_until_it_is_mended_and_waived(checkout, tmp_path):
    link = checkout.folder / "properties/logs"
    link.symlink_to(write(tmp_path / "outside/h.toml").parent)
    checkout.commit()
    code, out = gate(checkout)
    assert (code, out.count(UNREAD), 'name = "files.properties/logs"' in out) == (1, 1, True), out
    link.unlink()
    write(link / "h.toml")
    write(
        checkout.folder / "waivers.toml",
        '[[waiver]]\nname = "files.properties/logs"\nreason = "Compared by eye."',
    )
    checkout.commit()
    assert gate(checkout, base="HEAD~1")[0] == 0


@pytest.mark.parametrize("path", ["properties/logs", "safety"])
def test_a_log_in_a_submodule_is_compared(checkout, path):
    given = ["safety/h.toml"] * (path == "safety")
    log = add_submodule(checkout, path) / "h.toml"
    assert gate(checkout, *given, GIT_DIR=str(checkout.folder / ".git"))[0] == 0  # as in a hook
    weaken(log)
    assert WEAKER in gate(checkout, *given)[1]


def test_a_submodule_that_is_removed_or_lacks_the_bases_commit_is_red(checkout):
    add_submodule(checkout, "properties/logs")
    checkout.git("rm", "-q", "properties/logs")
    assert WEAKER in gate(checkout)[1]
    shutil.rmtree(checkout.folder / ".git/modules")
    code, out = gate(checkout)
    assert (code, UNREAD in out, "git submodule update --init" in out) == (1, True, True), out


def test_a_checkout_in_a_subfolder_reaches_the_rest_of_its_repository(checkout):
    (checkout.folder / "spec").mkdir()
    checkout.git("mv", "machines", "properties", "spec")
    logs = [write(checkout.folder / "linked/h.toml"), checkout.folder / "given.toml"]
    write(logs[1], LOG.replace("HZ-1", "HZ-2").replace("TF and", "TF and s > 0 m and"))
    (checkout.folder / "spec/properties/logs").symlink_to("../../linked")
    checkout.commit()
    assert gate(checkout, "../given.toml", folder="spec")[0] == 0
    for log in logs:
        weaken(log)
    out = gate(checkout, "../given.toml", folder="spec")[1]
    assert WEAKER in out and "VIOLATED base.roll_away.HZ-2" in out


def test_a_log_that_could_not_be_loaded_at_the_base_is_red(checkout):
    write(checkout.folder / "properties/h.toml", LOG.replace("TF and", "FT and"))
    checkout.commit()
    write(checkout.folder / "properties/h.toml")
    code, out = gate(checkout)
    assert (code, f"{UNREAD}: properties/h.toml:4:" in out) == (1, True), out


OWN = """
from limits import MARGIN
from scmt import invariant, roll_away

@invariant()
def no_tf_at_speed(now: roll_away.Signals, config: roll_away.Config) -> bool:
    return not (now.tf and now.v >= config.param_tf_v + MARGIN)
"""


def test_a_python_file_is_compared_as_it_was_with_what_it_imported(checkout):
    start = "import pathlib, sys\nsys.path.insert(0, str(pathlib.Path(__file__).parent))\n"
    write(checkout.folder / "own/mine.py", start + OWN)
    limits = write(checkout.folder / "own/limits.py", "from scmt import KMH\nMARGIN = 0 * KMH\n")
    checkout.commit()
    code, out = gate(checkout, "own/mine.py")
    assert code == 0, out
    earlier = limits.stat()
    write(limits, "from scmt import KMH\nMARGIN = 9 * KMH\n")
    os.utime(limits, (earlier.st_atime, earlier.st_mtime))  # as an edit within the same second
    assert "VIOLATED base.roll_away.no_tf_at_speed" in gate(checkout, "own/mine.py")[1]


def test_a_file_that_is_given_does_not_stand_in_for_an_invariant_of_the_specification(checkout):
    claim = "now.tf == (0 <= now.v < config.param_tf_v)"
    checkout.edit("properties/roll_away.py", claim, "implies(now.tf, now.v < config.param_tf_v)")
    write(checkout.folder / "h.toml", LOG.replace('never = "TF and', 'always = "TF or'))
    code, out = gate(checkout, "h.toml")
    assert (code, "the new invariants are not shown to imply it" in out) == (1, True), out


def test_a_gate_that_runs_out_of_time_gives_what_it_did_decide(checkout, tmp_path):
    write(checkout.folder / "waivers.toml", '[[waiver]]\nname = "roll_away.p"\nreason = "Why."')
    checkout.commit()
    files = [f"--{kind}={tmp_path / kind}" for kind in ("json", "junit", "sarif", "markdown")]
    arguments = ("gate", "--base", "HEAD~1", "--timeout", "0.000001", *files)
    code, out = checkout.scmt(*arguments)
    assert (code, "UNDECIDED base" in out, "not needed" in out) == (3, True, False), out
    summary = (tmp_path / "markdown").read_text()
    assert "UNDECIDED" in summary and "proved equal" not in summary and "not needed" not in summary
    code, out = checkout.scmt(*arguments, "--properties", write(tmp_path / "h.toml"))
    assert (code, UNREAD in out) == (1, True), out
    assert UNREAD in json.dumps(json.loads((tmp_path / "json").read_text()))
