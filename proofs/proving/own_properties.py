"""Loads a user's own file of invariants."""

import importlib.util
import sys
from functools import cache
from pathlib import Path

from proofs.model import spec
from proofs.model.checkout import FreshLoader
from proofs.model.errors import BadInput
from proofs.model.inventory import account_for, block_of
from proofs.model.lifter.source import forget_sources


def own_checks(path: Path) -> dict[str, tuple[spec.Check, ...]]:
    """The file's properties, by block."""
    if not path.is_file():
        raise BadInput(f"{path}: there is no such file.")
    return _load(path.resolve(), path.read_bytes())


@cache
def _load(path: Path, content: bytes) -> dict[str, tuple[spec.Check, ...]]:
    """The content is part of the key, so a process that proves twice sees an edit in between."""
    forget_sources()
    if b"\0" in content:
        raise BadInput(f"{path}: this is not UTF-8 text. Save it as UTF-8.")
    name = f"scmt_own_properties_{len(sys.modules)}"
    loader = FreshLoader(name, str(path))
    found = importlib.util.spec_from_file_location(name, path, loader=loader)
    assert found is not None
    module = sys.modules[name] = importlib.util.module_from_spec(found)
    with spec.loading("the file"):
        loader.exec_module(module)
    by_block: dict[str, tuple[spec.Check, ...]] = {}
    for check in account_for(module):
        block = block_of(check)
        by_block[block] = (*by_block.get(block, ()), check)
    if not by_block:
        raise BadInput(f"{path}: it holds no invariant. Put @invariant() above each function.")
    return by_block
