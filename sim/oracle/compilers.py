"""Builds a shared library with the C compiler on the PATH, or for two systems with `ziglang`."""

import importlib.util
import os
import platform
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from proofs.model.errors import BadInput

_SUFFIXES = {"linux": ".so", "darwin": ".dylib", "win": ".dll"}
_FLAGS = ("-std=c99", "-O2", "-shared")
_OF_UNIX = ("-fPIC", "-fvisibility=hidden")
_ADVICE = (
    "an FMU needs a C compiler, and there is no cc, gcc or clang on the PATH. Install one. Or"
    " install scmt with its extra, as in: pip install '.[fmu]'. That adds the package ziglang,"
    " which builds for Windows and Linux both. --format c needs no compiler."
)


@dataclass(frozen=True)
class Compiler:
    system: str  # as FMI names it, but for the width
    command: Sequence[str]
    bits: int = 64

    @property
    def platform(self) -> str:
        """Returns the name of the folder in which FMI expects the library."""
        return f"{self.system}{self.bits}"

    def build(self, folder: Path, sources: Sequence[str], name: str) -> Path:
        """Compiles the sources in a folder, and returns the library."""
        library = name + _SUFFIXES[self.system]
        flags = (*_FLAGS, *(() if self.system == "win" else _OF_UNIX))
        command = [*self.command, *flags, "-o", library, *sources]
        try:
            done = subprocess.run(
                command, cwd=folder, capture_output=True, errors="replace", check=False
            )
        except OSError as error:
            raise BadInput(
                f"{self.command[0]} cannot be run: {error.strerror}. Check CC."
            ) from None
        if done.returncode or not (folder / library).is_file():
            said = (done.stderr or done.stdout).strip()[-2000:]
            raise BadInput(
                f"the compiler has failed for {self.platform}: {shlex.join(command)}\n{said}"
            )
        return folder / library


def _given(system: str) -> list[str]:
    """Returns the command in CC. On Windows a backslash is part of a path."""
    text = os.environ.get("CC", "")
    try:
        return shlex.split(text.replace("\\", "\\\\") if system == "win" else text)
    except ValueError:
        raise BadInput("the variable CC cannot be read as a command. Check its quotes.") from None


def compilers() -> list[Compiler]:
    """Finds one compiler for each platform that can be built here."""
    found: dict[str, Compiler] = {}
    system = "win" if sys.platform == "win32" else "darwin" if sys.platform == "darwin" else "linux"
    given = _given(system)
    on_path = [path for name in ("cc", "gcc", "clang") if (path := shutil.which(name))]
    if command := given or on_path[:1]:
        found[system] = Compiler(system, command, 64 if sys.maxsize > 2**32 else 32)
    if importlib.util.find_spec("ziglang"):
        is_arm = system == "linux" and platform.machine() == "aarch64"
        # An old glibc is named, so that the library also loads on an old bench.
        targets = {
            "linux": f"{'aarch64' if is_arm else 'x86_64'}-linux-gnu.2.17",
            "win": "x86_64-windows-gnu",
        }
        for name, target in targets.items():
            zig = (sys.executable, "-P", "-m", "ziglang", "cc", "-s", "-target", target)
            found[name] = found[name] if given and name == system else Compiler(name, zig)
    if not found:
        raise BadInput(_ADVICE)
    return list(found.values())
