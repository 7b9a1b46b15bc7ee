"""Writes a chain of causes as lines of text, or as JSON."""

from collections.abc import Sequence

from proofs.causes import Cause
from proofs.files.text import printable
from proofs.model.model import cited_in, short_id
from scmt.text import terminal
from sim.logs.reading.times import seconds

MOST_FACTS = 6  # of one link
_DEEPEST = 10  # levels that are indented


def sentence(cause: Cause, most: int = MOST_FACTS) -> str:
    """Returns what happened, with the facts that it rests on."""
    facts = [fact.text for fact in cause.facts if fact.text]
    if len(facts) > most + 1:
        facts[most:] = [f"{len(facts) - most} more values"]
    return printable(cause.statement + f": {'; '.join(facts)}" * bool(facts) + ".")


def timed(cause: Cause) -> str:
    """Returns the same sentence, with its time."""
    return f"At t = {seconds(cause.cycle)} s: {sentence(cause)}"


def meaning(cause: Cause) -> str:
    """Returns what the source says of a link, with every requirement that it cites."""
    text = cause.meaning.rstrip(".") if " " in cause.meaning.replace(", ", "") else ""
    quoted = cited_in(text)
    more = ", ".join(short_id(name) for name in cause.requirements if name not in quoted)
    return printable(f'"{text}" {more}'.strip() if text else more)


def lines(causes: Sequence[Cause], indent: str = "", most: int = MOST_FACTS) -> str:
    """Returns two lines for each link. A link is indented below the one that it explains."""
    times = [f"{seconds(cause.cycle)} s" for cause in causes]
    width, found = max(map(len, times), default=0), []
    for time, cause in zip(times, causes, strict=True):
        step = "  " * min(cause.depth, _DEEPEST)
        below = f"{indent}{' ' * width}  {step}  "
        first = f"{indent}{time:>{width}}  {step}{'- ' if cause.depth else ''}"
        owner = "" if cause.place.file.startswith("machines/") else "(property) "
        found.append(terminal.paragraph(owner + sentence(cause, most), first, below))
        source = f"{meaning(cause)}  {printable(str(cause.place))}".strip()
        found.append(terminal.paint(terminal.paragraph(source, below), "dim"))
    return "\n".join(found)


def as_json(causes: Sequence[Cause]) -> list[dict[str, object]]:
    """Returns each link as an object, with all of its facts."""
    return [
        {
            "depth": cause.depth,
            "t": cause.cycle / 10,
            "statement": cause.statement,
            "facts": [fact.text for fact in cause.facts if fact.text],
            "meaning": cause.meaning,
            "requirements": list(cause.requirements),
            "source": str(cause.place),
        }
        for cause in causes
    ]
