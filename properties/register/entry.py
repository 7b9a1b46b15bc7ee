"""One entry of the requirement register."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Requirement:
    """A live requirement, in our own words. Which obligations prove it follows from citations."""

    id: str
    sentence: str
    parameters: tuple[str, ...] = ()  # it asks for these, so a proof must depend on each of them
    tests: tuple[str, ...] = ()  # as tests/file.py::test_name, for one that cannot be proved
    unprovable: str = ""  # why not
    external: str = ""  # the document that we lack, and what stands in for it
    stand_in: str = ""  # what is ours in a requirement that is otherwise proved
