"""Loads a user's own file: invariants in Python, or a hazard log."""

import importlib.util
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from proofs.files.config import ANY_VEHICLE, Vehicle
from proofs.hazards import HazardLog, read_hazard_log
from proofs.hazards.vehicles import for_vehicle
from proofs.lifter.source import forget_sources
from proofs.loading.inventory import account_for, block_of, hazard_logs
from proofs.loading.suite import Written
from proofs.model import spec
from proofs.model.checkout import FreshLoader
from proofs.model.errors import BadInput
from proofs.model.signals import Signal


def own_properties(path: Path, vehicle: Vehicle = ANY_VEHICLE) -> Mapping[str, tuple[Written, ...]]:
    """Returns what the file asks of a vehicle, by block. Only a .py file is ever run."""
    if not path.is_file():
        raise BadInput(f"{path}: there is no such file.")
    found = _load(path, path.resolve(), path.read_bytes())
    first = next(iter(found.values()))[0]
    if isinstance(first, HazardLog):
        log = for_vehicle(first, vehicle)
        return dict.fromkeys(log.blocks, (log,))
    return found


def logs_in(paths: Iterable[Path], vehicle: Vehicle = ANY_VEHICLE) -> list[HazardLog]:
    """Lists those of the files that are hazard logs, and that ask something of the vehicle."""
    written = (
        each for path in paths for own in own_properties(path, vehicle).values() for each in own
    )
    return list(dict.fromkeys(each for each in written if isinstance(each, HazardLog)))


def environment_in(paths: Iterable[Path]) -> list[Signal]:
    """Returns the variables of the environment that these files and the specification declare."""
    logs = [*hazard_logs(), *logs_in(paths)]
    return list(dict.fromkeys(signal for log in logs for signal in log.environment))


@cache
def _load(named: Path, path: Path, content: bytes) -> dict[str, tuple[Written, ...]]:
    """The content is part of the key, so a process that proves twice sees an edit in between."""
    if not _is_python(named, content):
        log = read_hazard_log(named)
        return dict.fromkeys(log.blocks, (log,))
    forget_sources()
    if b"\0" in content:
        raise BadInput(f"{path}: this is not UTF-8 text. Save it as UTF-8.")
    name = f"scmt_own_properties_{len(sys.modules)}"
    loader = FreshLoader(name, str(path))
    found = importlib.util.spec_from_file_location(name, path, loader=loader)
    assert found is not None
    module = sys.modules[name] = importlib.util.module_from_spec(found)
    with spec.loading("the file"), _without_bytecode():
        loader.exec_module(module)
    by_block: dict[str, tuple[Written, ...]] = {}
    for check in account_for(module):
        block = block_of(check)
        by_block[block] = (*by_block.get(block, ()), check)
    if not by_block:
        raise BadInput(f"{path}: it holds no invariant. Put @invariant() above each function.")
    return by_block


@contextmanager
def _without_bytecode() -> Iterator[None]:
    """Python takes cached bytecode for current if a file has kept its size and its second."""
    earlier = sys.pycache_prefix, sys.dont_write_bytecode
    sys.pycache_prefix, sys.dont_write_bytecode = os.devnull, True
    try:
        yield
    finally:
        sys.pycache_prefix, sys.dont_write_bytecode = earlier


def _is_python(path: Path, content: bytes) -> bool:
    """Under another name than .py or .toml, a file with a decorator is taken for Python too."""
    suffixes = [suffix.lower() for suffix in path.suffixes]
    if ".toml" in suffixes or suffixes[-1:] == [".py"]:
        return suffixes[-1] == ".py"
    return b"\n@" in content and b"[[" not in content
