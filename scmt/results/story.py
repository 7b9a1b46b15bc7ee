"""Reads back what the notes of a saved counterexample or witness say about it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

_TITLE = re.compile(
    r"(Counterexample to|Witness for|Finding:|A trace to|Mutant|Where \S+ differs:) .*"
)
_ABOUT = re.compile(r"The (property|false clause): .*")
_MARK = re.compile(r"(?:The (.+) is at|It (\w+) in the last cycle,) t = (\d{1,7})\.(\d)")
_CAUTION = (
    "These notes and the marks come from the file. This page does not judge the property again."
)


@dataclass
class Story:
    title: str = ""
    about: list[str] = field(default_factory=list)
    marks: list[tuple[int, str]] = field(default_factory=list)  # each cycle, with its words


def saved_story(comments: Iterable[str]) -> Story:
    """Returns the property, the trigger and the deadline. Any other file has an empty story."""
    story = Story()
    for text in (comment.lstrip("# \t").rstrip(",; \t") for comment in comments):
        if not story.title:
            story.title = text if _TITLE.fullmatch(text) else ""
        elif _ABOUT.fullmatch(text):
            story.about.append(text)
        elif found := _MARK.fullmatch(text):
            story.marks.append((int(found[3] + found[4]), found[1] or f"it {found[2]} here"))
    story.about += [_CAUTION] if story.title else []
    return story
