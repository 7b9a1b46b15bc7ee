"""What a name in a condition stands for: a signal, a parameter or a definition."""

import ast
import keyword
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NoReturn

from proofs.hazards.conditions import units
from proofs.hazards.conditions.syntax import FORM, BadCondition, split
from proofs.hazards.conditions.tree import Reading, earlier
from proofs.model import spec
from proofs.model.errors import BadInput, quoted, simplified
from proofs.model.model import BEFORE, CONFIG
from proofs.model.signals import Domain, Interface, Signal, require

FUNCTIONS = ("abs", "min", "max", "before", "changed", "rose", "fell", "held", "once", "since")

# Release 0.1.0 let a definition be called `changed`. Only a call can mean the function.
_RESERVED = {*FUNCTIONS, "t", "config", "true", "false", "and", "or", "not", "in"} - {"changed"}


@dataclass(frozen=True)
class Named:
    """A signal or a parameter, before it is known whether it serves as a condition or an amount."""

    reading: Reading

    @property
    def signal(self) -> Signal:
        """Returns the declaration of the signal or the parameter that is named."""
        return self.reading.signal


def dotted(node: ast.expr) -> str:
    """Returns the name that a node spells, such as `before.train_trip.Proc_Emerg`, or else ""."""
    parts: list[str] = []
    while isinstance(node, ast.Attribute):
        parts.insert(0, node.attr)
        node = node.value
    return ".".join([node.id, *parts]) if isinstance(node, ast.Name) else ""


class Names:
    """Looks up the names in a condition. Case, accents and underscores do not matter."""

    def __init__(self, interface: Interface, definitions: Mapping[str, str]) -> None:
        self.definitions = definitions
        self._interface = interface
        self._signals = {simplified(s.name): s for s in interface.signals}
        self._parameters = {simplified(p.name): p for p in interface.parameters}
        self._defined = {simplified(name): name for name in definitions}

    def defined(self, name: str) -> str | None:
        """Returns the name of the definition that is meant, as [define] spells it, or None."""
        return self._defined.get(simplified(name))

    def signal(self, name: str) -> Named | None:
        """Returns the signal or the parameter that a name stands for, or None.

        `X` is a signal or a parameter, `before.X` is a signal's previous value, and `config.X` is a
        parameter.
        """
        if simplified(name) == "t":  # `t` is the time, and `T` could mean either
            return None
        prefix = BEFORE if name.startswith(BEFORE) else ""
        if signal := self._signals.get(simplified(name.removeprefix(BEFORE))):
            return Named(units.reading(prefix, signal))
        parameter = self._parameters.get(simplified(name.removeprefix(CONFIG)))
        return Named(units.reading(CONFIG, parameter)) if parameter else None

    def aliased(self, node: ast.expr) -> Named | None:
        """Looks up a node as `signal` does, but also through `before(X)` and definitions."""
        back, opened = 0, set()
        while True:
            match node:
                case ast.Call(ast.Name(id=function), [operand], []) if function.lower() == "before":
                    back, node = back + 1, operand
                    continue
            defined = self.defined(dotted(node))
            if defined is None or defined in opened:
                break
            opened.add(defined)
            try:
                node = split(self.definitions[defined]).root
            except BadCondition:
                return None
        found = self.signal(dotted(node))
        for _ in range(back):
            found = found and Named(earlier(found.reading))
        return found

    def refuse(self, name: str) -> NoReturn:
        """Raises BadInput with the reason why a name stands for nothing here."""
        bare, interface = name.removeprefix(BEFORE), self._interface
        if simplified(name) == "t":
            if "t" not in self._parameters:
                raise BadInput(f"{quoted(name)} is not known. For the time, write a small t.")
            advice = "Write t for the time since power-on, or config.t for the parameter."
            raise BadInput(f"{quoted(name)} is ambiguous. {advice}")
        if bare != name and (simplified(bare) == "t" or self.defined(bare) or self.signal(bare)):
            cause = f"before. goes only with a signal, and {quoted(bare)} is none."
            raise BadInput(f"{cause} Write before({bare}).")
        defined = (Signal(each, (), Domain(), 0) for each in self.definitions)
        kinds = "signal, parameter or definition" if self.definitions else "signal or parameter"
        known = (*interface.signals, *interface.parameters, *defined)
        homes = (block for block in spec.BLOCKS if Names(spec.interface(block), {}).signal(bare))
        home = next(homes, None)
        elsewhere = f", but one of {home}" if home not in (None, interface.block) else ""
        require(bare, known, f"a {kinds} of {interface.block}{elsewhere}")
        raise BadInput(f"{quoted(name)} is not allowed here. {FORM}")

    def require_free(self, name: str) -> None:
        """Refuses a new name that is badly formed, is reserved, or is a signal's or a parameter's.

        A definition must not hide anything, since a reader would take the one for the other.
        """
        if not name.isidentifier() or not simplified(name):
            raise BadInput("a name is made of letters, digits and _, and starts with a letter.")
        if simplified(name) in _RESERVED or keyword.iskeyword(name):
            raise BadInput("this word is reserved. Choose another name.")
        if hidden := self.signal(name):
            what = f"the {'parameter' if hidden.reading.prefix else 'signal'} {hidden.signal.name}"
            raise BadInput(f"it would hide {what} of {self._interface.block}. Choose another name.")
