"""One entry of the requirement register."""

from dataclasses import dataclass

# Ids that the machines mention, although they belong to documents that we lack.
OF_OTHER_DOCUMENTS = ("SSB_SSC-STM_GPI-SyRS-0028",)


@dataclass(frozen=True)
class Departure:
    """A default of the model that is not what the text clearly says."""

    what: str
    why: str
    setting: str  # the line of a configuration that follows the text instead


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
    partial: str = ""  # what of it no invariant states, or the model does not do
    departure: Departure | None = None  # with no `partial`, it is proved in full under its setting
