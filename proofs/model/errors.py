"""The errors that a user is meant to read. Each names the place and the cause."""

import difflib
import unicodedata
from collections.abc import Iterable


class ScmtError(Exception):
    """The base of every error that scmt raises on purpose."""


class BadInput(ScmtError):
    """A file, a value or an argument cannot be used."""


class LiftError(BadInput):
    """A machine or a property uses Python that the prover does not model."""


class ModelMismatch(ScmtError):
    """The lifted model and the real charts disagree, so no verdict can be trusted."""


class Unfinished(ScmtError):
    """Work ran out of time, or its worker crashed."""


def simplified(name: str) -> str:
    """A name without its case, accents, spaces and underscores."""
    letters = unicodedata.normalize("NFKD", name).casefold()
    return "".join(
        c for c in letters if c != "_" and not c.isspace() and not unicodedata.combining(c)
    )


def suggestion(name: str, valid: Iterable[str]) -> str:
    """A sentence that points to the nearest valid name, and lists them all if they are few."""
    by_key = {simplified(choice): choice for choice in valid}
    near = difflib.get_close_matches(simplified(name)[:100], by_key, n=1, cutoff=0)
    hint = f"The nearest valid name is {by_key[near[0]]}." if near else ""
    remote = not difflib.get_close_matches(simplified(name)[:100], by_key, n=1, cutoff=0.3)
    if remote and len(by_key) <= 20:
        return f"Valid: {', '.join(by_key.values())}."
    if 1 < len(by_key) <= 10:
        hint += f" Valid: {', '.join(by_key.values())}."
    return hint


def quoted(text: str) -> str:
    """A user's text for a message: short, and with control characters spelled out."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
