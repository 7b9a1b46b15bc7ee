"""The stateful tests report a fault that is planted in a copy of the machines."""

import re
import shutil
import subprocess
import sys

import pytest

from proofs.model.spec import ROOT
from tools.bench_stateful import COPIED


@pytest.mark.parametrize(
    ("test", "file", "old", "new", "words"),
    [
        (
            "hold_on_any_inputs and roll_away",
            "roll_away.py",
            "self.origin >= self",
            "self.origin > self",
            ("creeping_from_rest_raises_the_error does not hold", "give(s = "),
        ),
        (
            "hold_on_a_train",
            "train_trip.py",
            "self.traction_cut = True",
            "self.traction_cut = False",
            ("traction_is_cut_throughout_riarmo", "pass_a_signal_at_danger("),
        ),
        (
            "hostile_axle",
            "odometry/block.py",
            "least, self.guaranteed)",
            "least, 0)",
            ("km/h at a true", "power_on(axle = "),
        ),
    ],
    ids=["a bound that is off by one", "a wrong action", "an estimate with no floor"],
)
def test_the_report_is_a_short_journey(tmp_path, test, file, old, new, words):
    for package in COPIED:
        shutil.copytree(ROOT / package, tmp_path / package)
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    path = tmp_path / "machines" / file
    path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    command = [sys.executable, "-m", "pytest", "tests/stateful", "-k", test]
    out = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    journey = re.search(r"shows it on python-statemachine:\n((?:    .*\n)+)", out)
    assert journey and all(each in out for each in words), out
    assert journey[1].count("\n") <= 6 and len(journey[1]) < 500, out
