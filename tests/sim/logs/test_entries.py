"""The entries of a hazard log, on logs that leave their past or their rounding open."""

import json
import random
from pathlib import Path

import pytest
from junitparser import JUnitXml

from proofs.model import spec
from scmt.api import check
from tests.effort import examples
from tests.sim.logs.test_doubts import random_run, written

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def hazards(*entries, block="roll_away"):
    """Each entry is its keys and values, as in `when: A; then: B`."""
    lines = [f'block = "{block}"\n[[assume]]\nid = "A"\nalways = "s >= 0 m"'] * any(
        "given" in entry for entry in entries
    ) or [f'block = "{block}"']
    for n, entry in enumerate(entries, 1):
        lines.append(f'[[requirement]]\nid = "HZ-{n}"')
        for key, value in (part.split(": ") for part in entry.split("; ")):
            lines.append(f'{key} = ["{value}"]' if key == "given" else f'{key} = "{value}"')
    Path("h.toml").write_text("\n".join(lines), "utf-8")
    return "h.toml"


def verdict(log, entry, block="roll_away", **options):
    Path("log.csv").write_text(log, "utf-8")
    return check("log.csv", block, properties=hazards(entry, block=block), **options)


MOVING = "t,v,s,TF\n900,80.001,15000.001,0\n905,80.001,15111.001,0"
CLOCKED = MOVING.replace("900,", "08:00:00,").replace("905,", "08:00:05,")
STARTING = "t,v,s,TF\n900,0,9.001,1\n901,5.001,9.501,0\n905,5.001,15.001,0"
ROUNDED = "t,v,s,TF\n0,0,0,1\n1,1,0,1\n3,2,1,1\n5,2,3,1\n5.1,4,3,0"


@pytest.mark.parametrize(
    ("log", "entry", "status"),
    [
        (MOVING, "when: t >= 100 s; then: TF", "differs"),
        (MOVING, "when: t < 100 s; then: TF", "conforms"),
        (CLOCKED, "when: t >= 100 s; then: TF", "undecided"),
        (CLOCKED, "when: t < 100 s; then: TF", "undecided"),
        (CLOCKED, "when: t >= 2 s; then: TF", "differs"),
        (MOVING, "when: not TF; then: once(held(TF, 1 s))", "undecided"),
        (MOVING, "when: once(TF); then: v < 50 km/h", "undecided"),
        (MOVING, "never: held(not TF, 60 s)", "undecided"),
        (MOVING, "never: held(not TF, 3 s)", "differs"),
        (MOVING, "never: rose(v > 50 km/h)", "undecided"),
        (MOVING, "always: v <= before.v + 1 km/h", "undecided"),
        (MOVING, "when: TF; then: v < 50 km/h; for: 10 s", "undecided"),
        (MOVING, "when: v > 50 km/h; then: TF; within: 2 s", "differs"),
        (MOVING, "when: v > 50 km/h; then: TF; within: 100 m", "differs"),
        (MOVING, "when: v > 50 km/h; then: TF; given: A", "differs"),
        (MOVING, "when: v > 50 km/h; then: not TF; within: 2 s", "conforms"),
        (MOVING, "never: v > 50 km/h and TF", "conforms"),
        (STARTING, "when: fell(TF); then: v > 10 km/h; within: 2 s", "differs"),
        (ROUNDED, "when: rose(v > 0); then: not TF; within: 2.5 m", "undecided"),
        (ROUNDED, "when: rose(v > 0); then: not TF; within: 3.5 m", "undecided"),
        (ROUNDED, "when: rose(v > 0); then: not TF; within: 1.5 m", "differs"),
        (ROUNDED, "when: rose(v > 0); then: not TF; within: 4.5 m", "conforms"),
        (ROUNDED, "always: v <= 4.2 km/h", "undecided"),
        (ROUNDED, "always: s <= 2.8 m", "undecided"),
        (ROUNDED, "always: s <= 1.5 m", "differs"),
        ("t,v,TF\n0,0,1\n1,3,0", "when: v < 3 km/h; then: TF", "conforms"),
    ],
)
def test_an_entry_is_broken_or_kept_only_if_no_doubt_matters(log, entry, status):
    result = verdict(log, entry)
    assert result.status == status, result.message


def test_an_option_settles_the_doubt():
    entry = "when: rose(v > 0); then: not TF; within: 2.5 m"
    assert "--inputs exact" in verdict(ROUNDED, entry).message
    assert verdict(ROUNDED, entry, inputs="exact").status == "differs"
    assert verdict(CLOCKED, "never: held(not TF, 60 s)", start="power-on").status == "conforms"


def test_a_certain_breach_differs_although_a_divergence_is_in_doubt():
    log = "t,TF,Stato_TT,TT\n900,0,FRENATURA,0\n905,0,FRENATURA,0"
    assert verdict(log, "when: TT; then: TT", "train_trip").status == "undecided"
    assert verdict(log, "when: Stato_TT == FRENATURA; then: TT", "train_trip").status == "differs"


def test_an_output_without_a_column_is_as_unknown_as_the_past():
    log = "t,TF,P_RIC,L_RIC\n900,0,0,0\n905,0,0,0"
    assert verdict(log, "never: Stato_TT == FRENATURA", "train_trip").status == "undecided"
    assert verdict(log, "always: Stato_TT == FRENATURA", "train_trip").status == "undecided"


ENTRIES = [
    "when: rose(v > 2.7 km/h); then: v > 20 km/h or TF; within: 3 s",
    "when: fell(TF); then: TF; within: 40.5 m",
    "when: fell(TF); then: v > 3.1 km/h; for: 2.5 m",
    "when: v > 30.4 km/h; then: not Errore_Roll_Away; until: TF",
    "never: held(TF, 6 s) and t > 9 s",
    "always: s < 120.3 m or once(Errore_Roll_Away)",
]


@pytest.mark.parametrize("entry", ENTRIES)
def test_a_rounded_excerpt_never_contradicts_the_whole_exact_run(entry):
    outputs = spec.interface("roll_away").outputs
    for seed in range(examples(12)):
        rng = random.Random(seed)
        rows, start = random_run("roll_away", rng, 150), rng.choice([0, 40, 80])
        whole = verdict(written("roll_away", rows, outputs, 0, None), entry, inputs="exact")
        past = verdict(
            written("roll_away", rows[: start + 1], outputs, 0, None), entry, inputs="exact"
        )
        text = written("roll_away", rows, rng.sample(outputs, 1), start, rng.choice([int, round]))
        found = verdict(text, entry, inputs="rounded")
        if found.status == "differs":
            assert whole.status == "differs", found.message
        if found.status == "conforms" and past.status != "differs":
            assert whole.status == "conforms", whole.message


def test_each_entry_that_was_never_triggered_is_listed(scmt):
    Path("log.csv").write_text("t,v,TF\n0,0,1\n1,10,0", "utf-8")
    entries = hazards(
        "when: v > 5 km/h; then: not TF",
        "when: v > 50 km/h; then: not TF; within: 1 s",
        "always: v < 100 km/h",
        "always: v <= 50 km/h or not TF",
    )
    files = "--json", "r.json", "--junit", "r.xml"
    code, out, _ = scmt("check", "log.csv", "--properties", entries, *files)
    assert (code, "never triggered, and so does not test: HZ-2, HZ-4." in out) == (0, True)
    assert json.loads(Path("r.json").read_text())["logs"][0]["untriggered"] == ["HZ-2", "HZ-4"]
    cases = [case for suite in JUnitXml.fromfile("r.xml") for case in suite]
    assert [case.name for case in cases if case.is_skipped] == ["log.csv: HZ-2", "log.csv: HZ-4"]
