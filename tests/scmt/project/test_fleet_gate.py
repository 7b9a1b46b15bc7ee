"""gate --base in a project."""

import json
import re

import pytest

LOG, A, C = "hazards/log.toml", "vehicles/a.toml", "vehicles/c.toml"
OP_2 = '[[requirement]]\nid = "OP-2"\nonly = ["a", "b"]\nwhen = "v >= 4 km/h"\nthen = "not TF"\n'
NEAR = '[[assume]]\nid = "NEAR"\nalways = "s - before.s <= 1 m"\n'
ONE, TWO, THREE = "roll_away.OP-1", "roll_away.OP-2", "roll_away.HZ-3"


def each(name, vehicles):
    return {(name, vehicle) for vehicle in vehicles}


UNSAFE = {
    "a violated entry": ([(A, "= 5", "= 50")], {("OP-1", "a")}),
    "a longer deadline": ([(LOG, '"10 m"', '"11 m"')], each(ONE, "ab")),
    "a longer deadline through a vehicle": ([(C, "15 m", "16 m")], each(ONE, "c")),
    "a new definition of a vehicle": (
        [(A, "= 5\n", '= 5\n[define]\nlimit = "11 m"')],
        each(ONE, "a"),
    ),
    "a stronger assumption": ([(C, "[define]", '[define]\nslow = "1 km/h"')], each(ONE, "c")),
    "an added assumption": (
        [(LOG, '["SLOW"]', '["SLOW", "NEAR"]'), (LOG, "[[assume]]", NEAR + "[[assume]]")],
        each(ONE, "abc"),
    ),
    "a dropped entry": ([(LOG, OP_2, "")], each(TWO, "ab")),
    "a narrower only": ([(LOG, '"a", "b"', '"a"')], each(TWO, "b")),
    "a new only": ([(LOG, "given =", 'only = ["a", "b", "c"]\ngiven =')], {(ONE, None)}),
    "a dropped vehicle": ([(C, None, None)], {("vehicles.c", None)}),
    "a new acceptance": ([(LOG, "only =", 'accepted = "Why not."\nonly =')], each(TWO, "ab")),
    "a wider acceptance": ([(LOG, "v < 3 km/h", "v < 3.5 km/h")], each(THREE, "abc")),
    "an acceptance without its condition": (
        [(LOG, 'accepted_when = "v < 3 km/h"', "")],
        each(THREE, "abc"),
    ),
    "a weaker accepted entry": ([(LOG, "v >= 1 km/h", "v >= 2 km/h")], each(THREE, "abc")),
    "a dropped log": (
        [("scmt.toml", '["hazards/*.toml"]', "[]"), (C, 'limit = "15 m"', "")],
        each(ONE, "abc") | each(TWO, "ab") | each(THREE, "abc"),
    ),
}
SAFE = {
    "a new value": [(A, "= 5", "= 9")],
    "a tighter deadline": [(LOG, '"10 m"', '"9 m"'), (C, "15 m", "12 m")],
    "a weaker assumption": [(C, "[define]", '[define]\nslow = "2.5 km/h"')],
    "another way to write it": [
        (LOG, "v >= 4 km/h", "not (v < 4000 m / 3600 s)"),
        (LOG, '"10 m"', '"0.01 km"'),
    ],
    "a renamed entry": [(LOG, '"OP-2"', '"OP-9"')],
    "an entry in another log": [
        (LOG, OP_2, ""),
        ("hazards/more.toml", None, f'block = "roll_away"\n{OP_2}'),
    ],
    "a wider only": [(LOG, 'only = ["a", "b"]\n', "")],
    "a narrower acceptance": [(LOG, '"v < 3 km/h"', '"v < 3 km/h and v > 0.5 km/h"')],
    "a new vehicle": [("vehicles/d.toml", None, 'unset = "default"\n')],
    "a renamed vehicle": [
        (C, None, None),
        ("vehicles/d.toml", None, 'unset = "default"\nParam_TF_s = 12\n[define]\nlimit = "15 m"'),
    ],
    "a definition that moves into the log": [(C, 'limit = "15 m"', ""), (C, "= 12", "= 10")],
}


def failures(project, *more):
    code, out, found = project.results("gate", "--base", "base", *more)
    failed = {
        key for key, r in found.items() if r["status"] in ("violated", "vacuous", "undecided")
    }
    assert code == (1 if failed else 0), out
    return failed


@pytest.mark.parametrize("change", UNSAFE)
def test_an_unsafe_change_is_red_for_the_vehicles_that_it_concerns(project, change):
    edits, expected = UNSAFE[change]
    for edit in edits:
        project.edit(*edit)
    assert failures(project) == expected


@pytest.mark.parametrize("change", SAFE)
def test_a_safe_change_passes(project, change):
    for edit in SAFE[change]:
        project.edit(*edit)
    assert failures(project) == set()


def rebase(project, *edits):
    for edit in edits:
        project.edit(*edit)
    project.commit()
    project.git("tag", "-f", "base")


def test_a_vehicle_may_not_gain_an_accepted_hazard_unseen(project):
    rebase(project, (LOG, "given =", 'accepted = "Known for long trains."\ngiven ='))
    project.edit(A, "= 5", "= 50")
    assert failures(project) == {(ONE, "a")}


def test_an_acceptance_may_not_grow_through_a_parameter(project):
    rebase(project, (LOG, "v < 3 km/h", "v < Param_TF_v"))
    project.edit(A, "= 5", "= 5\nParam_TF_v = 2.5")
    project.edit(C, "= 12", "= 12\nParam_TF_v = 9")
    assert failures(project) == {(THREE, "c")}


def test_an_acceptance_can_go_once_the_entry_holds(project):
    for name in "abc":
        project.edit(f"vehicles/{name}.toml", "Param_TF_s", "Param_TF_v = 1\nParam_TF_s")
    project.edit(LOG, '"2 km/h"', '"0.5 km/h"')
    rebase(project)
    project.edit(
        LOG, 'accepted = "A crawl counts as a standstill."\naccepted_when = "v < 3 km/h"', ""
    )
    assert failures(project) == set()


def test_a_committed_waiver_excuses_a_loss(project):
    rebase(project, (LOG, 'accepted_when = "v < 3 km/h"', ""))
    project.edit(C, None, None)
    project.edit(LOG, "v >= 4 km/h", "v >= 5 km/h")
    waivers = (
        '[[waiver]]\nname = "vehicles.c"\nreason = "Sold."\n'
        '[[waiver]]\nname = "roll_away.OP-2"\nreason = "Agreed."\nwhen = "v < {} km/h"\n'
    )
    project.write("waivers.toml", waivers.format(5))
    assert len(failures(project)) == 3
    project.commit()
    assert failures(project) == set()
    project.write("waivers.toml", waivers.format(4.5))
    project.commit()
    assert failures(project) == each(TWO, "ab")


def test_a_base_that_cannot_be_read_does_not_pass(project):
    rebase(project, (LOG, "v >= 4 km/h", "w >= 4 km/h"))
    project.edit(LOG, "w >= 4 km/h", "v >= 4 km/h")
    assert failures(project) == {("files.hazards/log.toml", None)}
    assert "scmt-base-" not in project.read("out.json")


def test_a_file_that_git_ignores_does_not_pass(project):
    project.write(".gitignore", "traces/\nout.*\nvehicles/d.toml\n")
    project.write("vehicles/d.toml", 'unset = "default"')
    assert failures(project) == {("files.vehicles/d.toml", None)}


def test_a_project_that_has_moved_is_still_compared(project, monkeypatch):
    (project.folder / "fleet").mkdir()
    project.git("mv", "scmt.toml", "hazards", "vehicles", "fleet")
    project.edit(f"fleet/{LOG}", OP_2, "")
    monkeypatch.chdir("fleet")
    assert failures(project) == each(TWO, "ab")


def test_the_first_commit_of_a_project_has_nothing_to_lose(project):
    text = project.read("scmt.toml")
    rebase(project, ("scmt.toml", None, None))
    project.write("scmt.toml", text)
    assert failures(project) == set()


def test_vehicles_and_logs_that_are_given_are_compared_without_a_project(project):
    rebase(project, ("scmt.toml", None, None), (LOG, 'only = ["a", "b"]\n', ""))
    project.edit(C, "15 m", "16 m")
    assert failures(project, "--config", C, "--properties", LOG) == {(ONE, "c")}


@pytest.mark.parametrize(
    ("edit", "place"),
    [
        ((A, "= 5", "= 50"), (A, 2)),
        ((C, "15 m", "16 m"), (C, 5)),
        ((LOG, "v < 3 km/h", "v < 3.5 km/h"), (LOG, 31)),
        ((LOG, OP_2, ""), (LOG, 20)),
        ((C, None, None), ("scmt.toml", 3)),
    ],
)
def test_sarif_marks_the_changed_line(project, edit, place):
    project.edit(*edit)
    project.scmt("gate", "--base", "base", "--sarif", "out.sarif")
    (run,) = json.loads(project.read("out.sarif"))["runs"]
    marked = (result["locations"][0]["physicalLocation"] for result in run["results"])
    assert {(m["artifactLocation"]["uri"], m["region"]["startLine"]) for m in marked} == {place}
    assert len({rule["id"] for rule in run["tool"]["driver"]["rules"]}) == 1


def test_the_summary_says_what_changed_and_how_the_margins_moved(project):
    project.edit(A, "= 5", "= 9")
    assert project.scmt("gate", "--base", "base", "--markdown", "out.md")[0] == 0
    text = project.read("out.md").replace("\\", "")
    assert "| a | Param_TF_s | 5 m | 9 m |" in text
    assert "**roll_away of a** differs in Errore_Roll_Away" in text
    assert "| OP-1 | a | 5 m (5 m to spare) | 9 m (1 m to spare) |" in text
    assert "Margins that have not moved: 2." in text
    assert "| OP-2 |  | proved | proved | n/a |" in text


def test_edits_that_change_no_verdict_are_shown_to_the_reviewer(project):
    project.edit(LOG, '"critical"', '"marginal"')
    project.edit(LOG, '"10 m"', '"9 m"')
    project.edit(LOG, "A crawl counts as a standstill.", "Nobody minds.")
    project.write("vehicles/d.toml", 'unset = "default"\n[define]\nlimit = "500 m"\n')
    code, out, _ = project.scmt("gate", "--base", "base", "--markdown", "out.md")
    assert code == 0
    assert "severity of OP-1 was `critical`, and is `marginal`." in out
    assert "limit of [define] was `10 m`, and is `9 m`." in out
    assert "New vehicle: d. It defines limit = 500 m." in out and "apply to it: OP-2." in out
    text = project.read("out.md").replace("\\", "")
    assert "| HZ-3 | accepted | A crawl counts as a standstill. | Nobody minds. |" in text
    assert out.count("Changed in the hazard logs") == 3


def test_the_causes_name_the_lines_of_the_entry_that_fails(project):
    twin = 'given = ["SLOW"]\nwhen = "v == 0 km/h"\nthen = "Errore_Roll_Away"\nwithin = "1 m"\n'
    project.write(LOG, project.read(LOG) + f'[[requirement]]\nid = "TWIN"\n{twin}')
    first = project.read(LOG).splitlines().index('id = "TWIN"')
    code, out, _ = project.scmt("prove", "TWIN", "a")
    lines = [int(number) for number in re.findall(r"log\.toml:(\d+)", out.partition("Why:")[2])]
    assert (code, len(lines) > 3, min(lines) >= first) == (1, True, True), out
