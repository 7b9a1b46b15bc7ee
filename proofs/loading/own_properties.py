"""Loads a user's own file: invariants in Python, or a hazard log."""

import importlib.util
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from proofs.hazards import HazardLog, read_hazard_log
from proofs.lifter.source import forget_sources
from proofs.loading.inventory import account_for, block_of, hazard_logs
from proofs.loading.suite import Written
from proofs.model import spec
from proofs.model.checkout import FreshLoader
from proofs.model.errors import BadInput
from proofs.model.signals import Signal


def own_properties(path: Path) -> Mapping[str, tuple[Written, ...]]:
    """What the file holds, by block. Only a file whose name ends in .py is ever run."""
    if not path.is_file():
        raise BadInput(f"{path}: there is no such file.")
    return _load(path, path.resolve(), path.read_bytes())


def environment_in(paths: Iterable[Path]) -> list[Signal]:
    """The variables of the environment that these files and the specification declare."""
    own = (each for path in paths for written in own_properties(path).values() for each in written)
    logs = [*hazard_logs(), *(each for each in own if isinstance(each, HazardLog))]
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
