"""The errors that a user is meant to read. Each names the place and the cause."""

import difflib
import logging
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache


class ScmtError(Exception):
    """The base of every error that scmt raises on purpose."""


class BadInput(ScmtError):
    """A file, a value or an argument cannot be used."""


class LiftError(BadInput):
    """A machine or a property cannot be modelled. Each of `args` is `file:line: cause`."""

    def __str__(self) -> str:
        return "\n".join(self.args)


class ModelMismatch(ScmtError):
    """The lifted model and the real charts disagree, so no verdict can be trusted."""


class Unfinished(ScmtError):
    """Work ran out of time, or its worker crashed."""


_gathered: ContextVar[list[str] | None] = ContextVar("refusals", default=None)


@contextmanager
def gathering() -> Iterator[list[str]]:
    """Collects the refusals that are reported inside the `with`, and raises them as one LiftError.

    A refusal is a message that says why some code cannot be modelled. If there is none, nothing is
    raised.
    """
    found: list[str] = []
    token = _gathered.set(found)
    try:
        yield found
    except LiftError as error:
        found += error.args
    except Exception:
        if not found:  # otherwise it may come of going on after a refusal
            raise
    finally:
        _gathered.reset(token)
    if found:
        raise LiftError(*in_order(found))


def report(*refusals: str) -> None:
    """Keeps refusals for the end of the `gathering`. Outside one, it raises them."""
    found = _gathered.get()
    if found is not None:
        found += refusals
    elif refusals:
        raise LiftError(*in_order(refusals))


def refusals_so_far() -> int:
    """Returns how many refusals the current `gathering` has collected, or 0 outside one."""
    return len(_gathered.get() or ())


@contextmanager
def going_on() -> Iterator[None]:
    """Reports a refusal that is raised inside the `with`, so that it ends only that part of the
    work.
    """
    try:
        yield
    except LiftError as error:
        report(*error.args)


@cache
def warn(message: str) -> None:
    """Tells the user, once, of something that is accepted but may not be meant."""
    logging.getLogger("scmt").warning("scmt: warning: %s", message)


def in_order(messages: Iterable[str]) -> list[str]:
    """Returns the messages sorted by file and line, and each only once.

    Repeats are common, as a broken file fails in the same way in everything that imports it.
    """
    found: dict[tuple[str, int, str], str] = {}
    for message in messages:
        parts = re.match(r"(.*?):(\d+): (?:.* cannot be loaded\. )?(.*)", message, re.S)
        key = (parts[1], int(parts[2]), parts[3]) if parts else ("", 0, message)
        found.setdefault(key, message)
    return [found[key] for key in sorted(found, key=lambda key: key[:2])]


def simplified(name: str) -> str:
    """Returns a name in small letters, and without its accents, spaces and underscores."""
    letters = unicodedata.normalize("NFKD", name).casefold()
    return "".join(
        c for c in letters if c != "_" and not c.isspace() and not unicodedata.combining(c)
    )


def suggestion(name: str, valid: Iterable[str]) -> str:
    """Returns a sentence that gives the nearest valid name, and all of them if they are few."""
    by_key = {simplified(choice): choice for choice in valid}
    near = difflib.get_close_matches(simplified(name)[:100], by_key, n=1, cutoff=0)
    hint = f"The nearest valid name is {by_key[near[0]]}." if near else ""
    remote = not difflib.get_close_matches(simplified(name)[:100], by_key, n=1, cutoff=0.3)
    if remote and 0 < len(by_key) <= 20:
        return f"Valid: {', '.join(by_key.values())}."
    if 1 < len(by_key) <= 10:
        hint += f" Valid: {', '.join(by_key.values())}."
    return hint


def quoted(text: str) -> str:
    """Returns a user's text in quotes for a message: short, with control characters spelled out."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
