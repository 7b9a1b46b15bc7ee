"""A standard stream that is closed, broken or full changes no verdict, and loses no result file."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from proofs.model.spec import ROOT

pytestmark = [
    pytest.mark.usefixtures("in_scratch_folder"),
    pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs the devices of Linux"),
]

LOG = ROOT / "scmt/examples/traces/creeping_from_rest.csv"
FALSE = 'block = "roll_away"\n[[requirement]]\nid = "H"\ntext = "x"\nalways = "TF"\n'


def run(redirection, *arguments):
    """Standard output is a pipe that nobody reads, unless the redirection says otherwise."""
    reader, writer = os.pipe()
    os.close(reader)
    command = ["sh", "-c", f'exec "$@" {redirection}', "sh", sys.executable, "-m", "scmt"]
    with os.fdopen(writer, "wb") as broken:
        done = subprocess.run(
            [*command, *arguments],
            stdout=broken,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
            check=False,
        )
    return done.returncode, done.stderr


@pytest.mark.parametrize("redirection", ["2>&1", "<&- >&- 2>&-", ">/dev/full 2>&1"])
@pytest.mark.parametrize(
    ("arguments", "code"),
    [(["prove", "H", "--properties", "h.toml"], 1), (["check", LOG], 0), (["check", "no.csv"], 2)],
)
def test_the_verdict_and_its_file_survive(redirection, arguments, code):
    Path("h.toml").write_text(FALSE)
    assert run(redirection, *arguments, "--junit", "r.xml")[0] == code
    report = Path("r.xml").read_text()
    assert ("<failure" in report, "<error" in report) == (code == 1, code == 2)


def test_a_result_file_may_be_the_broken_pipe_itself():
    assert run("", "prove", "roll_away", "--junit", "/dev/stdout", "--sarif", "r") == (0, "")
    assert json.loads(Path("r").read_text())["runs"][0]["invocations"][0]["exitCode"] == 0


def test_lost_text_is_mentioned():
    code, err = run(">/dev/full", "check", LOG)
    assert (code, "standard output is lost: No space left" in err) == (0, True)


def test_a_trace_that_goes_to_standard_output_is_never_lost_in_silence():
    assert run("", "run", LOG)[0] == 141
    code, err = run(">/dev/full", "run", LOG)
    assert (code, "error: standard output: No space left" in err) == (2, True)
