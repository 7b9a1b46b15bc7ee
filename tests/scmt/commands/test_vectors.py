"""What the vectors of testgen hold, and what they catch in a unit that does more than the chart."""

import csv
import json
import sys
from fractions import Fraction
from itertools import pairwise

import pytest

from proofs.model import spec
from scmt import check, cli
from sim.stepper import power_on
from sim.vectors import plan
from sim.vectors.bench import Bench
from sim.vectors.configurations import configurations
from tools import score_vectors

UNIT = """
import scmt

BLOCK = "roll_away"
FAULTS = {
    "second": "The second error is lost.",
    "stop": "A stop starts the count again.",
    "early": "TF comes half a km/h too soon.",
    "harmless": "Nothing is wrong.",
}


class Unit:
    def __init__(self, config, fault):
        self.config, self.fault, self.errors = config, fault, 0
        self.unit = scmt.Unit(BLOCK, config)

    def step(self, now):
        if self.fault == "stop" and now["v"] == 0:
            self.unit = scmt.Unit(BLOCK, self.config)
        out = self.unit.step(now)
        self.errors += out["Errore_Roll_Away"]
        if self.fault == "second" and self.errors == 2:
            out["Errore_Roll_Away"] = None
        if self.fault == "early":
            out["TF"] = now["v"] < self.config["Param_TF_v"] + 0.5
        return out
"""


@pytest.fixture(scope="module")
def coarse(tmp_path_factory):
    """For a unit with fixed parameters, on a slow and coarse bench."""
    folder = tmp_path_factory.mktemp("vectors")
    (folder / "c.toml").write_text("Param_TF_v = 2.2\nParam_TF_s = 7\n")
    flags = ["--lag", "0.5", "--step", "m=2", "--step", "v=0,5", "--minutes", "3"]
    given = ["testgen", "roll_away", "--out", folder, "--config", folder / "c.toml", *flags]
    assert cli.main(list(map(str, given))) == 0
    return folder


@pytest.fixture(scope="module")
def trips():
    """The first vector of train_trip, as a dictionary for each cycle."""
    [job, *_] = plan.jobs("train_trip", {}, Bench(lag=1), 34_800)
    trace, signals = plan.vectors_of(job)[0].trace, spec.interface("train_trip").signals
    step = power_on("train_trip", trace.config)
    return [
        {
            s.name: s.domain.labels[value] if s.domain.labels else value
            for s, value in zip(signals, row + step(row), strict=True)
        }
        for row in trace.rows
    ]


def rows_of(path):
    return list(csv.DictReader(line for line in path.read_text().splitlines() if line[0] != "#"))


def test_every_mode_and_code_comes_in_every_state(trips):
    for name, count in (("Modo_Operativo", 19), ("Codice_RSC", 10)):
        assert len({(last["Stato_TT"], now[name]) for last, now in pairwise(trips)}) == 3 * count


def test_every_change_of_code_comes_where_a_lost_code_would_trip(trips):
    changes = {
        (last["Codice_RSC"], now["Codice_RSC"])
        for last, now in pairwise(trips)
        if last["Stato_TT"] == "INIZIALE"
        and now["Modo_Operativo"] in ("RSC", "CMT+RSC", "CMTe+RSC")
        and not (now["Inib_TT_RSC"] or now["Inib_TT_CMT"])
    }
    assert len(changes) == 10 * 10


def test_the_chart_is_gone_round_many_times_and_a_press_outlasts_a_byte(trips):
    ends = [b["Stato_TT"] == "INIZIALE" != a["Stato_TT"] for a, b in pairwise(trips)]
    assert sum(ends) > 100
    assert "1" * 256 in "".join(str(int(now["P_RIC"] and now["TF"])) for now in trips)


def test_free_parameters_vary_and_fixed_ones_do_not():
    assert len({tuple(c.values()) for c in configurations("appointment", {})}) == 8
    found = configurations("train_trip", {"T_funzione_max": 2})
    assert {(c["T_funzione_min"], c["T_funzione_max"]) for c in found} == {(1, 2), (2, 2)}
    assert {c["inactive_mode"] for c in found} == {0}


def test_inputs_keep_to_the_steps_and_come_next_to_the_bounds(coarse):
    rows = [row for path in coarse.glob("*.csv") for row in rows_of(path)]
    speeds, distances = ({Fraction(row[name]) for row in rows} for name in "vs")
    assert all(v * 2 % 1 == 0 for v in speeds) and all(s % 2 == 0 for s in distances)
    assert {0, Fraction(1, 2), 2, Fraction(5, 2)} <= speeds
    assert all("# config: Param_TF_s = 7\n" in path.read_text() for path in coarse.glob("*.csv"))
    goals = json.loads((coarse / "roll_away-index.json").read_text())["goals"]
    assert {goal["status"] for goal in goals} == {
        "met",
        "cannot change an output",
        "too fine for the bench",
    }


def test_a_late_unit_gets_a_verdict(coarse, tmp_path):
    for path in coarse.glob("*.csv"):
        rows = rows_of(path)
        late = [{"TF": "0", "Errore_Roll_Away": "0"}] * 5 + rows
        lines = ["t,v,s,TF,Errore_Roll_Away"] + [
            ",".join([now["t"], now["v"], now["s"], old["TF"], old["Errore_Roll_Away"]])
            for now, old in zip(rows, late, strict=False)
        ]
        (tmp_path / "log.csv").write_text("\n".join(lines))
        assert check(tmp_path / "log.csv", "roll_away", coarse / "c.toml", lag=0.5)


def test_the_index_leads_from_a_cycle_to_its_test(coarse, scmt):
    index = json.loads((coarse / "roll_away-index.json").read_text())
    name = index["vectors"][0]
    t = next(t for t, _, applied, _ in index["tests"][name] if applied == "v = 0.5 km/h")
    assert next(row["v"] for row in rows_of(coarse / name) if float(row["t"]) == t) == "0.5"
    code, out, _ = scmt("testgen", "roll_away", "--out", coarse, "--explain", name, t)
    assert (code, out.splitlines()[-2].endswith(": v = 0.5 km/h")) == (0, True)
    assert name in index["first_exercised"]["V3A8.3"] and name in index["requirements"]["V3A8.3"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--step", "kg=1"], "not a measured input of roll_away"),
        (["--step", "m=0"], "out of range"),
        (["--step", "s=0.0001"], "not a multiple of 0.001 m"),
        (["--lag", "0.15"], "the lag"),
        (["--minutes", "0"], "--minutes"),
        (["--explain", "roll_away-999.csv", "1"], "not a vector"),
        (["--explain", "roll_away-001.csv", "9999"], "runs from t = 0"),
    ],
)
def test_a_bad_flag_is_refused(coarse, scmt, flags, cause):
    code, _, error = scmt("testgen", "roll_away", "--out", coarse, *flags)
    assert (code, cause in error) == (2, True)


def test_the_benchmark_tells_caught_from_missed(coarse, tmp_path, monkeypatch, capsys):
    (tmp_path / "unit.py").write_text(UNIT)
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(sys, "argv", ["score", str(tmp_path), "--vectors", str(coarse)])
    assert score_vectors.main() == 1
    out = capsys.readouterr().out
    assert out.count("MISSED") == out.count("harmless") == 3
    totals = [line.split()[-6:-2] for line in out.splitlines() if line.startswith("all")]
    assert totals == [["3", "1", "0", "0"]] * 3


def test_a_log_that_ends_before_its_vector_says_so(coarse, tmp_path):
    vector = coarse / "roll_away-001.csv"
    (tmp_path / "cut.csv").write_text("".join(vector.read_text().splitlines(True)[:60]))
    assert "The rest of the vector is NOT tested" in check(tmp_path / "cut.csv").message
    assert "NOT tested" not in check(vector).message
