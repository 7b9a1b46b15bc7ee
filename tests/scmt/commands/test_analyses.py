"""find, findings, requirements, mutate, testgen and export."""

import json
import re
from collections import Counter

import pygraphviz
import pytest
import z3

from proofs.faults.catalogue import seeds
from proofs.loading.suite import suite_of
from proofs.verdicts.questions import finding_suite, stated_findings
from proofs.verdicts.results import Request, Status
from proofs.verdicts.safety import judge
from tests.effort import roll_away_alone, thorough

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def test_find_gives_a_trace_or_a_proof(scmt, tmp_path):
    code, out, _ = scmt("find", "train_trip", "Stato_TT == FRENATURA and TT", "--out", "f.csv")
    assert (code, "3 cycles, the shortest there is" in out) == (0, True)
    assert scmt("check", "f.csv")[0] == 0
    code, out, _ = scmt("find", "onboard", "Stato_TT == RIARMO and not TT", "--out", "none.csv")
    assert (code, out.startswith("Never."), (tmp_path / "none.csv").exists()) == (1, True, False)
    assert scmt("find", "train_trip", "TT", "--timeout", "0.001")[0] == 3


def test_a_deep_trace_is_folded(scmt):
    scmt("config", "odometry", "--out", "c.toml")
    condition = "Errore_Fatale_Odometria and not Warning_Canale"
    code, out, _ = scmt("find", "odometry", condition, "--config", "c.toml")
    folded, cycles = re.findall(r"(\d+) cycles that go on", out), re.findall(r"(\d+) cycles, ", out)
    shown = len(re.findall(r"^ +\d+\.\d  ", out, re.M))
    assert (code, cycles, shown < 10, shown + sum(map(int, folded))) == (0, ["37"], True, 37)


@thorough
def test_every_finding_has_a_witness_that_replays(scmt, tmp_path):
    code, _, _ = scmt("findings", "--json", "f.json")
    findings = json.loads((tmp_path / "f.json").read_text())["findings"]
    assert (code, {finding["status"] for finding in findings}) == (0, {"confirmed"})
    assert all(finding["requirements"] and finding["rewording"] for finding in findings)
    assert {scmt("run", finding["trace"], "--reference")[0] for finding in findings} == {0}


def test_findings_and_requirements_of_a_small_specification(checkout):
    assert checkout.scmt("findings", "--json", "f.json")[0] == 0
    findings = json.loads((checkout.folder / "f.json").read_text())["findings"]
    assert {finding["status"] for finding in findings} == {"confirmed"}
    assert checkout.scmt("run", findings[0]["trace"], "--reference")[0] == 0
    assert checkout.scmt("requirements", "--json", "r.json")[0] == 0
    entries = json.loads((checkout.folder / "r.json").read_text())["requirements"]
    assert entries and all(entry["evidence"] or entry["status"] == "external" for entry in entries)


def test_the_default_readings_do_not_have_the_gaps_of_the_second_ones():
    second = [finding for finding in stated_findings() if finding.gap.second_reading]
    assert len(second) == 4
    for finding in second:
        check = finding_suite(finding).checks[finding.name]
        ((_, verdict),) = judge(suite_of(finding.block, (check,)), Request(), {finding.name})
        assert verdict.status is Status.PROVED, finding.name


@thorough
def test_every_live_requirement_has_its_evidence(scmt, tmp_path):
    assert scmt("requirements", "--json", "r.json")[0] == 0
    entries = json.loads((tmp_path / "r.json").read_text())["requirements"]
    counts = Counter(entry["status"] for entry in entries)
    rfi = ("train_trip", "roll_away", "appointment", "odometry", "line")
    assert len({entry["id"] for entry in entries if entry["block"] in rfi}) == 137
    assert counts["open"] == 0 and counts["proved"] >= 100 and counts["external"] <= 8
    assert all(entry["evidence"] or entry["status"] == "external" for entry in entries)
    assert all(entry["reason"] or entry["status"] == "proved" for entry in entries)


@thorough
def test_no_mutant_of_the_core_blocks_survives(scmt, tmp_path):
    assert scmt("mutate", "train_trip", "roll_away", "appointment", "--json", "m.json")[0] == 0
    mutants = json.loads((tmp_path / "m.json").read_text())["mutants"]
    assert {mutant["status"] for mutant in mutants} == {"killed", "equivalent", "left out"}
    assert len({mutant["kind"] for mutant in mutants}) == 13


@roll_away_alone
def test_a_weak_property_lets_mutants_survive_though_a_lemma_would_catch_them(checkout):
    checkout.remove_function("properties/roll_away.py", "creeping_from_rest_raises_the_error")
    code, out = checkout.scmt("mutate", "roll_away")
    assert (code, "SURVIVED  machines/roll_away.py:" in out) == (1, True)
    assert "becomes `now.s - self.origin > self.config.param_tf_s`" in out
    assert checkout.scmt("check", next((checkout.folder / "traces").glob("mutant.*.csv")))[0] == 0


def test_the_kinds_that_add_behaviour_are_seeded_and_sampled():
    every = {(s.fault.kind, s.fault.mutated) for s in seeds("train_trip", every=True)}
    assert {
        ("further enum value", "self.last_code in (Codice.C75, Codice.C120)"),
        ("added disjunct", "(now.inib_tt_rsc or now.inib_tt_cmt) or now.tf"),
        (
            "added conjunct",
            "frenatura -> riarmo if (standstill and not dropped) and not inhibited do cut_traction",
        ),
        ("swapped variable", "now.inib_tt_cmt"),
        ("stale variable", "TF of the cycle before"),
        ("missing reset", "pass"),
    } <= every
    sample = Counter(seed.fault.kind for seed in seeds("train_trip"))
    assert sample["added disjunct"] == 30 < sum(kind == "added disjunct" for kind, _ in every)


def test_no_code_is_mutated_twice():
    assert {seed.fault.place.file for seed in seeds("onboard")} == {"machines/onboard/block.py"}


@roll_away_alone
def test_nothing_is_seeded_in_a_machine_that_already_fails(checkout):
    checkout.edit("machines/roll_away.py", "origin >= self", "origin > self")
    code, out = checkout.scmt("mutate", "roll_away")
    assert (code, "No fault was seeded" in out) == (1, True)


@roll_away_alone
def test_vectors_are_deterministic_and_catch_a_faulty_unit(checkout, tmp_path):
    folders = [tmp_path / "one", tmp_path / "two"]
    for seed, folder in enumerate(folders, 1):
        setting = {"PYTHONHASHSEED": str(seed), "SCMT_JOBS": str(seed)}
        code, out = checkout.scmt("testgen", "roll_away", "--out", folder, "--minutes=2", **setting)
        assert (code, "in real time" in out) == (0, True)
    first, second = ({path.name: path.read_bytes() for path in f.iterdir()} for f in folders)
    assert first == second
    assert all(
        json.loads(first["roll_away-index.json"])["requirements"][n] for n in ("V3A8.3", "UC8.34")
    )
    vectors = sorted(folders[0].glob("*.csv"))
    assert checkout.scmt("check", *vectors)[0] == 0
    checkout.edit("machines/roll_away.py", "origin >= self", "origin > self")
    assert checkout.scmt("check", *vectors)[0] == 1


def test_a_vector_saved_by_italian_excel_passes_until_a_cell_changes(scmt, tmp_path):
    scmt("config", "roll_away", "--out", "c.toml")
    scmt("testgen", "roll_away", "--out", ".", "--minutes", "1", "--config", "c.toml")
    lines = (tmp_path / "roll_away-001.csv").read_text().splitlines()
    comments = [f'"{line}";;;;' for line in lines if line.startswith("#")]
    header, *rows = [
        line.replace(",", ";").replace(".", ",").split(";") for line in lines[len(comments) :]
    ]
    for row in rows:
        row[3:] = ["VERO" if cell == "1" else "FALSO" for cell in row[3:]]

    def check():
        text = "\r\n".join([*comments, *map(";".join, [header, *rows])]) + "\r\n"
        (tmp_path / "excel.csv").write_bytes(text.encode("cp1252"))
        return scmt("check", "excel.csv")

    assert check()[0] == 0
    rows[-1][3] = "FALSO" if rows[-1][3] == "VERO" else "VERO"
    code, out, _ = check()
    assert (code, f"excel.csv:{len(lines)}:" in out, "TF is recorded" in out) == (1, True, True)


@pytest.mark.parametrize(
    ("reading", "answers"), [("finish_trip", {"unsat"}), ("reset", {"unsat", "sat"})]
)
def test_exported_smt_lib_gives_our_verdict(scmt, tmp_path, reading, answers):
    (tmp_path / "c.toml").write_text(f'inactive_mode = "{reading}"')
    assert (
        scmt("export", "train_trip", "--format", "smt2", "--out", ".", "--config", "c.toml")[0] == 0
    )
    context = z3.Context()
    reply = z3.Z3_eval_smtlib2_string(context.ref(), (tmp_path / "train_trip.smt2").read_text())
    assert set(reply.split()) == answers


def test_exported_dot_is_the_chart(scmt):
    assert scmt("export", "roll_away", "--format", "dot", "--out", "r.dot")[0] == 0
    graph = pygraphviz.AGraph("r.dot")
    drawing = graph.draw(format="svg", prog="dot").decode()
    assert graph.number_of_edges() == 4
    assert "[crawling and count_is_full]" in drawing and "V3A8.3" in drawing


def test_exported_lustre_carries_properties_lemmas_and_assumptions(scmt, tmp_path):
    assert scmt("export", "train_trip", "--format", "lustre", "--out", "t.lus")[0] == 0
    text = (tmp_path / "t.lus").read_text(encoding="ascii")
    assert "--%PROPERTY no_exit_without_standstill;" in text
    assert "--%PROPERTY found_lemma_1;" in text
    assert "assert (config_T_funzione_min <= config_T_funzione_max);" in text
    assert "config_T_funzione_min = in_config_T_funzione_min -> pre config_T_funzione_min;" in text
