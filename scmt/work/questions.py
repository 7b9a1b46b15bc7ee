"""Lists what a fleet asks of the prover, so that each question is asked only once."""

from collections.abc import Hashable
from dataclasses import dataclass, replace

from proofs.files.config import Settings
from proofs.files.text import printable
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.verdicts.results import Request
from proofs.verdicts.selection import own_titles
from proofs.verdicts.setting import fixed_for, suite_for
from proofs.verdicts.sharing import Values, claims_of, values_for
from scmt.work.fleet import Fleet


@dataclass(frozen=True)
class Question:
    """One of the user's properties, with the values of the parameters on which it depends."""

    block: str
    title: str
    meaning: Hashable
    values: Values
    reads: frozenset[str]  # those parameters, and the free ones on which it depends

    @property
    def name(self) -> str:
        """Returns the full name of the property, in the form `block.title`."""
        return f"{self.block}.{self.title}"


def fixed_by_vehicle(settings: Settings, block: str) -> dict[str, int]:
    """Returns what a vehicle fixes in a block. It fixes every switch, if only at its default."""
    return fixed_for(spec.interface(block), settings.for_block(block, free=True))


def request_for(fleet: Fleet, settings: Settings, block: str) -> Request:
    """Asks for all of the user's properties that apply to a vehicle, and for no others."""
    request = Request(fixed_by_vehicle(settings, block), fleet.files, vehicle=settings.vehicle)
    return replace(request, alone=frozenset(own_titles(block, request)))


class Questions:
    """The questions of a whole fleet. They are the same whatever the user then selects.

    The first vehicle that asks a question owns it. Its questions with equal values share a request.
    """

    def __init__(self, fleet: Fleet, recheck: bool = False) -> None:
        self.fleet = fleet
        self.asked: dict[tuple[str, str], Question] = {}  # by vehicle and obligation
        self.requests: dict[Question, Request] = {}
        blocks = [b for b in spec.BLOCKS if own_titles(b, Request(properties=fleet.files))]
        for settings in fleet.vehicles:
            for block in blocks:
                self._add(settings, block, recheck)

    def _add(self, settings: Settings, block: str, recheck: bool) -> None:
        whole, new = request_for(self.fleet, settings, block), dict[Values, list[Question]]()
        for title, claim in claims_of(suite_for(block, whole)).items():
            values = values_for(block, claim, whole.config)
            question = Question(block, title, claim.meaning, values, claim.reads)
            self.asked[settings.vehicle.name, question.name] = question
            if question not in self.requests:
                new.setdefault(values, []).append(question)
        for values, group in new.items():
            titles = frozenset(question.title for question in group)
            request = replace(whole, config=dict(values), recheck=recheck, alone=titles)
            self.requests |= dict.fromkeys(group, request)

    def require_fixed(self, settings: Settings, question: Question) -> None:
        """Refuses an entry that multiplies by a parameter which this vehicle leaves free."""
        suite = suite_for(question.block, self.requests[question])
        names = {name for name, p in suite.properties.items() if p.whole == question.title}
        try:
            suite.require_fixed(dict(question.values), names)
        except BadInput as error:
            vehicle = printable(f" The vehicle is {settings.file}.") if settings.file else ""
            raise BadInput(f"{error}{vehicle}") from None
