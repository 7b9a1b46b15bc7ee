import json
import subprocess
import sys

import pytest

from proofs.files.config import read_config
from proofs.model import spec
from sim.logs import memory

TRACES = sorted((spec.ROOT / "scmt/examples/traces").glob("*.csv"))
MOVING = "# block: odometry\nt,Impulsi_1,Impulsi_2\n0,100,100\n10,,\n"


@pytest.fixture
def trace(tmp_path):
    path = tmp_path / "in.csv"
    path.write_text(MOVING)
    return path


@pytest.mark.parametrize("example", TRACES, ids=lambda path: path.stem)
def test_both_steppers_write_the_same_trace_and_it_conforms(scmt, tmp_path, example):
    code, out, _ = scmt("run", example)
    assert code == 0
    assert scmt("run", example, "--reference", "--out", tmp_path / "a.csv")[:2] == (0, "")
    assert (tmp_path / "a.csv").read_text("utf-8") == out
    assert scmt("check", example, tmp_path / "a.csv")[0] == 0


def test_options_override_the_file_key_by_key_and_notices_go_to_stderr(scmt, tmp_path, trace):
    trace.write_text(
        "# block: line\n# config: Param_TF_v = 9\n# config: Param_TF_s = 7\nt,v,TF,Note\n0,5,junk,x"
    )
    (tmp_path / "c.toml").write_text("Param_TF_v = 4")
    assert scmt("run", trace, "--block", "roll-away", "--config", tmp_path / "c.toml") == (
        0,
        "# block: roll_away\n# config: Param_TF_v = 4\n# config: Param_TF_s = 7\n"
        "t,v,s,TF,Errore_Roll_Away\n0.0,5,0,0,0\n",
        "Ignored columns: Note.\nInputs at their default: s.\n"
        "Outputs, which are computed and not read: TF.\n",
    )


def test_a_refusal_writes_nothing(scmt, tmp_path, trace):
    out, stored = tmp_path / "out.csv", tmp_path / "memory"
    out.write_text("old")
    memory.save(stored, 5)
    trace.write_text(MOVING + "100,,\n101,x,\n")
    assert scmt("run", trace, "--out", out, "--memory", stored)[0] == 2
    assert scmt("run", trace, "--out", out)[0] == 2
    assert scmt("run", trace)[:2] == (2, "")
    assert (out.read_text(), memory.load(stored), len(list(tmp_path.iterdir()))) == ("old", 5, 3)


@pytest.mark.parametrize("command", ["run", "simulate"])
@pytest.mark.parametrize("total", [None, 5])
def test_an_output_that_cannot_be_written_leaves_the_memory(scmt, tmp_path, trace, command, total):
    stored, source = tmp_path / "memory", trace if command == "run" else "roll_away_on_a_slope"
    if total:
        memory.save(stored, total)
    assert scmt(command, source, "--memory", stored, "--out", trace / "page.html")[0] == 2
    assert memory.load(stored) == total


def test_runs_at_the_same_time_lose_no_distance(scmt, tmp_path, trace):
    alone, shared = tmp_path / "alone", tmp_path / "shared"
    scmt("run", trace, "--memory", alone)
    command = [sys.executable, "-m", "scmt", "run", trace, "--memory", shared]
    with memory.held(shared, print):
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
        children = [subprocess.Popen(command, cwd=spec.ROOT, **pipes) for _ in range(2)]
        assert all(b"Waiting for another run" in child.stderr.readline() for child in children)
    for child in children:
        child.communicate()
    assert memory.load(shared) == 2 * memory.load(alone)
    assert {path.name for path in tmp_path.iterdir()} == {"in.csv", "alone", "shared"}


@pytest.mark.parametrize(
    "number", ["0x" + "f" * 5000, "[0o" + "7" * 9000 + "]", "1e999999"], ids=len
)
def test_a_huge_number_in_a_configuration_is_refused(scmt, tmp_path, trace, number):
    (tmp_path / "c.toml").write_text(f"\nDR1 = {number}")
    code, _, err = scmt("run", trace, "--config", tmp_path / "c.toml")
    assert code == 2
    assert "c.toml:2: 'DR1': the number is too large." in err


def test_an_output_may_not_be_an_input(scmt, tmp_path, trace):
    code, _, err = scmt("run", trace, "--out", tmp_path / "." / trace.name)
    assert (code, trace.read_text()) == (2, MOVING)
    assert "this file is also an input" in err


def test_the_memory_carries_stot_from_run_to_run(scmt, tmp_path, trace):
    stored = tmp_path / "memory"
    assert "this is a new unit" in scmt("run", trace, "--memory", stored)[2]
    once = memory.load(stored)
    assert 80_000 < once < 100_000  # 101 cycles of 100 edges of 9 mm
    assert f"# config: Stot_iniziale = {once / 1e6}" in scmt("run", trace, "--memory", stored)[1]
    assert memory.load(stored) == 2 * once
    trace.write_text("# block: onboard\nt,Aggiornamento_Manutenzione\n0,1")
    assert (scmt("run", trace, "--memory", stored)[0], memory.load(stored)) == (0, 0)
    assert "has no memory" in scmt("run", TRACES[0], "--memory", stored)[2]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: "", "is damaged"),
        (lambda text: text[:30], "is damaged"),
        (lambda text: text.replace("1234", "1235", 1), "its checksum does not match"),
        (lambda text: json.dumps(json.loads(text) | {"format": 2}), "is not in format 1"),
    ],
)
def test_a_damaged_memory_is_reported_and_left(scmt, tmp_path, trace, damage, message):
    stored = tmp_path / "memory"
    memory.save(stored, 1234)
    stored.write_text(text := damage(stored.read_text()))
    code, out, err = scmt("run", trace, "--memory", stored)
    assert (code, out, stored.read_text()) == (2, "", text)
    assert message in err


STALLS_IN_THE_TENTH_SAVE = """
import sys
from scmt import cli
from sim.logs import memory
from proofs.files import output

saves = []
def write_text(path, text):
    saves.append(text)
    with output.replacing(path) as file:
        file.write(text[:20])
        file.flush()
        if len(saves) == 10:
            print(saves[-2], end="", flush=True)
            sys.stdin.read()
        file.write(text[20:])

memory.SAVE_EVERY, memory.write_text = 0, write_text
cli.main(sys.argv[1:])
"""


def test_the_memory_survives_a_kill_in_the_middle_of_a_write(scmt, tmp_path, trace):
    stored = tmp_path / "memory"
    arguments = ["run", trace, "--memory", stored, "--out", tmp_path / "out.csv"]
    command = [sys.executable, "-c", STALLS_IN_THE_TENTH_SAVE, *arguments]
    with subprocess.Popen(
        command, cwd=spec.ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as child:
        last_whole = json.loads(child.stdout.readline())
        child.kill()
    assert memory.load(stored) == last_whole["stot_mm"] > 0
    assert scmt(*arguments)[0] == 0


def test_the_printed_configuration_reads_back(scmt, tmp_path):
    code, out, _ = scmt("config")
    assert scmt("config", "--out", tmp_path / "c.toml")[0] == code == 0
    assert read_config(tmp_path / "c.toml").values == spec.interface("onboard").defaults()
    assert "The default is RFI's.\nTmin_odo_warning = 12\n" in out
    assert "DR1" not in scmt("config", "roll_away")[1]


def test_the_signal_table_names_everything(scmt):
    code, out, _ = scmt("signals", "line")
    interface = spec.interface("line")
    first_words = {line.split()[0] for line in out.splitlines() if line}
    assert code == 0
    assert first_words >= {signal.name for signal in interface.signals + interface.parameters}
    assert "The nearest valid name is line" in scmt("signals", "linea")[2]
