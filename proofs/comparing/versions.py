"""A version of the specification, as data that one process can hand to another."""

import pickle
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from proofs.lifter.machine import lift
from proofs.loading.own_properties import own_properties
from proofs.loading.reference import Reference
from proofs.loading.suite import Suite, Written, invariants_of, lemmas_of, suite_of
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.model.model import Machine, Observer, full_id
from proofs.model.trace import Row, Trace
from proofs.verdicts.questions import stated_findings


@dataclass(frozen=True)
class Packed:
    """One block. Its terms stay pickled until a worker needs them."""

    data: bytes

    def unpack(self) -> tuple[Machine, Observer]:
        """Unpickles the block, and returns its machine and its properties' observer."""
        machine, observer = pickle.loads(self.data)
        return machine, observer


@dataclass(frozen=True)
class Promises:
    """What a version claims beside its properties."""

    standing: Mapping[str, int]  # by requirement: 3 to be proved, 2 in part, 1 tested, 0 external
    parameters: Mapping[str, tuple[str, ...]]  # by requirement
    findings: Mapping[str, str]  # the title of each
    invariants: Mapping[str, list[str]]  # by block
    in_the_unit: tuple[str, ...]


def block_names() -> tuple[str, ...]:
    """Returns the names of the blocks in the version that this process has loaded."""
    return spec.BLOCKS


def pack(block: str, with_properties: bool) -> Packed:
    """Packs a block, and its own invariants in Python if they are asked for.

    Each hazard log is packed by itself, with `pack_file`.
    """
    return _packed(block, (*invariants_of(block), *lemmas_of(block)) if with_properties else ())


def pack_file(path: Path, imports: Sequence[str]) -> dict[str, Packed] | str:
    """Packs a hazard log or a user's invariants, by block, or returns why it cannot be loaded.

    What a Python file imports is looked for in the folders `imports` first.
    """
    before = list(sys.path)
    sys.path[:0] = imports
    try:
        return {block: _packed(block, written) for block, written in own_properties(path).items()}
    except BadInput as error:
        return str(error)
    finally:
        sys.path[:] = [*before, *(e for e in sys.path if e not in before and e not in imports)]


def _packed(block: str, written: tuple[Written, ...]) -> Packed:
    suite = (
        suite_of(block, written, alone=True) if written else Suite(lift(block), Observer({}, ()))
    )
    stated = suite.observer.properties
    promised = tuple(p for p in stated if p.is_requirement or p.name in suite.entries)
    return Packed(pickle.dumps((suite.machine, replace(suite.observer, properties=promised))))


def promises() -> Promises:
    """Returns what the loaded version claims in its register, findings and lists of invariants.

    It also runs on old revisions, so it asks no more of the register than they have.
    """
    homes = [f"properties.register.{block}" for block in spec.BLOCKS]
    files = (file for file in spec.files_of("properties") if file.suffix == ".py")
    modules = (spec.load(file) for file in files if spec.module_name(file) in homes)
    listed = (entry for module in modules for entry in module.REQUIREMENTS)
    entries = [replace(entry, id=full_id(entry.id)) for entry in listed]
    return Promises(
        {e.id: 0 if e.external else 1 if e.tests else 2 if _is_partial(e) else 3 for e in entries},
        {e.id: e.parameters for e in entries},
        {f"{s.block}.{s.name}": s.gap.title for s in stated_findings()},
        {block: [check.__name__ for check in invariants_of(block)] for block in spec.BLOCKS},
        tuple(use.block for use in lift(spec.UNIT).uses) if spec.UNIT in spec.BLOCKS else (),
    )


def replay(block: str, trace: Trace) -> list[Row]:
    """Runs a trace on this version's real charts, and returns their outputs in each cycle."""
    return list(map(Reference(block, trace.config).step, trace.rows))


def _is_partial(entry: object) -> bool:
    """The register of an earlier version may lack both fields."""
    return bool(getattr(entry, "partial", "") or getattr(entry, "departure", None))
