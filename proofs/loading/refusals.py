"""After one refusal, finds all the others, so that they can be mended in one go."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from proofs.hazards import HazardLog
from proofs.lifter.machine import lift
from proofs.lifter.properties import lift_properties
from proofs.loading.inventory import FINDINGS, block_of, take_inventory
from proofs.loading.own_properties import own_properties
from proofs.loading.suite import Written, invariants_of, lemmas_of
from proofs.model import spec
from proofs.model.errors import LiftError, in_order


def with_all_others(first: LiftError, files: Sequence[Path] = ()) -> LiftError:
    """Returns one error that lists the first refusal and all the others that it can find.

    It examines every block and property, and the user's own `files`.
    """
    found = list(first.args)

    @contextmanager
    def examining() -> Iterator[None]:
        with suppress(Exception):  # what else goes wrong is for the run after the mending
            try:
                yield
            except LiftError as error:
                found.extend(error.args)

    def examine(block: str, written: Sequence[Written]) -> None:
        checks = [each for each in written if not isinstance(each, HazardLog)]
        with examining():
            lift_properties(spec.block_module(block), block, checks)

    for path in spec.files_of("properties"):
        if path.suffix == ".py":
            with examining():
                spec.load(path)
    with examining():
        take_inventory()
    for block in spec.BLOCKS:
        with examining():
            lift(block)
        with examining():
            examine(block, [*invariants_of(block), *lemmas_of(block)])
    with examining():
        for check in spec.checks_of(FINDINGS):
            with examining():
                examine(block_of(check), [check])
    for path in files:
        with examining():
            for block, written in own_properties(path).items():
                examine(block, written)
    return LiftError(*in_order(found))
