"""A worker that hangs, crashes or loses its parent never reads as success, and never stays."""

import os
import signal
import sys
import time
from pathlib import Path

import pytest

from proofs.model import spec
from proofs.model.errors import BadInput, Unfinished
from proofs.workers.pool import Pool, Stopped, Task

linux = pytest.mark.skipif(sys.platform != "linux", reason="it looks at /proc")


def test_results_come_in_order():
    with Pool(size=2) as pool:
        assert list(pool.map(pow, [(2, n) for n in range(6)])) == [1, 2, 4, 8, 16, 32]


def test_the_deadline_stops_work_that_ignores_it():
    with Pool(timeout=0.5, size=1) as pool:
        found = list(pool.stream([Task(time.sleep, (3600,)), Task(abs, (1,))]))
    assert found == [
        (n, Stopped("time: the limit of 0.5 s ran out; raise --timeout")) for n in (0, 1)
    ]


@pytest.mark.parametrize("crash", [Task(os._exit, (0,)), Task(int, ("x",))])
def test_a_crash_is_reported_and_the_other_tasks_go_on(crash, monkeypatch):
    monkeypatch.delenv("SCMT_TRACEBACK", raising=False)
    with Pool(size=1) as pool:
        found = dict(pool.stream([crash, Task(abs, (-1,))]))
        with pytest.raises(Unfinished):
            list(pool.map(crash.function, [crash.arguments]))
    assert found[0].cause.startswith("a worker crashed")
    assert found[1] == 1


def test_bad_input_reaches_the_parent():
    with Pool(size=1) as pool, pytest.raises(BadInput, match="is not a block"):
        list(pool.map(spec.block_named, [("trip",)]))


def until(condition):
    for _ in range(3000):
        if found := condition():
            return found
        time.sleep(0.02)
    pytest.fail("it never happened")


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def stuck_prover(checkout):
    """Its workers hang as they begin to prove, and each leaves a mark with its pid."""
    (checkout.folder / "hang.py").write_text(
        "import os, time\nfrom scmt import invariant, roll_away\n"
        "from proofs.verdicts import campaign\n"
        "def hang(*_):\n    open(f'{os.getpid()}.pid', 'w').close()\n    time.sleep(100)\n"
        "campaign.witness = campaign.judge_together = hang\n"
        "@invariant()\ndef p(now: roll_away.Signals):\n    return now.v >= 0\n"
    )
    process = checkout.start("prove", "roll_away", "--properties", "hang.py", SCMT_JOBS="2")
    until(lambda: len(list(checkout.folder.glob("*.pid"))) == 2)
    return process, [int(mark.stem) for mark in checkout.folder.glob("*.pid")]


@linux
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_a_stopped_prover_fails_and_leaves_no_process(checkout, name):
    process, workers = stuck_prover(checkout)
    process.send_signal(getattr(signal, name))
    output = process.communicate()[0]
    assert process.returncode in (130, -signal.SIGKILL)
    assert "proved" not in output
    assert until(lambda: not any(map(is_running, workers)))


@linux
def test_killed_workers_leave_everything_undecided(checkout):
    process, workers = stuck_prover(checkout)
    for pid in workers:
        os.kill(pid, signal.SIGKILL)
    output = process.communicate()[0]
    assert process.returncode == 3
    assert "a worker crashed (exit code -9)" in output
    assert "proved" not in output
