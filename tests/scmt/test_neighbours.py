"""scmt beside a test bench that has top-level packages with the names of ours."""

import os
import subprocess
import sys

import pytest

from proofs.model.spec import ROOT

LATE = ROOT / "scmt/examples/logs/late_trip.csv"
USES_SCMT = f"""
import scmt
assert scmt.Unit("roll_away").step(v=0)["TF"] and scmt.check({str(LATE)!r}, lag=0.2)
try:
    scmt.Unit("roll_away").step(v="fast")
except scmt.BadInput:
    print(bool(scmt.prove("roll_away", config={{"Param_TF_v": 2}})))
"""


def python(folder, packages, *arguments):
    for package in packages:
        (folder / package).mkdir()
        (folder / package / "__init__.py").write_text("")
        (folder / package / "files.py").write_text("OWNER = 'bench'")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])}
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("first", [True, False])
def test_both_keep_their_own_package_whichever_is_imported_first(tmp_path, first):
    own = (
        "import sim.files, proofs.files\nassert sim.files.OWNER == proofs.files.OWNER == 'bench'\n"
    )
    done = python(tmp_path, ["sim", "proofs"], "-c", own * first + USES_SCMT + own)
    assert (done.stderr, done.stdout) == ("", "True\n")


@pytest.mark.parametrize("package", ["machines", "properties"])
def test_a_package_that_cannot_stay_is_named_in_one_line(tmp_path, package):
    clash = f"Your {package} ({tmp_path / package}) has the name of one of scmt's packages"
    done = python(tmp_path, [package], "-c", f"import {package}\nfrom scmt import Unit")
    assert done.stderr.splitlines()[-1].startswith(f"ImportError: {clash}. Rename yours")
    done = python(tmp_path, [], "-c", "from scmt import KMH, METRE")
    assert (done.returncode, done.stderr.count(f"{clash}, which hides it")) == (0, 1)


def test_a_package_that_comes_too_late_is_named(tmp_path):
    late = "own = sys.path[:2]; del sys.path[:2]; from scmt import KMH; sys.path[:0] = own"
    done = python(tmp_path, ["sim"], "-c", f"import sys; {late}; from scmt import Unit")
    assert "on the import path before you import scmt" in done.stderr.splitlines()[-1]


def test_the_command_line_works_beside_all_four(checkout):
    bench = checkout.folder / "bench"
    bench.mkdir()
    packages = ["sim", "proofs", "machines", "properties"]
    done = python(bench, packages, "-m", "scmt", "diff", "roll_away", "--base", "HEAD")
    assert (done.stderr, "1 equivalent" in done.stdout) == ("", True)
    done = python(bench, [], "-m", "scmt", "run", LATE, "--out", "late.vcd")
    assert done.returncode == 0, done.stderr
