"""Finds the pieces of the loaded specification: its folder, blocks and properties."""

import hashlib
import importlib
import inspect
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, get_type_hints

import machines
from machines.kit.chart import parts_of
from proofs.model import assembly
from proofs.model.checkout import PACKAGES, plain, project_of
from proofs.model.declarations import check_declarations
from proofs.model.errors import BadInput, LiftError, ScmtError, quoted, simplified, suggestion
from proofs.model.model import Place
from proofs.model.signals import Interface, signals_of
from properties.kit import Mark

UNIT: str = getattr(machines, "UNIT", "onboard")
_LISTED = dict.fromkeys(machines.BLOCKS)
BLOCKS: tuple[str, ...] = tuple(sorted(_LISTED, key=lambda block: block == UNIT))  # unit last
STAND_ALONE: tuple[str, ...] = getattr(machines, "STAND_ALONE", ())
ROOT = Path(machines.__file__).resolve().parent.parent

Check = Callable[..., bool]


def digest() -> str:
    """Returns the SHA-256 of the names and texts of the specification's Python and TOML files.

    These are the files in `machines/` and `properties/`. Their line endings make no difference.
    """
    total = hashlib.sha256()
    files = [f for folder in PACKAGES for f in files_of(folder) if f.suffix in (".py", ".toml")]
    for name in sorted(file.relative_to(ROOT).as_posix() for file in files):
        text = (ROOT / name).read_bytes().replace(b"\r\n", b"\n")
        total.update(f"{name}\0{len(text)}\0".encode() + text)
    return total.hexdigest()


@cache
def _relative(filename: str, current_folder: Path) -> str:
    path, project = Path(filename).resolve(), project_of(current_folder)
    if project and not any(path.is_relative_to(ROOT / package) for package in PACKAGES):
        named = plain(Path(filename))  # a link keeps the name that the project gives it
        if inside := [p for p in (named, path) if p.is_relative_to(project)]:
            return inside[0].relative_to(project).as_posix()
    return (path.relative_to(ROOT) if path.is_relative_to(ROOT) else path).as_posix()


def place(filename: str, line: int) -> Place:
    """Names a file from the root of the specification or of the project, if it lies in one."""
    return Place(_relative(filename, Path.cwd()), line)


def file_of(where: Place) -> Path:
    """Returns the file that a place names. It may be gone, if the place is one of a base."""
    project, own = project_of(Path.cwd()), ROOT / where.file
    is_ours = where.file.partition("/")[0] in PACKAGES and own.exists()
    return project / where.file if project and not is_ours else own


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
    """Returns the block that a user means by a name, in any spelling, or raises BadInput."""
    for block in BLOCKS:
        if simplified(block) == simplified(name.replace("-", "")):
            return block
    raise BadInput(f"{quoted(name)} is not a block. {suggestion(name, BLOCKS)}")


@cache
def block_module(block: str) -> Any:
    """Imports a block's module, and refuses it if it lacks a class that a block needs."""
    if not any((ROOT / "machines" / name).exists() for name in (block, f"{block}.py")):
        cause = f"BLOCKS lists {block}, but there is no machines/{block}.py. Mend the name."
        raise LiftError(f"machines/__init__.py: {cause}")
    with loading(f"the block {block}"):
        module = importlib.import_module(f"machines.{block}")
    where = place(module.__file__ or block, 1)
    for name in ("Config", "Inputs", "Outputs", "Signals"):
        if "__dataclass_fields__" not in getattr(getattr(module, name, None), "__dict__", {}):
            raise LiftError(f"{where}: a block needs a class {name}, declared with @record.")
    if not inspect.isfunction(getattr(getattr(module, "BLOCK", None), "step", None)):
        raise LiftError(f"{where}: a block needs BLOCK = its class, which has a method step.")
    return module


def block_with(part: type) -> str | None:
    """Returns the block whose class a part has or derives from, or None."""
    classes = {block_module(block).BLOCK: block for block in BLOCKS}
    return next((classes[base] for base in part.__mro__ if base in classes), None)


def home_of(thing: object) -> str | None:
    """Returns the block in whose files a class is written, or None. It loads no block."""
    block = getattr(thing, "__module__", "").removeprefix("machines.").partition(".")[0]
    return block if block in BLOCKS else None


def groups_of(outputs: type) -> dict[str, str]:
    """Returns the fields of a unit's Outputs that hold a block's Outputs, each with that block."""
    homes = ((name, hint, home_of(hint)) for name, hint in get_type_hints(outputs).items())
    return {name: b for name, hint, b in homes if b and hint is block_module(b).Outputs}


def _check_assembly(module: Any, own: Interface) -> None:
    def described(block: str) -> assembly.Block:
        return assembly.Block(block_module(block), interface(block))

    inner: list[str] = []
    holders = [module.BLOCK]
    with suppress(Exception):  # the lifter says what is wrong with an annotation
        for part in (part for holder in holders for part in parts_of(holder).values()):
            homes = ((base, home_of(base)) for base in part.__mro__)
            found = [b for base, b in homes if b and base is block_module(b).BLOCK]
            inner += [block for block in found if block != own.block]
            holders += [part] * (not found and part not in holders)
    declared = vars(module.Outputs).get("__annotations__", ()) if inner else ()
    shown = {n: described(b) for n, b in groups_of(module.Outputs).items() if n in declared}
    unit = assembly.Block(module, own)
    for line, text in assembly.slips(unit, list(map(described, inner)), shown):
        raise LiftError(f"{place(*line)}: {text}")


@cache
def interface_of(module: Any, block: str) -> Interface:
    """Checks a module's declarations, and returns its inputs, outputs and parameters.

    No name may stand for two things, since a property would then read one and mean the other.
    """
    where = place(module.__file__, 1)
    with loading(f"the signals of {block}", where):
        check_declarations(module, place)
        records = (module.Inputs, module.Outputs, module.Config)
        found = Interface(block, *map(signals_of, records))
    fields = [*module.Inputs.__dataclass_fields__, *module.Outputs.__dataclass_fields__]
    _check_assembly(module, found)
    for names in (fields, *([s.name for s in own] for own in (found.signals, found.parameters))):
        keys = [simplified(name) for name in names]
        if twice := [name for name, key in zip(names, keys, strict=True) if keys.count(key) > 1]:
            raise LiftError(f"{where}: {twice[0]} is declared twice in {block}. Rename one.")
    return found


@cache
def interface(block: str) -> Interface:
    """Returns the inputs, outputs and parameters of the specification's block with this name."""
    return interface_of(block_module(block), block)


def checks_in(module: ModuleType) -> list[Check]:
    """Returns the properties that a module holds under some name, including imported ones."""
    marked = (v for v in vars(module).values() if isinstance(getattr(v, "mark", None), Mark))
    return list(dict.fromkeys(marked))


def is_litter(path: Path) -> bool:
    """Says whether a path is bytecode, or something that editors and file managers leave behind."""
    known = path.name in ("__pycache__", "Thumbs.db", "desktop.ini")
    return known or path.name.startswith((".", "#")) or path.name.endswith("~")


def files_of(package: str, folder: Path | None = None) -> list[Path]:
    """Returns every file in a package and its folders, except those that `is_litter` names."""
    found = []
    for path in sorted((folder or ROOT / package).iterdir()):
        if not is_litter(path):
            found += files_of(package, path) if path.is_dir() else [path]
    return found


def module_name(path: Path) -> str:
    """Returns the name under which Python imports a file of the specification."""
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def load(path: Path) -> ModuleType:
    """Imports a file of the specification. A mistake in it is reported with its file and line."""
    with loading(module_name(path), place(str(path), 1)):
        return importlib.import_module(module_name(path))


def lies_in(module: str, home: str) -> bool:
    """Says whether a dotted name is `home` or lies below it, as `a.b` lies below `a`."""
    return f"{module}.".startswith(f"{home}.")


@cache
def _property_files() -> list[tuple[Path, str]]:
    return [(path, module_name(path)) for path in files_of("properties") if path.suffix == ".py"]


def checks_of(home: str) -> list[Check]:
    """Returns the properties written in a module and in all modules below it. There may be none."""
    modules = [load(path) for path, name in _property_files() if lies_in(name, home)]
    found = (check for module in modules for check in checks_in(module))
    return [check for check in dict.fromkeys(found) if lies_in(check.__module__, home)]
