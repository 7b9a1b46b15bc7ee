"""What the prover is asked about: a transition system, and the parameters that are not free."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from proofs.model import terms
from proofs.model.system import System
from proofs.model.terms import Term


@dataclass(frozen=True)
class Problem:
    system: System
    fixed: Mapping[str, int]  # by the name of the parameter

    @cached_property
    def constants(self) -> dict[str, Term]:
        """Returns the value of each fixed parameter as a term, by the name of its variable."""
        return {
            name: terms.constant(self.fixed[signal.name], signal.domain.is_bool)
            for name, signal in self.system.parameters.items()
            if signal.name in self.fixed
        }
