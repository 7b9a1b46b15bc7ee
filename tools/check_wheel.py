"""Installs scmt into a clean environment, and runs every command there, outside the checkout.

`python tools/check_wheel.py` uses a wheel built here. With `--git` it uses this repository's URL.
The FMU needs a C compiler on the PATH.
"""

import argparse
import shlex
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
COMMANDS = (
    "--version",
    "prove train_trip --recheck",
    "config roll_away --out vehicle.toml",
    "signals onboard",
    "simulate signal_passed_at_danger --out trip.csv",
    "run trip.csv --out trip.html",
    "run trip.csv --out trip.vcd",
    "check trip.csv --junit check.xml",
    "find roll_away Errore_Roll_Away --config vehicle.toml",
    "findings",
    "requirements",
    "mutate roll_away",
    "testgen roll_away --minutes 2 --out vectors",
    "diff roll_away --base-config vehicle.toml --config vehicle.toml",
    "export roll_away --format lustre --out roll_away.lus",
    "export roll_away --format c --out oracle",
    "export roll_away --format fmu --out roll_away.fmu",
    "gate",
    "report --out evidence.html",
    "init .",
    "prove OP-2 OP-5",
)


def run(folder: Path, *command: object) -> str:
    words = list(map(str, command))
    done = subprocess.run(words, cwd=folder, capture_output=True, errors="replace", check=False)
    if done.returncode:
        sys.exit(f"{shlex.join(words)} exits {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--git", action="store_true", help="install the last commit by its URL")
    from_git = parser.parse_args().git
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name).resolve()
        if not from_git:
            run(ROOT, sys.executable, "-m", "build", "--wheel", "--outdir", folder)
        source = f"git+{ROOT.as_uri()}" if from_git else next(folder.glob("*.whl"))
        venv.create(folder / "env", with_pip=True)
        programs = folder / "env" / ("Scripts" if sys.platform == "win32" else "bin")
        run(folder, programs / "pip", "install", "-c", ROOT / "constraints.txt", source)
        for command in COMMANDS:
            if str(ROOT) in run(folder, programs / "scmt", *command.split()):
                sys.exit(f"scmt {command} used the checkout, not the installed copy.")
            print(f"ok: scmt {command}", flush=True)
        for file in ("scmt/py.typed", "scmt/examples/bench/bench.c"):
            if not list((folder / "env").rglob(file)):
                sys.exit(f"{file} is not installed.")
        if f"Specification: {ROOT} " not in run(ROOT, programs / "scmt", "prove", "roll_away"):
            sys.exit("Inside the checkout, the installed copy proved its own machines.")
    print("The installed copy works.")


if __name__ == "__main__":
    main()
