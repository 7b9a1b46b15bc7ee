"""Times the gate of an operator's project: `python -m tools.bench_fleet`.

The project in `tools/fleet` has three vehicles and 20 entries. It was model-written from the manual
alone. Its gate is timed on a safe change of one vehicle. The project is then grown to 100 entries,
each with a further condition of its own, and proved for 3 vehicles and for 30. No two of those
vehicles have the same parameters, and they have three kinds of brake.
"""

import argparse
import json
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from pathlib import Path

FLEET = Path(__file__).resolve().parent / "fleet"
LOG = Path("hazards", "operation.toml")
COPIES = 5


def seconds(folder: Path, repeats: int, *arguments: str) -> float:
    """Returns the median time of a command. It ends the script if the command is not green."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        command = [sys.executable, "-m", "scmt", *arguments]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        times.append(time.perf_counter() - started)
        if done.returncode:
            sys.exit(done.stdout + done.stderr)
    return statistics.median(times)


def commit(folder: Path) -> None:
    """Makes the folder a repository, with all its files on the branch main."""
    author = ("-c", "user.name=benchmark", "-c", "user.email=benchmark@example.org")
    for command in (("init", "-qb", "main"), ("add", "-A"), (*author, "commit", "-qm", "Start")):
        subprocess.run(["git", *command], cwd=folder, check=True)


def tighten(vehicle: Path) -> None:
    """Lets a vehicle creep 0.5 m less, which is a safe change."""
    text = vehicle.read_text("utf-8")
    metres = tomllib.loads(text)["Param_TF_s"]
    changed = text.replace(f"Param_TF_s = {metres}\n", f"Param_TF_s = {metres - 0.5}\n")
    vehicle.write_text(changed, "utf-8")


def grow(folder: Path, vehicles: int) -> None:
    """Makes five different entries of each entry, and as many vehicles as are asked for."""
    kinds = sorted((folder / "vehicles").glob("*.toml"))
    names = {kind.stem: [kind.stem] for kind in kinds}
    for n in range(len(kinds), vehicles):
        kind = kinds[n % len(kinds)]
        lines = kind.read_text("utf-8").splitlines()
        values = tomllib.loads("\n".join(lines))
        own = {"Param_TF_s": round(values["Param_TF_s"] - n / 100, 2)}
        own |= {wheel: values[wheel] - n for wheel in ("DR1", "DR2")}
        lines = [line for line in lines if line.partition(" = ")[0] not in own]
        lines[:0] = [f"{key} = {value}" for key, value in own.items()]
        kind.with_stem(f"{kind.stem}-{n}").write_text("\n".join(lines) + "\n", "utf-8")
        names[kind.stem].append(f"{kind.stem}-{n}")

    text = (folder / LOG).read_text("utf-8")
    lines = [text.partition("[[requirement]]")[0]]
    for copy in range(COPIES):
        for entry in tomllib.loads(text)["requirement"]:
            entry["id"] += f"-{copy}"
            if "only" in entry:
                entry["only"] = [name for kind in entry["only"] for name in names[kind]]
            if copy:
                key = "when" if "when" in entry else "never"
                entry[key] = f"({entry[key]}) and {_condition(entry.get('block'), copy)}"
            lines += ["[[requirement]]", *(f"{k} = {json.dumps(v)}" for k, v in entry.items())]
    (folder / LOG).write_text("\n".join(lines) + "\n", "utf-8")


def _condition(block: str | None, copy: int) -> str:
    if block == "train_trip":
        return f"V_ESECUZIONE <= {100 * copy} km/h"
    return f"s <= {1000 * copy} m" if block else f"v <= {60 - 10 * copy} km/h"


def main() -> None:
    """Prints each time beside its target."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=1, help="give the median of so many runs")
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(FLEET, Path(scratch, "project")))
        commit(folder)
        print(f"gate: {seconds(folder, repeats, 'gate'):.1f} s", flush=True)
        tighten(folder / "vehicles" / "e494.toml")
        changed = seconds(folder, repeats, "gate", "--base", "main")
        print(f"gate --base, one vehicle changed: {changed:.1f} s (target: 30 s)", flush=True)
        times = {}
        for vehicles in (3, 30):
            folder = Path(shutil.copytree(FLEET, Path(scratch, f"fleet-{vehicles}")))
            grow(folder, vehicles)
            commit(folder)
            times[vehicles] = seconds(folder, repeats, "gate")
            print(f"gate, {vehicles} vehicles by 100: {times[vehicles]:.1f} s", flush=True)
        print(f"30 vehicles take {times[30] / times[3]:.1f} times as long as 3 (target: 10)")


if __name__ == "__main__":
    main()
