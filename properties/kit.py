"""How properties are declared.

A property is a function that says whether one cycle is in order. Its name reads as a sentence,
and its docstring says the same in full. It asks for what it needs by parameter name:

- `now`: the block's `Signals` in this cycle. The annotation says which block is meant.
- `before`: those of the cycle before. In the first cycle, every signal has its default there.
- `config`: the block's `Config`.
- any other name, annotated with a `History`: that history with this cycle taken in, or without it
  if the name starts with `past`.
- `machine`, in a lemma only: the block itself after this cycle, private variables included.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import TypeVar

Check = TypeVar("Check", bound=Callable[..., bool])


class History:
    """What a property remembers of earlier cycles.

    A history is a `@record` whose defaults hold at power-on. Its method `after` returns the record
    that follows from one more cycle, and asks for its arguments as a property does.
    """


class Origin(Enum):
    """Where a finding comes from."""

    TEXT = "the text itself"
    READING = "a text that can be read in two ways"
    MISSING_BLOCK = "a block that we lack, which may cover it"


class Effect(Enum):
    """The worst that a finding can lead to, the gravest first."""

    UNBRAKED = "can leave a train unbraked"
    NEEDLESS_BRAKING = "brakes a train needlessly"
    WORDING = "is a matter of wording"


@dataclass(frozen=True)
class Gap:
    """A suspected gap in the RFI text. `config` holds TOML lines to fix for its witness."""

    title: str
    origin: Origin
    account: str
    rewording: str
    config: str = ""
    second_reading: bool = False  # it arises only if a switch is set against its default
    effect: Effect = Effect.UNBRAKED
    refutes: tuple[str, ...] = ()  # requirements that the witness breaks, so none is proved


@dataclass(frozen=True)
class Mark:
    kind: str
    requirements: tuple[str, ...] = ()
    gap: Gap | None = None


def implies(premise: bool, conclusion: bool) -> bool:
    """If the premise, then the conclusion. The prover also shows that the premise can occur."""
    return not premise or conclusion


def invariant(*requirements: str) -> Callable[[Check], Check]:
    """Declares a property that holds in every cycle, and the requirement ids that it states."""
    if not all(isinstance(requirement, str) for requirement in requirements):
        raise TypeError('write @invariant() or @invariant("UC14.16"), with the brackets')
    return _marked(Mark("invariant", requirements))


def lemma(check: Check) -> Check:
    """Declares a fact that other proofs lean on, once it is itself proved."""
    return _marked(Mark("lemma"))(check)


def finding(*requirements: str, gap: Gap) -> Callable[[Check], Check]:
    """Declares what a reader would expect, and what we suspect that the text does not ensure."""
    return _marked(Mark("finding", requirements, gap))


def _marked(mark: Mark) -> Callable[[Check], Check]:
    def decorate(check: Check) -> Check:
        vars(check)["mark"] = mark
        return check

    return decorate
