"""Carries the base's properties over to the new version of a block, so that both watch one run.

The base's signals are matched by name. A history of the base is replaced by one of the new version
only if the two are proved to agree in every cycle. Any other is kept beside the new ones.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from proofs.comparing.merging import OTHER, State, joined
from proofs.comparing.signals import counterpart, meanings, translated
from proofs.model import terms
from proofs.model.model import BEFORE, Machine, Observer, Variable
from proofs.model.problem import Problem
from proofs.model.signals import disagreement
from proofs.model.system import recording_of
from proofs.model.terms import Term
from proofs.scheduler import inductive


@dataclass(frozen=True)
class Carried:
    state: State  # the histories of both versions
    carry: Callable[[Term], Term]  # turns a term of the base into one of the new version
    lost: Callable[[Term], list[str]]  # the signals that a term reads and the new version lacks


def carried(
    base: Machine, old: Observer, machine: Machine, new: Observer, recheck: bool
) -> Carried:
    """Returns the histories of both versions, and the means to translate the base's terms."""
    known, defaults = _as_the_base_reads(base, machine)
    old_log = recording_of(base).watched_by(old)

    def lost(term: Term) -> list[str]:
        return [n for n in old_log.support([term]) if n not in known and n not in old.state]

    readable = {name: v for name, v in old.state.items() if not lost(v.next)}
    state = {**new.state, **defaults}
    histories, carry = _shared_histories(machine, state, readable, known, recheck)
    return Carried(state | histories, carry, lost)


def _as_the_base_reads(base: Machine, new: Machine) -> tuple[dict[str, Term], dict[str, Variable]]:
    """The base's signals in the new version. At power-on they have the base's default."""
    known, state = meanings(base, new), {}
    for signal in base.interface.signals:
        match = counterpart(signal, new.interface.signals)
        if match and disagreement(signal, match):
            name = f"history.base.{signal.name}"
            state[name] = Variable(signal.domain, signal.default, known[signal.name])
            known[BEFORE + signal.name] = terms.var(name, signal.domain.is_bool)
    return known, state


def _shared_histories(
    machine: Machine, own: State, old: State, known: Mapping[str, Term], recheck: bool
) -> tuple[dict[str, Variable], Callable[[Term], Term]]:
    """As `joined`, but a history is also shared with its namesake if they are proved to agree."""
    added, carry = joined(own, old, known)
    log = recording_of(machine).watched_by(Observer(own, ()))

    def image(name: str, term: Term) -> Term:
        return translated(term, own[name.removeprefix(OTHER)].domain, added[name].domain)

    pairs = {
        name: v
        for name in added
        if (v := own.get(name.removeprefix(OTHER)))
        and v.domain.is_bool == added[name].domain.is_bool
        if image(name, v.start).value == added[name].initial
    }
    while True:
        share = terms.Substitution(
            {
                n: image(n, terms.var(n.removeprefix(OTHER), v.domain.is_bool))
                for n, v in pairs.items()
            }.get
        )
        rest = {n: replace(v, next=share(v.next)) for n, v in added.items() if n not in pairs}
        agree = {n: terms.eq(share(added[n].next), image(n, v.next)) for n, v in pairs.items()}
        problem = Problem(log.watched_by(Observer(rest, ())), {})
        proved = inductive(problem, agree.values(), recheck=recheck)
        kept = [name for name in pairs if agree[name] in proved]
        if len(kept) == len(pairs):
            break
        pairs = {name: pairs[name] for name in kept}
    return rest, lambda term: share(carry(term))
