"""`scmt export` as a user meets it: awkward text, a block of one's own, and refusals."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import fmpy
import pytest
from fmpy.validation import validate_fmu

from proofs.model.errors import BadInput
from proofs.model.spec import ROOT
from sim.oracle import fmu
from tests.effort import roll_away_alone
from tests.sim.oracle import awkward, sums
from tests.sim.oracle.fmus import assert_same_as_run
from tests.sim.oracle.kit import code_of_module, require_gcc
from tests.test_docs import BLOCK, follow
from tools.c_driver.building import STRICT

PRINTER = """
#include <stdio.h>
#include "roll_away.h"
int main(void)
{
    for (int n = 0; n < roll_away_PROPERTY_COUNT; n++) {
        printf("%s\\t%s\\n", roll_away_property_id(n), roll_away_property_text(n));
    }
    return 0;
}
"""
ENTRY = '[[requirement]]\nid = {}\ntext = {}\nnever = "TF and {}"\n'
HEAD = 'format = 1\nblock = "roll_away"\n'
pytestmark = pytest.mark.usefixtures("in_scratch_folder")


@pytest.fixture
def without_ziglang(monkeypatch, tmp_path_factory):
    """Its first build takes minutes. This gives the environment that hides it from a process."""
    folder = tmp_path_factory.mktemp("site")
    (folder / "sitecustomize.py").write_text("import sys\nsys.modules['ziglang'] = None\n")
    monkeypatch.setitem(sys.modules, "ziglang", None)
    monkeypatch.delenv("CC", raising=False)
    return {"PYTHONPATH": f"{ROOT}{os.pathsep}{folder}"}


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_the_text_of_a_hazard_log_comes_out_of_the_c_as_it_went_in(scmt):
    require_gcc()
    texts = {
        "id": awkward.TEXT,
        "HZ-1": "??/",
        "HZ.1": "/*",
        "int": "\\x41 \\",
        "1": "*" * 200 + "/",
    }
    entries = (ENTRY.format(*map(json.dumps, pair), "NULL") for pair in texts.items())
    log = HEAD + '[environment]\nNULL = "flag"\n' + "".join(entries)
    Path("log.toml").write_text(log, encoding="utf-8")
    code, _, said = scmt(
        "export", "roll_away", "--format", "c", "--out", ".", "--properties", "log.toml"
    )
    assert code == 0, said
    assert Path("roll_away.c").read_bytes().isascii()
    Path("main.c").write_text(PRINTER)
    subprocess.run(["gcc", *STRICT, "main.c", "roll_away.c", "-o", "run"], check=True)
    lines = subprocess.check_output(["./run"], encoding="utf-8").splitlines()
    assert texts.items() <= dict(line.split("\t") for line in lines).items()


@roll_away_alone
def test_a_block_of_ones_own_with_awkward_names_runs_as_written(checkout, without_ziglang):
    require_gcc()
    source = Path(awkward.__file__).read_text(encoding="utf-8")
    checkout.save(f"# file: machines/switch.py\n{source}")
    checkout.save('# file: properties/switch.py\n"""It has no invariant yet."""\n')
    checkout.edit("machines/__init__.py", "BLOCKS = ('roll_away',)", "BLOCKS = ('switch',)")
    trace = "# block: switch\nt,int,velocità,velocita?,switch_H,READY,DAY,NULL\n" + (
        '0,int,0,"*/ ""?",0,0,0,0\n0.1,速,3.1,1,1,1,0,0\n0.2,int!,3,50,0,1,1,1\n'
        "0.3,,,,,,,\n0.4,,,,,,,\n"
    )
    (checkout.folder / "trace.csv").write_text(trace, encoding="utf-8")
    code, out = checkout.scmt("run", "trace.csv", "--reference", "--out", "ran.csv")
    assert code == 0, out
    strict = f"gcc {shlex.join(STRICT)}"
    code, out = checkout.scmt(
        "export", "switch", "--format", "fmu", "--out", ".", CC=strict, **without_ziglang
    )
    assert code == 0, out
    path = checkout.folder / "switch.fmu"
    assert validate_fmu(str(path)) == []
    variables = {v.name: v for v in fmpy.read_model_description(path).modelVariables}
    assert variables["2 */ <%n>"].description.startswith(awkward.TEXT)
    assert variables["velocità"].unit == "*/ <µ>"
    assert_same_as_run(path, trace, (checkout.folder / "ran.csv").read_text(encoding="utf-8"))


@pytest.mark.usefixtures("without_ziglang")
def test_a_special_value_that_an_fmu_could_not_tell_from_an_amount_is_refused(module_from):
    require_gcc()
    source = Path(sums.__file__).read_text(encoding="utf-8")
    module = module_from(source.replace("low=1, high=10", 'scale=10, low=5, names={2: "Off"}'))
    with pytest.raises(BadInput, match="divisor = 2 would be both an amount and Off"):
        fmu.write(Path("sums.fmu"), code_of_module(module, "sums"))


@pytest.mark.usefixtures("without_ziglang")
def test_without_a_compiler_the_fmu_gets_advice_and_the_c_is_still_written(scmt, monkeypatch):
    monkeypatch.setenv("PATH", str(Path.cwd()))
    code, _, said = scmt("export", "roll_away", "--format", "fmu", "--out", "unit.fmu")
    assert code == 2 and "pip install" in said and "ziglang" in said
    assert not files()
    assert scmt("export", "roll_away", "--format", "c", "--out", "new/folder")[0] == 0
    assert {path.as_posix() for path in files()} == {f"new/folder/roll_away.{end}" for end in "ch"}


@pytest.mark.usefixtures("without_ziglang")
@pytest.mark.parametrize(
    ("compiler", "arguments", "cause"),
    [
        ("false", "fmu --out unit.fmu", "the compiler has failed"),
        ("./missing", "fmu --out unit.fmu", "Check CC"),
        ("gcc '", "fmu --out unit.fmu", "CC"),
        ("false", "fmu --out unit.zip", "ends in .fmu"),
        ("false", "c --out unit.fmu", "Name a folder"),
        ("false", "c --out old", "this is a folder"),
        ("false", "c --out new --properties huge.toml", "64 bits"),
    ],
)
def test_a_refused_export_leaves_every_file_as_it_was(
    compiler, arguments, cause, scmt, monkeypatch
):
    monkeypatch.setenv("CC", compiler)
    Path("old/roll_away.h").mkdir(parents=True)
    Path("old/roll_away.c").write_text("an earlier export")
    Path("unit.fmu").write_text("an earlier export")
    Path("huge.toml").write_text(
        HEAD + ENTRY.format('"H"', '"Far."', "s > 9999999999 km * 9999999")
    )
    before = files()
    code, _, said = scmt("export", "roll_away", "--format", *arguments.split())
    assert code == 2 and cause in " ".join(said.split())
    assert files() == before


def test_the_supplier_of_the_manual_gets_the_verdicts_that_it_shows(
    whole_checkout, without_ziglang
):
    """The manual's own test runs only `scmt`. This one also runs the compiler and the bench."""
    require_gcc()
    page = (ROOT / "docs/bench.md").read_text(encoding="utf-8")
    ran = 0
    for language, text in BLOCK.findall(page):
        follow(whole_checkout, language, text)
        if language == "c":
            bench = (ROOT / "scmt/examples/bench/bench.c").read_text(encoding="utf-8")
            assert all(line in bench for line in text.splitlines())
        elif language == "py":
            subprocess.run([sys.executable, "-c", text], cwd=whole_checkout.folder, check=True)
        elif language == "sh":
            for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.M):
                run_command(whole_checkout, command, shown, without_ziglang)
                ran += 1
    assert ran == 5


def run_command(checkout, command, shown, environment):
    words = shlex.split(command, comments=True)
    if words[0] == "scmt":
        code, out = checkout.scmt(*words[1:], **environment)
    else:
        words += STRICT if words[0] == "cc" else ()
        done = subprocess.run(words, cwd=checkout.folder, capture_output=True, text=True)
        code, out = done.returncode, done.stdout + done.stderr
        assert out == shown
    assert code == int(command.partition("# exits ")[2] or 0), out
