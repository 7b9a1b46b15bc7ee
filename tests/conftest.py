import gc
import importlib.util
import itertools
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import textwrap

import pytest
from hypothesis import HealthCheck, settings

from proofs.model import spec
from scmt import cli
from tests.effort import THOROUGH

ROOT = spec.ROOT
_NUMBERS = itertools.count()

settings.register_profile(
    "ci", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("ci")


def pytest_configure(config):
    """Where bytecode is switched off, the many processes of the tests share a scratch cache."""
    gc.set_threshold(50_000)  # as the command line does
    if hasattr(config, "workerinput") and not THOROUGH:  # the tests already fill the cores
        os.environ.setdefault("SCMT_JOBS", "1")
    if os.environ.pop("PYTHONDONTWRITEBYTECODE", None):
        cache = tempfile.TemporaryDirectory(prefix="scmt-bytecode-")
        config.add_cleanup(cache.cleanup)
        os.environ["PYTHONPYCACHEPREFIX"] = cache.name


def pytest_collection_finish():
    """Importing vcdvcd lets a closed pipe kill the process. This restores Python's own setting."""
    if hasattr(signal, "SIGPIPE"):
        signal.signal(signal.SIGPIPE, signal.SIG_IGN)


@pytest.fixture
def scmt(capsys):
    """Runs the command line in this process. Gives the exit code, stdout and stderr."""

    def run(*arguments):
        try:
            code = cli.main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        captured = capsys.readouterr()
        return code, captured.out, captured.err

    return run


@pytest.fixture
def module_from(tmp_path):
    """Imports Python text as a module of its own."""

    def load(text):
        name = f"written_{next(_NUMBERS)}"
        path = tmp_path / f"{name}.py"
        path.write_text(textwrap.dedent(text), encoding="utf-8")
        found = importlib.util.spec_from_file_location(name, path)
        module = sys.modules[name] = importlib.util.module_from_spec(found)
        found.loader.exec_module(module)
        return module

    return load


class Checkout:
    """A git repository with a copy of the specification, for an installed scmt to work in."""

    def __init__(self, folder, parts):
        self.folder = folder
        for part in parts:
            ignore = shutil.ignore_patterns("__pycache__")
            shutil.copytree(ROOT / part, folder / part, ignore=ignore)
        (folder / ".gitignore").write_text("traces/\n")
        self.git("init", "-q", "-b", "main")

    def git(self, *arguments):
        identity = ["-c", "user.name=scmt tests", "-c", "user.email=tests@scmt.invalid"]
        command = ["git", *identity, "-c", "commit.gpgsign=false", *arguments]
        done = subprocess.run(command, cwd=self.folder, check=True, capture_output=True, text=True)
        return done.stdout

    def commit(self):
        self.git("add", "-A")
        self.git("commit", "-q", "--allow-empty", "-m", "A change")

    def keep_only(self, blocks):
        """Removes the other blocks, and commits that."""
        folders = ("machines", "properties", "properties/register", "properties/findings")
        others = {block for block in spec.BLOCKS if block not in blocks}
        for path in (path for folder in folders for path in (self.folder / folder).iterdir()):
            is_finding = path.parent.name == "findings"
            if path.stem in others or (is_finding and path.stem not in ("__init__", "train_trip")):
                shutil.rmtree(path) if path.is_dir() else path.unlink()
        self.edit("machines/__init__.py", "\nUNIT =", f"\nBLOCKS = {tuple(blocks)!r}\nUNIT =")
        self.edit("machines/quantities.py", " (UC8.3)", "")
        self.commit()

    def edit(self, name, old, new):
        path = self.folder / name
        text = path.read_text(encoding="utf-8")
        assert old in text
        path.write_text(text.replace(old, new), encoding="utf-8")

    def save(self, text):
        """Writes a file as the manual gives it, with its name in the first line."""
        name = text.partition("\n")[0].removeprefix("# file: ")
        (self.folder / name).write_text(text, encoding="utf-8")

    def patch(self, diff):
        """Applies a diff as the manual writes it. After an @@ line, the context counts too."""
        first, _, body = diff.partition("\n")
        context = " " * body.startswith("@@\n")
        for hunk in filter(None, body.split("@@\n")):
            lines = hunk.splitlines()
            old, new = ([each[1:] for each in lines if each[0] in s + context] for s in "-+")
            self.edit(first.removeprefix("--- "), "\n".join(old), "\n".join(new))

    def remove_function(self, name, function):
        path = self.folder / name
        parts = path.read_text(encoding="utf-8").split("\n\n\n")
        kept = [part for part in parts if f"def {function}(" not in part]
        assert len(kept) == len(parts) - 1
        path.write_text("\n\n\n".join(kept) + "\n", encoding="utf-8")

    def start(self, *arguments, folder=".", **environment):
        # -P keeps the checkout off the import path, as it is for an installed scmt.
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "scmt", *map(str, arguments)],
            cwd=self.folder / folder,
            env=os.environ | {"PYTHONPATH": str(ROOT), **environment},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )

    def scmt(self, *arguments, **options):
        """Gives the exit code, and stdout with stderr."""
        process = self.start(*arguments, **options)
        output = process.communicate()[0]
        assert "Traceback" not in output
        return process.returncode, output


@pytest.fixture
def checkout(tmp_path, request):
    """It has only train_trip and roll_away, or else the blocks given, which keeps tests quick."""
    small = Checkout(tmp_path / "checkout", ("machines", "properties"))
    small.keep_only(getattr(request, "param", ("train_trip", "roll_away")))
    return small


@pytest.fixture
def whole_checkout(tmp_path):
    whole = Checkout(tmp_path / "checkout", ("machines", "properties", "scmt/examples"))
    whole.commit()
    return whole


@pytest.fixture
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
