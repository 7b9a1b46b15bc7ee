"""`scmt margin`, on entries whose answers follow from the charts at sight."""

import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from proofs.margins.deadlines import Bracket, bisected

pytestmark = pytest.mark.usefixtures("in_scratch_folder")
CONFIG = "T_funzione_min = 0.3\nT_funzione_max = 3\nParam_TF_v = 3\nParam_TF_s = 5\n"
TRIP = 'block = "train_trip"\nwhen = "rose(Stato_TT != INIZIALE)"\n'
CREEP = 'block = "roll_away"\nwhen = "v == 0"\nthen = "Errore_Roll_Away or not TF"\n'
NEVER_DUE = f'{TRIP}then = "false"\nwithin = "0.1 s"\nuntil = "held(Inib_SR, 0.4 s)"'
RUN = 'given = "A"\n[[assume]]\nid = "A"\nalways = "s - before.s <= v * 0.1 s and v <= 3"\n'


@pytest.fixture
def margin(scmt):
    def run(entry, *options):
        Path("c.toml").write_text(CONFIG)
        Path("h.toml").write_text(f'[[requirement]]\nid = "M"\n{entry}', "utf-8")
        files = ("--properties", "h.toml", "--config", "c.toml", "--json", "m.json")
        code, out, err = scmt("margin", "M", *files, *options)
        found = json.loads(Path("m.json").read_text())["margins"][0] if code != 2 else None
        return code, found, out + err

    return run


@pytest.mark.parametrize(
    ("entry", "code", "figures"),
    [
        (f'{CREEP}within = "6 m"\n{RUN}', 0, ("within", "m", 6, 5, 5.082, False)),
        (
            f'{CREEP}within = "6 m"\n{RUN.replace(" and v <= 3", "")}',
            0,
            ("within", "m", 6, 5, None, False),
        ),
        (f'{CREEP}within = "Param_TF_s - 1 m"', 1, ("within", "m", 4, 5, None, False)),
        (f'{TRIP}then = "TT"\nwithin = "1 s"', 1, ("within", "s", 1, None, None, True)),
        (f'{TRIP}then = "Ico_TT"\nwithin = "1 s"', 0, ("within", "s", 1, 0, 0, False)),
        (f'{TRIP}then = "Ico_TT"\nfor = "0.2 s"', 0, ("for", "s", 0.2, 0.5, None, False)),
        (f'{TRIP}then = "TT"\nfor = "1 s"', 1, ("for", "s", 1, None, None, False)),
        (NEVER_DUE, 1, ("within", "s", 0.1, None, None, False)),
        (f'{TRIP}then = "once(Ico_TT)"\nfor = "1 s"', 0, ("for", "s", 1, None, None, True)),
        (
            f'{TRIP}possible = "not Inib_SR"\nwithin = "0.5 s"',
            1,
            ("within", "s", 0.5, 0.6, None, False),
        ),
    ],
)
def test_a_margin_is_exact(margin, entry, code, figures):
    found_code, found, _ = margin(entry)
    keys = ("key", "unit", "written", "bound", "worst", "unbounded")
    assert (found_code, tuple(found[key] for key in keys), found["exact"]) == (code, figures, True)


def test_the_saved_run_breaks_the_next_tighter_value_and_the_page_marks_it(margin, scmt):
    _, found, _ = margin(f'text = "<b>"\n{CREEP}within = "6 m"\n{RUN}', "--out", "m.html")
    page = Path("m.html").read_text("utf-8")
    assert all(mark in page for mark in ("trigger", "deadline, 6 m", "5.082", "&lt;b&gt;"))
    for within, is_broken in (("4.999 m", True), ("5 m", False)):
        Path("t.toml").write_text(f'[[requirement]]\nid = "M"\n{CREEP}within = "{within}"\n{RUN}')
        assert (scmt("check", found["traces"][0], "--properties", "t.toml")[0] == 1) == is_broken


PRESS = 'block = "train_trip"\nnever = "before(held(P_RIC, 5 s)) and fell(Stato_TT != INIZIALE)"'
GAP = (
    'block = "roll_away"\nwhen = "v == 2 km/h or Param_TF_v == 7"\nthen = "TF and Param_TF_v != 7"'
)
TRIVIAL = 'block = "roll_away"\nwhen = "v >= 5 km/h"\nthen = "not TF or Param_TF_v > 10 km/h"'
IDLE = 'block = "roll_away"\nwhen = "v == 1 km/h and Param_TF_v <= 4"\nthen = "TF"'


@pytest.mark.parametrize(
    ("entry", "parameter", "safe", "runs"),
    [
        (PRESS, "T_funzione_max", [[0.3, 4.9]], 1),
        (GAP, "Param_TF_v", [[2.001, 6.999], [7.001, None]], 2),
        (f'{CREEP}within = "6 m"', "Param_TF_s", [[0.001, 6]], 1),
        ('block = "roll_away"\nwhen = "not TF"\nthen = "v <= Param_TF_v - 1"', "Param_TF_v", [], 1),
        (TRIVIAL, "Param_TF_v", [[0.001, 5]], 1),
        (IDLE, "param_tf_v", [[1.001, 4]], 1),
    ],
)
def test_the_safe_values_may_have_gaps_and_leave_out_the_vacuous(
    margin, entry, parameter, safe, runs
):
    code, found, _ = margin(entry, "--vary", parameter)
    assert (code, found["safe"], len(found["traces"])) == (0 if safe else 1, safe, runs)
    assert found["exact"]


def test_a_switch_is_varied_by_its_names(margin):
    entry = 'block = "train_trip"\nwhen = "fell(Stato_TT != INIZIALE)"\nthen = "TF"'
    _, found, _ = margin(entry, "--vary", "inactive_mode")
    assert (found["safe"], found["unsafe"]) == ([["finish_trip"] * 2], [["reset"] * 2])


@pytest.mark.parametrize(
    ("entry", "options", "cause"),
    [
        (PRESS, (), "h.toml:1: M has neither within nor for"),
        (PRESS, ("--vary", "T_funzione_mx"), "nearest valid name is T_funzione_max"),
        (f'{TRIP}possible = "TT"', ("--vary", "T_funzione_max"), "way out"),
        (f'{CREEP}within = "1 m"', ("--out", "m.csv"), "must end in .html"),
    ],
)
def test_what_has_no_margin_is_refused(margin, entry, options, cause):
    code, _, out = margin(entry, *options)
    assert (code, cause in out) == (2, True)


def test_a_search_that_runs_out_of_time_says_that_it_is_not_exact(margin):
    code, found, out = margin(f'{CREEP}within = "6 m"', "--timeout", "0.001")
    assert (code, found["exact"], "Not exact:    time" in out) == (3, False, True)


@given(st.integers(0, 500), st.integers(0, 5000))
def test_the_bisection_finds_the_least_value_that_passes(least, first):
    *_, found = bisected(lambda n: n >= least, first)
    assert found == Bracket(least - 1, least)


@given(st.integers(0, 50), st.integers(1, 50), st.integers(0, 200))
def test_values_that_are_undecided_leave_a_true_bracket(low, width, first):
    for found in bisected(lambda n: None if low <= n < low + width else n > low, first):
        assert found.fails < low
        assert found.passes is None or found.passes >= low + width
        assert not found.is_exact
