"""Conditions over a block's signals, for `scmt find` and hazard logs. None is ever executed.

`syntax` splits a text, `reader` gives it names and units as a `tree`, and `observers` makes terms.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from proofs.hazards.conditions.observers import Observers
from proofs.hazards.conditions.products import Factor
from proofs.hazards.conditions.reader import Reader
from proofs.hazards.conditions.syntax import BadCondition
from proofs.hazards.conditions.tree import Formula
from proofs.model.errors import BadInput, warn
from proofs.model.model import Variable
from proofs.model.signals import Interface
from proofs.model.terms import Term


@dataclass(frozen=True)
class Condition:
    """A condition that has been read from text and turned into a term.

    `term` reads signals, `before.X`, `config.X`, and `state`, which remembers the past.
    """

    text: str
    term: Term
    state: Mapping[str, Variable]
    formula: Formula
    factors: tuple[Factor, ...] = ()


def parse_condition(text: str, interface: Interface) -> Condition:
    """Reads the text of a condition over a block's signals, or raises BadInput.

    Notation that has a second likely meaning gets a warning.
    """
    observers, reader = Observers(), Reader(interface)
    try:
        formula = reader.condition(text).formula
        for remark in reader.remarks:
            warn(f"in the condition: {remark}")
        factors = tuple(replace(each, where="in the condition: ") for each in reader.factors)
        return Condition(text, observers.term(formula), observers.state, formula, factors)
    except BadCondition as error:
        raise BadInput(f"the condition {error}") from None
    except BadInput as error:
        raise BadInput(f"in the condition: {error}") from None
