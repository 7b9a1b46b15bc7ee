"""Finds what one version allows and another rules out, in configurations and in inputs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from proofs.comparing.signals import counterpart, translated, turned
from proofs.kernel import Refutation, Undecided
from proofs.model import terms
from proofs.model.model import CONFIG, Machine, Place
from proofs.model.problem import Problem
from proofs.model.signals import Signal, disagreement
from proofs.model.system import System
from proofs.model.values import describe, show_with_unit
from proofs.scheduler import decide


@dataclass(frozen=True)
class Restriction:
    name: str  # of the assumption, the parameter or the input
    text: str
    place: Place


def restrictions(wide: Machine, narrow: Machine, recheck: bool = False) -> Iterator[Restriction]:
    """Yields each place where `narrow` assumes more than `wide`, or no longer has its signal."""
    parameters = {CONFIG + signal.name: signal for signal in wide.interface.parameters}
    assumed = tuple(clause.term for clause in wide.assumptions.values())
    configurations, stands_for = Problem(System({}, parameters, {}, {}, assumed), {}), {}
    for signal in narrow.interface.parameters:  # one that is new keeps its default
        old = counterpart(signal, wide.interface.parameters)
        stands_for[CONFIG + signal.name] = (
            translated(terms.var(CONFIG + old.name, old.domain.is_bool), old.domain, signal.domain)
            if old
            else terms.constant(signal.default, signal.domain.is_bool)
        )
    for name, clause in narrow.assumptions.items():
        term = terms.Substitution(stands_for.get)(clause.term)
        decision = decide(configurations, term, recheck=recheck)
        if isinstance(decision, Refutation):
            used = (p for variable, p in parameters.items() if variable in terms.variables(term))
            found = decision.trace.config
            shown = ", ".join(f"{p.name} = {show_with_unit(p.domain, found[p.name])}" for p in used)
            yield Restriction(name, f"{name} rules out {shown or 'everything'}", clause.place)
        elif isinstance(decision, Undecided):
            yield Restriction(name, f"{name} may rule out more ({decision.cause})", clause.place)
    yield from _redefined(wide.interface.parameters, narrow.interface.parameters, narrow.place)
    moved = turned(wide.interface, narrow.interface)
    present = {signal.name: signal for signal in narrow.interface.signals}
    for old in (signal for signal in wide.interface.signals if signal.name in moved):
        traits = disagreement(present[old.name], old)
        more = f", and differs from the base's in its {traits}" * bool(traits)
        yield Restriction(old.name, f"the {moved[old.name]}{more}", narrow.place)
    inputs, outputs = (
        [signal for signal in side if signal.name not in moved]
        for side in (wide.interface.inputs, wide.interface.outputs)
    )
    yield from _redefined(inputs, narrow.interface.inputs, narrow.place)
    yield from _redefined(outputs, narrow.interface.outputs, narrow.place, promised=True)


def _redefined(
    wide: Sequence[Signal], narrow: Sequence[Signal], place: Place, *, promised: bool = False
) -> Iterator[Restriction]:
    """The range of an input is assumed, so it may only grow. That of an output is `promised`."""
    by_name = {signal.name: signal for signal in narrow}
    for old in wide:
        new = by_name.get(old.name)
        if new is None:
            yield Restriction(old.name, f"{old.name} is gone", place)
            continue
        traits = disagreement(new, old)
        causes = [f"differs from the base's in its {traits}"] * bool(traits)
        if not (old.domain.labels or _covers(old, new) if promised else _covers(new, old)):
            causes.append(f"is now {describe(new.domain)}, and was {describe(old.domain)}")
        if causes:
            yield Restriction(old.name, f"{old.name} {'; it '.join(causes)}", place)


def _covers(new: Signal, old: Signal) -> bool:
    a, b = new.domain, old.domain
    if a.labels:
        return set(b.labels) <= set(a.labels)
    low = a.low is None or (b.low is not None and a.low <= b.low)
    high = a.high is None or (b.high is not None and a.high >= b.high)
    return low and high and {name for _, name in b.names} <= {name for _, name in a.names}
