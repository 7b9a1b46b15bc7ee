"""Works out each requirement's evidence from the register, the citations and the verdicts."""

import importlib
import importlib.util
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from proofs.lifter.source import place_of
from proofs.loading.inventory import FINDINGS
from proofs.loading.suite import bound, suite_of
from proofs.model import spec
from proofs.model.errors import suggestion
from proofs.model.model import CONFIG, Place, cited_in, full_id
from proofs.model.system import recording_of
from proofs.verdicts.results import Obligation, Result, Status, Verdict, worst
from properties.register.entry import OF_OTHER_DOCUMENTS, Departure, Requirement

REGISTER = Place("properties/register/__init__.py", 1)
STATUSES = ("proved", "partial", "tested", "external", "open")


@dataclass(frozen=True)
class Evidence:
    """`status` is one of STATUSES; under a configuration, it may also be not applicable."""

    requirement: Requirement
    block: str
    status: str
    names: tuple[str, ...]
    reason: str
    pending: bool = False  # it is open only because a proof is undecided

    @property
    def note(self) -> str:
        """Returns the reason with its label, as every command and page gives it."""
        label = "Missing" if self.status == "partial" else "Note"
        return f"{label}: {self.reason}" if self.reason else ""

    @property
    def departure(self) -> str:
        """Returns how and why the machine departs from the text, and how to undo that; or ""."""
        own = self.requirement.departure
        return f"{own.what} {own.why} For the text, set {own.setting}." if own else ""


def register() -> list[tuple[str, Requirement]]:
    """Returns each requirement of the register with its block, and with its id in full."""
    found = []
    for block in spec.BLOCKS:
        name = f"properties.register.{block}"
        with spec.loading(name):
            entries = (
                importlib.import_module(name).REQUIREMENTS if importlib.util.find_spec(name) else ()
            )
        found += [(block, replace(entry, id=full_id(entry.id))) for entry in entries]
    return found


def departures() -> dict[Departure, list[str]]:
    """Returns each departure from the text, with the ids of the requirements that it concerns."""
    found: dict[Departure, list[str]] = {}
    for _, entry in register():
        if entry.departure:
            found.setdefault(entry.departure, []).append(entry.id)
    return found


def tally(statuses: Sequence[str]) -> str:
    """Returns one line that counts the requirements by status, for every command and page."""
    counts = Counter(dict.fromkeys(STATUSES, 0))
    counts.update(statuses)
    parts = ", ".join(f"{count} {status}" for status, count in counts.items())
    return f"{len(statuses)} requirements: {parts}"


def evidence(results: Sequence[Result]) -> list[Evidence]:
    """Returns the evidence for each requirement. `results` must be those of all the blocks."""
    invariants = [r for r in results if r.obligation.kind in ("invariant", "hazard")]
    return [
        _weigh(block, entry, [r for r in invariants if entry.id in r.obligation.requirements])
        for block, entry in register()
    ]


def _weigh(block: str, entry: Requirement, citing: Sequence[Result]) -> Evidence:
    names = tuple(result.obligation.name for result in citing)
    relevant = [result for result in citing if result.status is not Status.NOT_APPLICABLE]
    failed = [result for result in relevant if result.status is not Status.PROVED]
    if failed:
        reason = "; ".join(f"{r.obligation.name} is {r.status.value}" for r in failed[:3])
        pending = worst(result.status for result in failed) is Status.UNDECIDED
        return Evidence(entry, block, "open", names, reason, pending)
    if entry.external:
        return Evidence(entry, block, "external", names, entry.external)
    if entry.tests:
        missing = [test for test in entry.tests if not _test_exists(test)]
        if missing or not entry.unprovable:
            reason = (
                f"there is no test {missing[0]}" if missing else "it is not said why not proved"
            )
            return Evidence(entry, block, "open", entry.tests, reason)
        return Evidence(entry, block, "tested", entry.tests, entry.unprovable)
    if not citing:
        return Evidence(entry, block, "open", (), "no invariant cites it")
    if not relevant:
        return Evidence(entry, block, "not applicable", names, "the configuration rules it out")
    read = {name for result in citing for name in _parameters_read(result.obligation)}
    if unread := [name for name in entry.parameters if name not in read]:
        reason = f"no invariant that cites it depends on {', '.join(unread)}"
        return Evidence(entry, block, "open", names, reason)
    if not entry.partial and (against := _against(entry)):
        reason = f"{against}, so the register must say in `partial` what is missing"
        return Evidence(entry, block, "open", names, reason)
    if missing_part := shortfall(entry):
        return Evidence(entry, block, "partial", names, f"{missing_part} {entry.stand_in}".strip())
    return Evidence(entry, block, "proved", names, entry.stand_in)


def shortfall(entry: Requirement) -> str:
    """Returns what keeps a requirement that has invariants from counting as proved, or ""."""
    if entry.departure and not entry.partial:
        setting = entry.departure.setting
        return f"It is proved in full only with {setting}. The gate checks that proof as well."
    return entry.partial


def _against(entry: Requirement) -> str:
    """Why a requirement cannot count as proved in full, whatever its invariants say."""
    for gap in (vars(check)["mark"].gap for check in spec.checks_of(FINDINGS)):
        if gap and entry.id in map(full_id, gap.refutes):
            return f'the finding "{gap.title}" refutes it'
    return ""


def _parameters_read(obligation: Obligation) -> list[str]:
    """By the property or its histories. What only the machine reads does not count."""
    suite = suite_of(obligation.block)
    log = recording_of(suite.machine).watched_by(suite.observer)
    written = next(p for p in suite.observer.properties if p.name == obligation.title)
    support = log.support([bound(written, log).term])
    return [name.removeprefix(CONFIG) for name in support if name.startswith(CONFIG)]


def _test_exists(test: str) -> bool:
    """An installed copy has no tests to look at. Its checkout was checked when it was built."""
    file, _, name = test.partition("::")
    path = spec.ROOT / file
    if not (spec.ROOT / "pyproject.toml").exists():
        return True
    return path.is_file() and f"\ndef {name}(" in path.read_text(encoding="utf-8")


def as_obligations(found: Sequence[Evidence]) -> list[Result]:
    """Checks that every cited id is in the register once, and that no requirement is open."""
    ids = Counter(item.requirement.id for item in found)
    bad_ids = [f"{name} is in the register twice" for name, count in ids.items() if count > 1]
    bad_ids += [
        f"{place} cites {name}. {suggestion(name, ids)}"
        for place, name in dict.fromkeys(_citations())
        if name not in ids
    ]
    still_open = [item for item in found if item.status == "open"]
    reasons = [f"{item.requirement.id}: {item.reason}" for item in still_open]
    pending = all(item.pending for item in still_open)
    return [
        _result("every_cited_id_is_known", "Each id that is cited is in the register.", bad_ids),
        _result("no_requirement_is_open", "Each requirement has its evidence.", reasons, pending),
    ]


def _citations() -> Iterator[tuple[Place, str]]:
    """The ids that properties are marked with, and those in the words of the machines."""
    for check in spec.checks_of("properties"):
        mark = vars(check)["mark"]
        names = (*mark.requirements, *(mark.gap.refutes if mark.gap else ()))
        yield from ((place_of(check), full_id(name)) for name in names)
    for path in sorted((spec.ROOT / "machines").rglob("*.py")):
        for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
            cited = (name for name in cited_in(line) if name not in OF_OTHER_DOCUMENTS)
            yield from ((spec.place(str(path), number), name) for name in cited)


def _result(title: str, sentence: str, faults: Sequence[str], pending: bool = False) -> Result:
    status = Status.UNDECIDED if pending else Status.VIOLATED
    more = f"; and {len(faults) - 8} more" if len(faults) > 8 else ""
    verdict = Verdict(status, "; ".join(faults[:8]) + more) if faults else Verdict(Status.PROVED)
    return Result(Obligation("requirements", title, "check", sentence, (), REGISTER), verdict)
