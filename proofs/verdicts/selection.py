"""Finds the obligations that a user names: by block, by name, or by requirement id."""

import fnmatch
import os
from collections.abc import Collection, Container, Iterable, Iterator, Sequence
from pathlib import Path

from proofs.hazards import HazardLog
from proofs.lifter.source import place_of, refuse
from proofs.loading.inventory import take_inventory
from proofs.loading.suite import Written, invariants_of, written_for
from proofs.model import spec
from proofs.model.errors import BadInput, quoted, simplified, suggestion
from proofs.model.model import Place, cited_in, short_id
from proofs.verdicts.evidence import register
from proofs.verdicts.results import Obligation, Request
from proofs.verdicts.setting import obligations, own_for, suite_for


def select(
    selection: Sequence[str], request: Request, optional: Container[Path] = ()
) -> list[Obligation]:
    """Returns the obligations that the words name, or all of them if there is no word.

    A block's lemmas, the check on an entry's assumptions, and the part of an entry that is not
    accepted come along. Of each file that is not `optional`, something has to be selected.
    """
    keys = {_key(word): word for word in selection}
    take_inventory()
    _check_cited_ids(request)
    blocks = _blocks_for(keys, request)
    for block in blocks:
        if not any(vars(check)["mark"].kind == "invariant" for check in invariants_of(block)):
            raise BadInput(f"properties/{block} holds no invariant, so there is nothing to prove.")
    found = [o for block in blocks for o in obligations(suite_for(block, request))]
    names = {o: [o.block, o.name, o.title, *_with_short(o.requirements)] for o in found}
    taken = {_key(name) for own in names.values() for name in own}  # an id outranks a file's stem
    for path in request.properties:
        own = set(left_out([], Request(properties=(path,))))
        for obligation in (o for o in found if o.name in own):
            spellings = _spellings(path, keys.values(), obligation.place)
            names[obligation] += [name for name in spellings if _key(name) not in taken]
    names = {o: own for o, own in names.items() if not o.part_of}
    matches = {o: _matching(keys, names.get(o, ())) for o in found}
    for key, word in keys.items():
        if not any(key in own for own in matches.values()):
            hint = suggestion(word, (name for own in names.values() for name in own))
            raise BadInput(f"{quoted(word)} matches no block, obligation or requirement. {hint}")
    named = [o for o in found if not keys or matches[o]]
    needed = {(o.block, o.rests_on) for o in named}
    wholes = {(o.block, o.title) for o in named}
    needed |= {(o.block, o.title) for o in found if (o.block, o.part_of) in wholes}
    used = {o.block for o in named}
    needed |= {(o.block, o.title) for o in found if o.kind == "lemma" and o.block in used}
    chosen = [o for o in found if matches[o] or not keys or (o.block, o.title) in needed]
    for path in (path for path in request.properties if path not in optional):
        alone = Request(properties=(path,))
        if len(left_out(chosen, alone)) == len(left_out([], alone)):
            raise BadInput(f"{path}: the selection leaves out all of its invariants.")
    return chosen


def left_out(chosen: Sequence[Obligation], request: Request) -> list[str]:
    """Returns the names of the user's own properties that are not among those chosen."""
    names = {obligation.name for obligation in chosen}
    own = (f"{block}.{title}" for block in spec.BLOCKS for title in own_titles(block, request))
    return [name for name in own if name not in names]


def own_titles(block: str, request: Request) -> list[str]:
    """Returns the titles of the user's own properties of a block, without lifting them."""
    return [title for title, _, _ in _listed(own_for(block, request), block)]


def _key(word: str) -> str:
    return simplified(word.replace("-", ""))


def is_named(word: str, names: Iterable[str]) -> bool:
    """Says whether a word of a selection means one of these names."""
    return bool(_matching([_key(word)], names))


def _matching(keys: Collection[str], names: Iterable[str]) -> set[str]:
    """Returns the keys that are one of the names, or a pattern with * or ? that fits one."""
    own = set(map(_key, names))
    patterns = (key for key in keys if "*" in key or "?" in key)
    fitting = {k for k in patterns if fnmatch.filter(own, k.replace("[", "[[]"))}
    return own.intersection(keys) | fitting


def _spellings(path: Path, words: Iterable[str], place: Place) -> list[str]:
    """A file is named by its stem, by its name, or by any path that leads to it."""
    paths = (word for word in words if os.path.realpath(word) == os.path.realpath(path))
    return [path.stem, path.name, place.file, *paths]


def _with_short(ids: Iterable[str]) -> list[str]:
    return [spelling for name in ids for spelling in (name, short_id(name))]


def _listed(written: Iterable[Written], block: str) -> Iterator[tuple[str, list[str], Place]]:
    """The name, the cited ids and the place of each property, without lifting it."""
    for each in written:
        if isinstance(each, HazardLog):
            own = (entry for entry in each.requirements if entry.block == block)
            yield from ((e.id, [cited.text for cited in e.cites], e.place) for e in own)
        else:
            yield each.__name__, list(vars(each)["mark"].requirements), place_of(each)


def _blocks_for(keys: Iterable[str], request: Request) -> list[str]:
    """Lifting takes time, so only those blocks are lifted that a key may mean."""
    meant: dict[str, list[str]] = {key: [] for key in keys}
    for block in spec.BLOCKS:
        listed = _listed([*written_for(block), *own_for(block, request)], block)
        known = {_key(word) for title, ids, _ in listed for word in (title, *_with_short(ids))}
        for key, blocks in meant.items():
            if key in known or key.partition(".")[0] == _key(block):
                blocks.append(block)
    stems = {_key(name) for path in request.properties for name in (path.stem, path.name)}
    if not meant or not all(meant.values()) or stems & meant.keys():
        return list(spec.BLOCKS)
    return [block for block in spec.BLOCKS if any(block in own for own in meant.values())]


def _check_cited_ids(request: Request) -> None:
    """A user may cite a list of their own, but what looks like an RFI id must be one."""
    for block in spec.BLOCKS:
        logs = (each for each in written_for(block) if isinstance(each, HazardLog))
        for _, ids, place in _listed([*logs, *own_for(block, request)], block):
            for name in cited_in(" ".join(ids)):
                if name not in (known := [entry.id for _, entry in register()]):
                    refuse(place, f"{name} is no live requirement. {suggestion(name, known)}")
