"""Puts the state of two systems together, with one copy of what they have in common."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from proofs.model import terms
from proofs.model.model import Variable
from proofs.model.terms import Substitution, Term

State = Mapping[str, Variable]
OTHER = "other."


def twins(own: State, other: State) -> dict[str, str]:
    """Maps each variable of `other` to one of `own` that is computed alike, whatever its name.

    All variables that start alike are taken to be equal, until their equations tell them apart.
    """
    state = {**own, **other}
    group: dict[str, object] = {n: (v.domain.is_bool, v.initial) for n, v in state.items()}
    while True:
        leaders: dict[object, str] = {}
        leader = {name: leaders.setdefault(key, name) for name, key in group.items()}
        fold = Substitution({n: _var(first, state) for n, first in leader.items()}.get)
        group = {name: (leader[name], fold(v.next)) for name, v in state.items()}
        if len(set(group.values())) == len(leaders):
            break
    found = {}
    for name in other:
        namesake = name.removeprefix(OTHER)
        if leader[name] in own:
            found[name] = namesake if leader.get(namesake) == leader[name] else leader[name]
    return found


def joined(
    own: State, other: State, inputs: Mapping[str, Term]
) -> tuple[dict[str, Variable], Callable[[Term], Term]]:
    """Returns the variables that `other` adds to `own`, and a function that translates its terms.

    `inputs` says what its inputs and parameters stand for. Its own variables get a prefix.
    """
    names = {name: terms.var(OTHER + name, v.domain.is_bool) for name, v in other.items()}
    rename = Substitution({**inputs, **names}.get)
    apart = {OTHER + name: replace(v, next=rename(v.next)) for name, v in other.items()}
    same = twins(own, apart)
    share = Substitution({name: _var(twin, own) for name, twin in same.items()}.get)
    added = {name: replace(v, next=share(v.next)) for name, v in apart.items() if name not in same}
    return added, lambda term: share(rename(term))


def _var(name: str, state: State) -> Term:
    return terms.var(name, state[name].domain.is_bool)
