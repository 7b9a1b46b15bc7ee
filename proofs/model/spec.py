"""Finds the pieces of the loaded specification: its folder, blocks and properties."""

import hashlib
import importlib
import inspect
import re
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
def loading(what: str, fallback: Place | None = None) -> Iterator[None]:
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
        own = [f for f in frames if f.name == "<module>" and not f.filename.startswith("<")]
        last = (own or frames)[-1]
        where = fallback if fallback and not own else place(last.filename, last.lineno or 1)
        cause = f"{type(error).__name__}: {error}"
        raise LiftError(f"{where}: {what} cannot be loaded. {cause}") from error


def block_named(name: str) -> str:
    for block in BLOCKS:
        if simplified(block) == simplified(name.replace("-", "")):
            return block
    raise BadInput(f"{quoted(name)} is not a block. {suggestion(name, BLOCKS)}")


def block_module(block: str) -> Any:
    with loading(f"the block {block}"):
        module = importlib.import_module(f"machines.{block}")
    where = place(module.__file__ or block, 1)
    for name in ("Config", "Inputs", "Outputs", "Signals"):
        if "__dataclass_fields__" not in getattr(getattr(module, name, None), "__dict__", {}):
            raise LiftError(f"{where}: a block needs a class {name}, declared with @record.")
    if not inspect.isfunction(getattr(getattr(module, "BLOCK", None), "step", None)):
        raise LiftError(f"{where}: a block needs BLOCK = its class, which has a method step.")
    return module


@cache
def interface_of(module: Any, block: str) -> Interface:
    """No name may stand for two things: a property would read one and mean the other."""
    where = place(module.__file__, 1)
    with loading(f"the signals of {block}", where):
        try:
            records = (module.Inputs, module.Outputs, module.Config)
            found = Interface(block, *map(signals_of, records))
        except LiftError as error:
            raise LiftError(f"{where}: {error}") from error
    fields = [*module.Inputs.__dataclass_fields__, *module.Outputs.__dataclass_fields__]
    for names in (fields, *([s.name for s in own] for own in (found.signals, found.parameters))):
        keys = [simplified(name) for name in names]
        if twice := [name for name, key in zip(names, keys, strict=True) if keys.count(key) > 1]:
            raise LiftError(f"{where}: {twice[0]} is declared twice in {block}. Rename one.")
    return found


@cache
def interface(block: str) -> Interface:
    return interface_of(block_module(block), block)


def checks_in(module: ModuleType) -> list[Check]:
    """The properties in a module. One that is inside a class or a function would be lost."""
    path = Path(module.__file__ or "")
    for number, line in enumerate(path.read_bytes().splitlines(), 1):
        if re.match(rb"\s+@(\w+\.)*(invariant|lemma|finding)\b", line):
            raise LiftError(
                f"{place(str(path), number)}: put this property at the file's top level."
            )
    marked = (v for v in vars(module).values() if isinstance(getattr(v, "mark", None), Mark))
    return list(marked)


@cache
def property_modules() -> dict[str, Path]:
    """Every module under `properties/`, whether or not its folder is a package."""
    return {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in sorted((ROOT / "properties").rglob("*.py"))
    }


def lies_in(module: str, home: str) -> bool:
    return f"{module}.".startswith(f"{home}.")


def checks_of(home: str) -> list[Check]:
    """The properties in a module, or in all the modules below it. There may be none."""
    found: list[Check] = []
    for name, path in property_modules().items():
        if lies_in(name, home):
            with loading(name, place(str(path), 1)):
                module = importlib.import_module(name)
            found += checks_in(module)
    return list(dict.fromkeys(found))
