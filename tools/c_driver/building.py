"""Builds a program from the exported C of a block, and runs it on a list of numbers."""

import subprocess
from array import array
from collections.abc import Iterable, Sequence
from pathlib import Path

from proofs.files.config import ANY_VEHICLE, Settings
from sim.oracle.c_code import Code
from sim.oracle.watching import watching_for

HERE = Path(__file__).resolve().parent
STRICT = ("-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic")
SANITIZED = ("-O0", "-fsanitize=address,undefined", "-fno-sanitize-recover=all")


def code_of(block: str, properties: Sequence[Path] = ()) -> Code:
    """Generates the C of a block, with the default parameters."""
    config = Settings().for_block(block)
    return Code(block, config, watching_for(block, config, properties, ANY_VEHICLE), "a test")


def build(code: Code, folder: Path, main: str, flags: Sequence[str]) -> Path:
    """Compiles the block and one of the C files of this folder with gcc."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in (code.files() | {"fields.h": _fields(code)}).items():
        (folder / name).write_text(text, encoding="utf-8")
    sources = [f"{code.block}.c", str(HERE / main)]
    subprocess.run(["gcc", *STRICT, *flags, "-I.", *sources, "-o", "run"], cwd=folder, check=True)
    return folder / "run"


def run(program: Path, numbers: Iterable[int]) -> list[int]:
    """Returns the program's answers. A sanitizer's report is raised as an error."""
    given = array("q", numbers).tobytes()
    # Nothing is allocated, and the search for leaks does not work in every container.
    quiet = {"ASAN_OPTIONS": "detect_leaks=0"}
    done = subprocess.run([program], input=given, capture_output=True, env=quiet, check=False)
    if done.returncode or done.stderr:
        raise RuntimeError(f"{program} exits {done.returncode}: {done.stderr.decode()}")
    return array("q", done.stdout).tolist()


def _fields(code: Code) -> str:
    records = {
        "PARAMETERS": code.parameters,
        "INPUTS": code.inputs,
        "OUTPUTS": code.outputs,
        "ENVIRONMENT": code.environment,
    }
    lines = [f'#include "{code.block}.h"', f"#define BLOCK(name) {code.types.prefix}_##name"]
    for name, members in records.items():
        each = "".join(f" DO_(record_, {member.name})" for member in members)
        lines.append(f"#define {name}(DO_, record_){each}")
    return "\n".join(lines) + "\n"
