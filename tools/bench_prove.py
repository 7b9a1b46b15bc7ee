"""Times cold `scmt prove` beside JKind, and checks that JKind contradicts none of its verdicts.

    python tools/bench_prove.py --jkind "java -jar jkind.jar -jkind"

JKind gets the same properties, without lemmas, through the exported Lustre, and the Z3 of this
environment. Without --jkind only scmt is timed. Needs Linux.
"""

import argparse
import json
import os
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from machines import BLOCKS
from tools.bench_replay import steppers

ROOT = Path(__file__).resolve().parent.parent
SCMT = (sys.executable, "-m", "scmt")
SECOND_READINGS = {
    "train_trip": 'inactive_mode = "reset"',
    "odometry": 'errodo_at_rest = "added"',
    "line": 'target_distance = "as_received"',
    "supervision": 'brake_recovery = "global"',
    "onboard": 'brake_recovery = "global"',
}
# These two blocks have no switch, so they are given a false property instead.
FALSE_PROPERTIES = {"roll_away": "errore_roll_away", "appointment": "riarmo_automatico"}


def timed(*command: object) -> tuple[float, float, str]:
    """Wall seconds, the peak megabytes of the process and all below it, and its output."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    start, peak = time.perf_counter(), 0.0
    with tempfile.TemporaryFile("w+", errors="replace") as output:
        words, environment = list(map(str, command)), os.environ | {"PATH": path}
        process = subprocess.Popen(words, cwd=ROOT, stdout=output, stderr=output, env=environment)
        while process.poll() is None:
            peak = max(peak, megabytes(process.pid))
            time.sleep(0.05)
        output.seek(0)
        return time.perf_counter() - start, peak, output.read()


def megabytes(pid: int) -> float:
    """A page that forked workers share is counted once."""
    with suppress(OSError, IndexError):
        own = re.findall(r"Pss: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text())[0]
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return int(own) * 1024 / 1e6 + sum(megabytes(int(c)) for c in children)
    return 0.0


def median(repeats: int, *arguments: object) -> tuple[float, float]:
    runs = [timed(*SCMT, *arguments) for _ in range(repeats)]
    if any(re.search(r"scmt: |VIOLATED|VACUOUS|UNDECIDED", output) for _, _, output in runs):
        sys.exit(runs[0][2])
    return statistics.median(run[0] for run in runs), max(run[1] for run in runs)


def peer(args: argparse.Namespace, folder: Path, block: str, *options: object) -> tuple[float, str]:
    """JKind's time, and how its verdicts compare with ours. A contradiction ends the script."""
    model, results = folder / "model.lus", folder / "results.json"
    timed(*SCMT, "export", block, "--format", "lustre", "--no-lemmas", "--out", model, *options)
    timed(*SCMT, "prove", block, "--json", results, "--traces", folder, *options)
    obligations = json.loads(results.read_text())["obligations"]
    ours = {entry["name"].split(".", 1)[1]: entry["status"] for entry in obligations}
    seconds, _, output = timed(
        *shlex.split(args.jkind), "-solver", "z3", "-timeout", args.limit, model
    )
    if "SUMMARY" not in output:
        sys.exit(f"JKind did not finish {block}:\n{output[-2000:]}")
    counts = {}
    for word, same in (("VALID", "proved"), ("INVALID", "violated"), ("UNKNOWN", None)):
        listed = re.search(rf"^{word} PROPERTIES: \[(.*)\]", output.split("SUMMARY")[-1], re.M)
        names = [name for name in (listed[1].split(", ") if listed else []) if name in ours]
        if same and (wrong := [name for name in names if ours[name] != same]):
            sys.exit(f"JKind finds {wrong} of {block} {word}, against our verdicts.")
        counts[word.lower()] = len(names)
    return seconds, ", ".join(f"{count} {word}" for word, count in counts.items() if count)


def own_file(path: Path, block: str, bodies: list[str]) -> Path:
    lines = [f"from scmt import KMH, implies, invariant, {block}"]
    for number, body in enumerate(bodies):
        lines += ["@invariant()", f"def own_{number}(now: {block}.Signals):", f"    return {body}"]
    path.write_text("\n".join(lines) + "\n")
    return path


def alone(folder: Path) -> None:
    """Proves each obligation in a run of its own."""
    timed(*SCMT, "prove", "--json", results := folder / "results.json")
    names = [entry["name"] for entry in json.loads(results.read_text())["obligations"]]
    runs = {name: timed(*SCMT, "prove", name) for name in names}
    failed = [name for name, run in runs.items() if not re.search(r"(\d+) \w+: \1 proved", run[2])]
    seconds = [run[0] for run in runs.values()]
    print(f"{len(names) - len(failed)} of {len(names)} obligations are proved alone", *failed)
    print(f"median {statistics.median(seconds):.1f} s, longest {max(seconds):.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jkind", help="the command that starts JKind")
    parser.add_argument("--limit", type=int, default=60, help="seconds that JKind gets for a block")
    parser.add_argument("--peer", action="append", help="give JKind only this block")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--alone", action="store_true", help="only prove each obligation alone")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, peers = Path(name), (args.peer or BLOCKS) if args.jkind else ()
        if args.alone:
            return alone(folder)
        for block in BLOCKS:
            line = "{:<12} scmt {:5.2f} s {:4.0f} MB".format(
                block, *median(args.repeats, "prove", block)
            )
            if block in peers:
                seconds, verdicts = peer(args, folder, block)
                line += f"   JKind {seconds:6.2f} s: {verdicts}"
            print(line, flush=True)
        line = "everything   scmt {:5.2f} s {:4.0f} MB".format(*median(args.repeats, "prove"))
        print(line)
        print(f"--help       scmt {median(args.repeats, '--help')[0]:5.2f} s")
        for count in (40, 400):
            bodies = [
                f"implies(now.v_esecuzione == {n} * KMH and now.tt, now.inib_sr)"
                for n in range(count)
            ]
            file = own_file(folder / "many.py", "train_trip", bodies)
            names = [f"own_{n}" for n in range(count)]
            seconds = median(args.repeats, "prove", *names, "--properties", file)[0]
            print(f"{count} obligations of one's own: {seconds:.2f} s", flush=True)
        for block in peers:
            if block in SECOND_READINGS:
                (folder / "reading.toml").write_text(SECOND_READINGS[block])
                options = ("--config", folder / "reading.toml")
            else:
                false = own_file(folder / "false.py", block, [f"not now.{FALSE_PROPERTIES[block]}"])
                options = ("--properties", false)
            what = SECOND_READINGS.get(block, "a false property")
            print(
                f"{block} with {what}: JKind {peer(args, folder, block, *options)[1]}", flush=True
            )
    steppers()


if __name__ == "__main__":
    main()
