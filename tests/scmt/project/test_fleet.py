"""prove, margin and the other commands in a project."""

import json

import pytest

import scmt as api
from proofs.model import checkout
from scmt.work.fleet import read_fleet
from scmt.work.questions import Questions

LOG = "hazards/log.toml"


def statuses(found, title):
    return {vehicle: r["status"] for (name, vehicle), r in found.items() if name == title}


def test_each_entry_is_judged_for_each_vehicle(project):
    code, out, found = project.results("prove")
    assert code == 0
    assert statuses(found, "OP-1") == dict.fromkeys("abc", "proved")
    assert statuses(found, "OP-2") == {"a": "proved", "b": "proved", "c": "not applicable"}
    assert statuses(found, "HZ-3") == dict.fromkeys("abc", "accepted")
    assert "OP-2             proved    proved    n/a" in out
    assert found["OP-1", "a"]["severity"] == "critical"
    assert "limit is 15 m" in found["OP-1", "c"]["formula"]
    assert "limit is 10 m" in found["OP-1", "a"]["formula"]


def test_one_unsafe_vehicle_fails_alone_and_its_trace_replays(project):
    project.edit("vehicles/b.toml", "= 5", "= 50")
    code, _, found = project.results("prove", "OP-1")
    assert (code, statuses(found, "OP-1")) == (1, {"a": "proved", "b": "violated", "c": "proved"})
    trace = found["OP-1", "b"]["trace"]
    code, out, _ = project.scmt("check", trace, "--vehicle", "b")
    assert (code, "OP-1 is violated" in out) == (1, True)


def test_vehicles_share_a_question_only_where_they_agree(project):
    asked = Questions(read_fleet([], [])).asked
    first, second = (
        {name: asked[name, f"roll_away.{e}"] for name in "abc"} for e in ("OP-1", "HZ-3")
    )
    assert first["a"] == first["b"] != first["c"]
    assert second["a"] == second["b"] == second["c"]
    assert dict(second["a"].values) == {"Param_TF_v": 3000}


def test_a_shared_counterexample_has_each_vehicles_own_parameters(project):
    _, _, found = project.results("prove", "HZ-3")
    assert "Param_TF_s = 5" in project.read(found["HZ-3", "a"]["trace"])
    assert "Param_TF_s = 12" in project.read(found["HZ-3", "c"]["trace"])


def test_a_free_parameter_is_limited_by_the_fixed_one_beside_it(project):
    entry = 'block = "train_trip"\n[[requirement]]\nid = "X"\npossible = "T_funzione_min > 2 s"\n'
    project.write(LOG, entry)
    for name, longest in zip("abc", (1, 3, 1), strict=True):
        project.write(f"vehicles/{name}.toml", f"T_funzione_max = {longest}\n")
    found = project.results("prove")[2]
    assert statuses(found, "X") == {"a": "violated", "b": "proved", "c": "violated"}


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (
            ["OP-*"],
            {
                ("OP-1", "a"),
                ("OP-1", "b"),
                ("OP-1", "c"),
                ("OP-2", "a"),
                ("OP-2", "b"),
                ("OP-2", "c"),
            },
        ),
        (["c", "hz-?"], {("HZ-3", "c")}),
        (["--vehicle", "A", "hazards/log.toml"], {("OP-1", "a"), ("OP-2", "a"), ("HZ-3", "a")}),
        (["log", "b"], {("OP-1", "b"), ("OP-2", "b"), ("HZ-3", "b")}),
    ],
)
def test_a_pattern_a_vehicle_or_a_log_is_selected(project, words, expected):
    code, out, found = project.results("prove", *words)
    assert (code, {key for key in found if "SLOW" not in key[0]}) == (0, expected)
    assert "Not selected" in out


def test_a_selection_that_applies_to_nothing_is_no_success(project):
    code, out, _ = project.scmt("prove", "OP-2", "c")
    assert (code, "nothing is proved" in out) == (3, True)


def test_the_specification_is_judged_for_each_setting_of_the_switches(whole_project):
    whole_project.edit("vehicles/b.toml", "DR1 = 1000", 'inactive_mode = "reset"')
    code, _, _ = whole_project.scmt("prove", "no_exit_without_standstill", "--json", "out.json")
    found = json.loads(whole_project.read("out.json"))["obligations"]
    assert code == 1
    assert [(r.get("switches"), r["status"], "vehicle" in r) for r in found] == [
        (None, "proved", False),
        ("inactive_mode = reset", "violated", False),
    ]


@pytest.mark.parametrize(
    ("old", "new", "status", "words"),
    [
        ('"v < 3 km/h"', '"v < 2 km/h"', "violated", "does not excuse"),
        ('"v < 3 km/h"', '"true"', "accepted", "narrows nothing"),
        ('accepted_when = "v < 3 km/h"', "", "accepted", "A crawl counts"),
        ('"v >= 1 km/h"', '"v >= 3 km/h"', "proved", "accepted can go"),
        ('"v >= 1 km/h"', '"v >= 5 km/h and TF"', "vacuous", "can never occur"),
        (
            'when = "v >= 1 km/h"\nthen = "not TF"',
            'never = "v >= 1 km/h and TF"',
            "accepted",
            "crawl",
        ),
        (
            'when = "v >= 1 km/h"\nthen = "not TF"',
            'always = "TF and v < 9 km/h"',
            "violated",
            "excuse",
        ),
        (
            'when = "v >= 1 km/h"\nthen = "not TF"',
            'always = "(v < 1 km/h or not TF) and (not (TF and v > 5 km/h) or Errore_Roll_Away)"',
            "vacuous",
            "can never occur",
        ),
    ],
)
def test_an_acceptance_excuses_only_a_violation_that_it_names(project, old, new, status, words):
    project.edit(LOG, old, new)
    code, out, found = project.results("prove", "HZ-3", "a")
    assert (found["HZ-3", "a"]["status"], words in out) == (status, True)
    assert code == (0 if status in ("accepted", "proved") else 1)


def test_an_acceptance_excuses_no_undecided_entry(project):
    code, _, found = project.results("prove", "HZ-3", "--timeout", "0.001")
    assert (code, set(statuses(found, "HZ-3").values())) == (3, {"undecided"})


def test_a_counterexample_names_the_free_parameter_that_it_needs(project):
    project.write("vehicles/a.toml", "Param_TF_v = 3\n")
    _, out, found = project.results("prove", "OP-1", "a")
    assert found["OP-1", "a"]["free_parameters"] == ["Param_TF_s"]
    assert "With the defaults it is proved" in out
    assert 'unset = "default"' in out


def test_a_counterexample_that_needs_no_free_parameter_has_the_defaults(project):
    project.write("vehicles/a.toml", "Param_TF_s = 50\n")
    _, out, found = project.results("prove", "OP-1", "a")
    assert (found["OP-1", "a"]["free_parameters"], "Not set" in out) == ([], False)
    assert "Param_TF_v = 3\n" in project.read(found["OP-1", "a"]["trace"])


def test_config_replaces_the_vehicles_with_or_without_a_project(project):
    project.write("other/d.toml", 'unset = "default"\nParam_TF_s = 11\n')
    configs = ("--config", "vehicles/a.toml", "--config", "other/d.toml")
    found = project.results("prove", *configs)[2]
    assert statuses(found, "OP-1") == {"a": "proved", "d": "violated"}
    project.edit("scmt.toml", None, None)
    code, _, err = project.scmt("prove", *configs, "--properties", LOG)
    assert (code, "'b' is not a vehicle" in err) == (2, True)
    project.edit(LOG, '"a", "b"', '"a"')
    found = project.results("prove", *configs, "--properties", LOG)[2]
    assert statuses(found, "OP-2") == {"a": "proved", "d": "not applicable"}


def test_the_project_is_found_from_a_folder_below_it(project, monkeypatch):
    monkeypatch.chdir("vehicles")
    code, _, found = project.results("prove", "OP-1")
    assert (code, found["OP-1", "c"]["source"]) == (0, "hazards/log.toml:11")


def test_a_project_inside_a_checkout_has_the_installed_specification(tmp_path):
    (tmp_path / "machines/kit").mkdir(parents=True)
    (tmp_path / "fleet").mkdir()
    (tmp_path / "fleet/scmt.toml").touch()
    assert checkout.nearest(tmp_path / "fleet") == checkout.INSTALLED
    (tmp_path / "scmt.toml").touch()
    assert checkout.nearest(tmp_path) == checkout.project_of(tmp_path) == tmp_path


def test_margin_answers_for_each_vehicle(project):
    code, _, _ = project.scmt("margin", "OP-1", "--json", "out.json")
    found = json.loads(project.read("out.json"))["margins"]
    assert code == 0
    assert [(m["vehicle"], m["written"], m["bound"]) for m in found] == [
        ("a", 10, 5),
        ("b", 10, 5),
        ("c", 15, 12),
    ]


def test_the_api_judges_the_project_too(project):
    result = api.prove("HZ-3", "a")
    assert (bool(result), result.statuses) == (True, {"roll_away.HZ-3 for a": "accepted"})


CRAWL = "# block: roll_away\nt,v,s,TF\n0,0,0,1\n0.1,{v},0,{tf}\n"


@pytest.mark.parametrize(
    ("v", "limit", "vehicle", "code", "words"),
    [
        (2, 3, ["--vehicle", "a"], 0, "Accepted: HZ-3 is broken"),
        (3.5, 4, ["--vehicle", "a"], 1, "HZ-3 is violated"),
        (4.5, 5, ["--vehicle", "a"], 1, "OP-2 is violated"),
    ],
)
def test_check_watches_the_projects_logs(project, v, limit, vehicle, code, words):
    project.edit(LOG, 'id = "OP-1"', 'id = "OP-1"\nonly = ["c"]')
    project.edit("vehicles/a.toml", "Param_TF_s = 5", f"Param_TF_v = {limit}")
    project.write("log.csv", CRAWL.format(v=v, tf=1))
    found, out, _ = project.scmt("check", "log.csv", "--inputs", "exact", *vehicle)
    assert (found, words in out) == (code, True)


def test_check_cannot_blame_a_log_whose_vehicle_it_does_not_know(project):
    project.write(
        LOG,
        'block = "roll_away"\n[define]\nlimit = "1 m"\n'
        '[[requirement]]\nid = "X"\nonly = "a"\nnever = "TF"\n',
    )
    project.write("log.csv", CRAWL.format(v=2, tf=1))
    codes = [
        project.scmt("check", "log.csv", *own)[0]
        for own in ([], ["--vehicle", "a"], ["--vehicle", "b"])
    ]
    assert codes == [3, 1, 0]


def test_the_other_commands_take_a_vehicle(project):
    project.write("log.csv", "# block: roll_away\nt,v,s\n0,0,0\n")
    code, out, err = project.scmt("run", "log.csv", "--vehicle", "c")
    assert (code, "Param_TF_s = 12" in out, "no effect" in err) == (0, True, False)
    export = ("export", "roll_away", "--format", "lustre", "--no-lemmas", "--out", "out.lus")
    assert project.scmt(*export, "--vehicle", "c", "--properties", LOG)[0] == 0
    assert "15000" in project.read("out.lus")
    assert "OP_2" not in project.read("out.lus")
    assert (
        project.scmt("simulate", "roll_away_on_a_slope", "--vehicle", "c", "--out", "out.csv")[0]
        == 0
    )
    assert "Param_TF_s = 12" in project.read("out.csv")
    code, _, err = project.scmt("testgen", "roll_away", "--out", "v", "--vehicle", "cc")
    assert (code, "The nearest valid name is c" in err) == (2, True)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "scmt.toml",
            "hazards =",
            "hazard =",
            "scmt.toml:2: 'hazard' is no key of scmt.toml. The nearest valid name is hazards",
        ),
        ("scmt.toml", "= 1", "= 2", "scmt.toml:1: this scmt reads format 1"),
        (
            "scmt.toml",
            '"vehicles/',
            '"vehicle/',
            "scmt.toml:3: 'vehicle/*.toml' in vehicles: no file matches."
            " The nearest valid name is vehicles/*.toml",
        ),
        (
            "scmt.toml",
            "vehicles/*",
            "vehicles/[ab]",
            "scmt.toml:3: no pattern takes in vehicles/c.toml",
        ),
        (
            "scmt.toml",
            "hazards/*.toml",
            "hazards",
            "scmt.toml:2: 'hazards' in hazards: hazards is no TOML file",
        ),
        ("scmt.toml", "hazards/*", "*/*", "listed both"),
        ("scmt.toml", '["hazards/*.toml"]', "[1]", "scmt.toml:2: hazards must be a list"),
        ("hazards/more.TOML", None, "", "no pattern takes in hazards/more.TOML"),
        (
            "vehicles/a.toml",
            "Param_TF_s",
            "Param_TF_x",
            "vehicles/a.toml:2: 'Param_TF_x' is not a parameter",
        ),
        (
            "vehicles/a.toml",
            '"default"',
            '"defaults"',
            "vehicles/a.toml:1: unset cannot be 'defaults'. The nearest valid name is default",
        ),
        ("vehicles/a.toml", "unset", "unsett", "The nearest valid name is unset"),
        (
            "vehicles/a.toml",
            "Param_TF_s = 5",
            "T_funzione_max = 0.2",
            "vehicles/a.toml:2: an assumption is broken",
        ),
        ("vehicles/A.toml", None, "", "are both the vehicle"),
        (
            "vehicles/c.toml",
            "limit",
            "limits",
            "vehicles/c.toml:5: 'limits' in [define]: no hazard log defines this name."
            " The nearest valid name is limit",
        ),
        ("vehicles/c.toml", 'limit = "15 m"', "DR1 = 900", "move it above the line [define]"),
        (
            "vehicles/c.toml",
            "15 m",
            "15 km/h",
            "vehicles/c.toml:5: limit in [define]: the hazard log cannot use it",
        ),
        ("vehicles/c.toml", "15 m", "15 mm m", "vehicles/c.toml:5: limit in [define]"),
        (
            LOG,
            '"a", "b"',
            '"a", "bb"',
            "hazards/log.toml:22: only in OP-2: 'bb' is not a vehicle. The nearest valid name is b",
        ),
        (LOG, '["a", "b"]', "[]", "the list is empty"),
        (LOG, '"A crawl counts as a standstill."', "false", "this must be the reason"),
        (LOG, 'accepted = "A crawl counts as a standstill."', "", "it needs accepted as well"),
        (LOG, '"v < 3 km/h"', '"w < 3 km/h"', "hazards/log.toml:31: accepted_when in HZ-3"),
    ],
)
def test_a_mistake_is_refused_with_its_place(project, name, old, new, message):
    project.edit(name, old, new)
    code, _, err = project.scmt("prove")
    assert (code, message in err.replace("\\", "/")) == (2, True), err


def test_the_files_may_be_saved_as_any_configuration_may(project):
    for name in ("scmt.toml", "vehicles/c.toml"):
        text = project.read(name).replace("\n", "\r\n").replace('"', "”").upper()
        text = text.replace("HAZARDS/*.TOML", "hazards/*.toml").replace(
            "VEHICLES/*.TOML", "vehicles/*.toml"
        )
        (project.folder / name).write_bytes(text.replace("15 M", "15 m").encode("utf-16"))
    code, _, found = project.results("prove", "OP-1", "c")
    assert (code, "limit is 15 m" in found["OP-1", "c"]["formula"]) == (0, True)
