"""Finds the pieces of the loaded specification: its folder, blocks and properties."""

import hashlib
import importlib
import importlib.util
import pkgutil
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import machines
from proofs.model.errors import BadInput, LiftError, ScmtError, quoted, simplified, suggestion
from proofs.model.model import Place
from proofs.model.signals import Interface, signals_of
from properties.kit import Mark

BLOCKS: tuple[str, ...] = machines.BLOCKS
ROOT = Path(machines.__file__).resolve().parent.parent

Check = Callable[..., bool]


def digest() -> str:
    """SHA-256 over the names and texts of `machines/` and `properties/`, line endings aside."""
    total = hashlib.sha256()
    files = [
        file for folder in ("machines", "properties") for file in (ROOT / folder).rglob("*.py")
    ]
    for name in sorted(file.relative_to(ROOT).as_posix() for file in files):
        text = (ROOT / name).read_bytes().replace(b"\r\n", b"\n")
        total.update(f"{name}\0{len(text)}\0".encode() + text)
    return total.hexdigest()


@cache
def _relative(filename: str) -> str:
    path = Path(filename).resolve()
    return (path.relative_to(ROOT) if path.is_relative_to(ROOT) else path).as_posix()


def place(filename: str, line: int) -> Place:
    return Place(_relative(filename), line)


@contextmanager
def loading(what: str) -> Iterator[None]:
    """Reports a mistake in the specification's own Python with its place, not as a traceback."""
    try:
        yield
    except ScmtError:
        raise
    except SyntaxError as error:
        where = place(error.filename or what, error.lineno or 1)
        raise LiftError(f"{where}: {error.msg}.") from error
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        own = [f for f in frames if f.name == "<module>"] or frames
        where = place(own[-1].filename, own[-1].lineno or 1)
        cause = f"{type(error).__name__}: {error}"
        raise LiftError(f"{where}: {what} cannot be loaded. {cause}") from error


def block_named(name: str) -> str:
    for block in BLOCKS:
        if simplified(block) == simplified(name.replace("-", "")):
            return block
    raise BadInput(f"{quoted(name)} is not a block. {suggestion(name, BLOCKS)}")


def block_module(block: str) -> Any:
    with loading(f"the block {block}"):
        return importlib.import_module(f"machines.{block}")


def interface_of(module: Any, block: str) -> Interface:
    records = (module.Inputs, module.Outputs, module.Config)
    return Interface(block, *(signals_of(record) for record in records))


@cache
def interface(block: str) -> Interface:
    return interface_of(block_module(block), block)


def checks_in(module: ModuleType) -> list[Check]:
    return [
        value for value in vars(module).values() if isinstance(getattr(value, "mark", None), Mark)
    ]


def checks_of(package: str) -> list[Check]:
    """The properties in a module, or in all the modules of a package. There may be none."""
    with loading(package):
        if importlib.util.find_spec(package) is None:
            return []
        module = importlib.import_module(package)
    found = checks_in(module)
    for info in pkgutil.iter_modules(getattr(module, "__path__", [])):
        found += checks_of(f"{package}.{info.name}")
    return list(dict.fromkeys(found))
