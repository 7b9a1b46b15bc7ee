"""Matches the signals of two versions by name, and their enum values by label."""

from collections.abc import Sequence

from proofs.model import terms
from proofs.model.model import BEFORE, CONFIG, Machine
from proofs.model.signals import Domain, Interface, Signal
from proofs.model.terms import Term
from proofs.model.values import describe, show_with_unit


def counterpart(signal: Signal, among: Sequence[Signal]) -> Signal | None:
    """Returns the signal of the same name, if its values can be read as this one's; or None."""

    def kind(domain: Domain) -> object:
        return domain.is_bool, bool(domain.labels), domain.unit, domain.scale

    alike = (s for s in among if s.name == signal.name and kind(s.domain) == kind(signal.domain))
    return next(alike, None)


def translated(term: Term, source: Domain, target: Domain, otherwise: int = -1) -> Term:
    """Returns one version's value as the other encodes it. A name it lacks gives `otherwise`."""
    if source.labels == target.labels and source.names == target.names:
        return term
    codes = {name: value for value, name in (*enumerate(target.labels), *target.names)}
    result = terms.number(otherwise) if source.labels else term
    for value, name in (*enumerate(source.labels), *source.names):
        code = terms.number(codes.get(name, otherwise))
        result = terms.ite(terms.eq(term, terms.number(value)), code, result)
    return result


def meanings(base: Machine, new: Machine) -> dict[str, Term]:
    """Maps each signal and parameter of the base to its term in the new version, if it has one."""
    found = {}
    for prefixes, old, now in (
        (("", BEFORE), base.interface.signals, new.interface.signals),
        ((CONFIG,), base.interface.parameters, new.interface.parameters),
    ):
        for signal in old:
            if match := counterpart(signal, now):
                for prefix in prefixes:
                    term = terms.var(prefix + match.name, match.domain.is_bool)
                    found[prefix + signal.name] = translated(term, match.domain, signal.domain)
    return found


def taken_over(base: Machine, new: Machine) -> dict[str, Term]:
    """Maps each input of the base that has become an output to what its reader now gets."""
    found = {}
    for signal in base.interface.inputs:
        if match := counterpart(signal, new.interface.outputs):
            read = (use.given.get(match.name) for use in new.uses if use not in new.units)
            term = next((term for term in read if term is not None), new.outputs[match.name])
            found[signal.name] = translated(term, match.domain, signal.domain, signal.default)
    return found


def turned(base: Interface, new: Interface) -> dict[str, str]:
    """Returns the inputs that became outputs, and the reverse, each with words that say so."""
    sides = (
        (base.inputs, new.outputs, "input {} has become an output"),
        (base.outputs, new.inputs, "output {} has become an input"),
    )
    return {
        signal.name: words.format(signal.name)
        for before, after, words in sides
        for signal in before
        if any(signal.name == other.name for other in after)
    }


def changes(base: Interface, new: Interface) -> list[str]:
    """Lists the signals and parameters that were added or removed, or whose declaration changed."""
    moved = turned(base, new)
    was, present = ({s.name: s for s in side.signals} for side in (base, new))
    found = []
    for name, words in moved.items():
        changed = _summary(was[name], exact=True) != _summary(present[name], exact=True)
        found.append(words + f": was {_summary(was[name])}; is {_summary(present[name])}" * changed)
    for role, before, after in (
        ("input", base.inputs, new.inputs),
        ("output", base.outputs, new.outputs),
        ("parameter", base.parameters, new.parameters),
    ):
        skipped = () if role == "parameter" else moved
        old, now = ({s.name: s for s in side if s.name not in skipped} for side in (before, after))
        found += [f"added {role} {n}: {_summary(s)}" for n, s in now.items() if n not in old]
        found += [f"removed {role} {name}" for name in old if name not in now]
        found += [
            f"changed {role} {name}: was {_summary(old[name])}; is {_summary(signal)}"
            for name, signal in now.items()
            if name in old and _summary(old[name], exact=True) != _summary(signal, exact=True)
        ]
    return found


def _summary(signal: Signal, *, exact: bool = False) -> str:
    domain = signal.domain
    values = ", ".join(sorted(domain.labels)) if exact and domain.labels else describe(domain)
    traits = [values, f"default {show_with_unit(domain, signal.default)}"]
    traits += [f"in steps of {show_with_unit(domain, 1)}"] * (domain.scale != 1)
    traits += ["an event"] * signal.event + ["never falling"] * signal.never_falls
    return ", ".join(traits + ["a switch"] * signal.switch)
