"""Says what has changed in a fleet since the base, for the reviewer. None of it is a verdict."""

import difflib
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from proofs.comparing.behaviour import Comparison, compare
from proofs.files.config import Settings, all_parameters
from proofs.files.text import printable, read_text
from proofs.hazards import HazardLog, Statement
from proofs.hazards.log import mentions
from proofs.lifter.machine import lift
from proofs.loading.own_properties import logs_in
from proofs.margins.deadlines import Margin
from proofs.model import spec, values
from proofs.model.checkout import PROJECT_FILE
from proofs.model.errors import simplified
from proofs.model.model import Place
from proofs.model.signals import Signal
from proofs.verdicts.results import AT_BASE, Result
from proofs.workers.pool import Pool, Stopped, Task
from scmt.work.earlier_fleet import EarlierFleet
from scmt.work.fleet import Fleet
from scmt.work.log_edits import edits_between
from scmt.work.margins import deadlines, with_a_deadline
from scmt.work.progress import gather
from scmt.work.questions import Questions


@dataclass(frozen=True)
class Changed:
    """A parameter or a definition of one vehicle."""

    vehicle: str
    key: str
    before: str
    now: str
    entries: tuple[str, ...]  # those that name it, so that their meaning moves with it


@dataclass(frozen=True)
class Moved:
    vehicle: str
    entry: str
    before: Margin | None
    now: Margin | None


def entry_named(name: str, logs: Sequence[HazardLog]) -> tuple[HazardLog, Statement] | None:
    """Returns the log and the entry with the name `block.id`, or None if no log has it."""
    found = ((log, e) for log in logs for e in log.requirements if f"{e.block}.{e.id}" == name)
    return next(found, None)


class FleetChanges:
    def __init__(self, earlier: EarlierFleet, today: Fleet) -> None:
        self.earlier, self.today, self.notes = earlier, today, list(earlier.notes)
        self.pairs: list[tuple[Settings, Settings]] = []  # each vehicle, at the base and now
        self.dropped: list[Settings] = []
        old_logs = earlier.fleet.logs
        self.log_edits = edits_between(old_logs, today.logs) if old_logs else []
        present = {simplified(each.vehicle.name): each for each in today.vehicles}
        known = {simplified(name) for name in earlier.fleet.names}
        self.added = [each for name, each in present.items() if name not in known]
        for old in earlier.fleet.vehicles:
            self._pair(old, present.get(simplified(old.vehicle.name)))

    def _pair(self, old: Settings, new: Settings | None) -> None:
        if new:
            self.pairs.append((old, new))
        elif not old.vehicle.name:  # the base's entries were asked of any vehicle
            self.pairs += [(old, each) for each in self.today.vehicles]
        elif twins := [each for each in self.added if not list(self._between(old, each))]:
            self.pairs.append((old, twins[0]))
            self.added.remove(twins[0])
            self.notes.append(
                f"The vehicle {old.vehicle.name} is now called {twins[0].vehicle.name}."
            )
        else:
            self.dropped.append(old)

    @cached_property
    def now(self) -> Questions:
        """Returns the questions that today's fleet asks of the prover."""
        return Questions(self.today)

    @cached_property
    def before(self) -> list[Questions]:
        """Returns the questions of the base's fleet, separately for each hazard log.

        Each log is read by itself, because two of them may be versions of the same log.
        """
        fleet = self.earlier.fleet
        return [Questions(Fleet(fleet.vehicles, (path,))) for path in fleet.files]

    def changed_keys(self) -> list[Changed]:
        """Lists each parameter and each definition that has another value for some vehicle."""
        return [
            each for old, new in self.pairs if old.vehicle.name for each in self._between(old, new)
        ]

    def new_vehicles(self) -> list[str]:
        """Describes each new vehicle. Its own definitions matter, as they may weaken an entry."""
        found = []
        for vehicle in (each.vehicle for each in self.added if each.vehicle.name):
            own = ", ".join(f"{each.key} = {each.text}" for each in vehicle.definitions)
            entries = (entry for log in self.today.logs for entry in log.requirements)
            spared = ", ".join(e.id for e in entries if not e.applies_to(vehicle.name))
            text = f"New vehicle: {vehicle.name}." + f" It defines {own}." * bool(own)
            found.append(text + f" These entries do not apply to it: {spared}." * bool(spared))
        return found

    def _between(self, old: Settings, new: Settings) -> Iterator[Changed]:
        texts = {p.name: (_value(p, old), _value(p, new)) for p in all_parameters()}
        defined = [{simplified(d.key): d for d in each.vehicle.definitions} for each in (old, new)]
        for key, definition in (defined[0] | defined[1]).items():
            a, b = (own[key].text if key in own else "as in the hazard log" for own in defined)
            texts[f"[define] {definition.key}"] = a, b
        for key, (before, now) in texts.items():
            if before != now:
                naming = (
                    entry.id
                    for log in logs_in(self.today.files, new.vehicle)
                    for entry in log.requirements
                    if any(mentions(f, key.rpartition(" ")[2]) for f in log.fields_of(entry))
                )
                yield Changed(new.vehicle.name, key, before, now, tuple(naming))

    def behaviour(self, pool: Pool) -> dict[str, Comparison]:
        """Compares each vehicle with its old self, in the blocks whose parameters changed."""
        asked: dict[tuple[str, object, object], tuple[Task, list[str]]] = {}
        for old, new in (pair for pair in self.pairs if pair[0].vehicle.name):
            moved = {p.name for p in all_parameters() if _run_with(p, old) != _run_with(p, new)}
            for block in (block for block in spec.BLOCKS if moved & _own_parameters(block)):
                now, before = (each.for_block(block, free=True) for each in (new, old))
                task = Task(compare, (block, None, now, before))
                key = block, tuple(now.items()), tuple(before.items())
                asked.setdefault(key, (task, []))[1].append(new.vehicle.name)
        found = gather(pool, "Comparing", [(task, range(1)) for task, _ in asked.values()])
        return {
            f"{task.arguments[0]} of {', '.join(names)}": (
                Comparison(cause=item.cause) if isinstance(item, Stopped) else item
            )
            for (task, names), item in zip(asked.values(), found, strict=True)
        }

    def margins(self, pool: Pool) -> tuple[list[Moved], int]:
        """Finds the old and the new margin of each changed question, and counts the unchanged."""
        timed, asked, same = set(with_a_deadline(self.now)), [], 0
        for earlier in self.before:
            for (name, entry), (old, new) in itertools.product(
                with_a_deadline(earlier), self.pairs
            ):
                cell = new.vehicle.name, entry
                if name != old.vehicle.name or cell not in timed:
                    continue
                if earlier.asked[name, entry] == self.now.asked[cell]:
                    same += 1
                else:
                    asked += [(earlier, (name, entry)), (self.now, cell)]
        found = deadlines(pool, asked)
        cells = (cell for _, cell in asked[1::2])
        return [
            Moved(vehicle, entry.partition(".")[2], before, now)
            for (vehicle, entry), before, now in zip(cells, found[::2], found[1::2], strict=True)
        ], same

    def lines_for(self, result: Result) -> list[Place]:
        """Lists the changed lines that bear on a failure, the likeliest first."""
        o = result.obligation
        name = o.title if o.block == AT_BASE else o.name
        settings = next((s for s in self.today.vehicles if s.vehicle.name == o.vehicle), None)
        if o.switches:
            keys = [text.partition(" = ")[0] for text in o.switches.split(", ")]
            own = (s.places[key] for s in self.today.vehicles for key in keys if key in s.places)
            return [place for place in map(_place, own) if place in self._changed]
        if settings is None:
            return []
        logs = logs_in(self.today.files, settings.vehicle)
        found = entry_named(name, logs) or entry_named(name, self.today.logs)
        if found is None:
            return self._where_it_stood(name)
        log, entry = found
        fields = [*log.fields_of(entry), *entry.only, *filter(None, [entry.accepted])]
        written = [spec.place(field.origin or log.origin, field.line) for field in fields]
        question = self.now.asked.get((settings.vehicle.name, name))
        read = (
            place for key, place in settings.places.items() if question and key in question.reads
        )
        parameters = list(map(_place, read))
        first = [*written, *parameters] if o.block == AT_BASE else [*parameters, *written]
        following = (e.place.line for e in log.requirements if e.place.line > entry.place.line)
        lines = range(entry.place.line, min(following, default=10**9))
        inside = [p for p in self._changed if p.file == entry.place.file and p.line in lines]
        vehicle = spec.place(str(settings.file), 1).file
        rest = [place for place in self._changed if place.file == vehicle]
        return list(dict.fromkeys([*(p for p in first if p in self._changed), *inside, *rest]))

    def _where_it_stood(self, name: str) -> list[Place]:
        """Finds the line from which an entry has gone, or else the list that had its file."""
        found = entry_named(name, self.earlier.fleet.logs)
        if found is None:
            return []
        copy = Path(found[0].origin)
        file, line = self.earlier.original(copy), found[1].place.line - 1
        if not file.is_file():
            return [self.in_the_project(0)]
        now = next(
            min(j2, j1 + line - i1) for _, i1, i2, j1, j2 in _edits(copy, file) if i1 <= line < i2
        )
        return [spec.place(str(file), min(now + 1, len(_lines(file))))]

    def in_the_project(self, which: int) -> Place:
        """Returns the place of the list of hazard logs (0) or of vehicles (1)."""
        project = self.today.project
        return (
            spec.place(str(project.file), project.lines[which])
            if project
            else Place(PROJECT_FILE, 1)
        )

    @cached_property
    def _changed(self) -> dict[Place, None]:
        """The lines of today's files that are new, or that stand where some were removed."""
        found: dict[Place, None] = {}
        for file in (file for file in self.today.inputs if file.is_file()):
            for tag, _, _, first, end in _edits(self.earlier.copy_of(file), file):
                numbers = range(first + 1, end + 1) or [max(first, 1)]
                found |= dict.fromkeys(spec.place(str(file), n) for n in numbers if tag != "equal")
        return found


def _lines(file: Path | None) -> list[str]:
    return read_text(file).rstrip("\n").split("\n") if file else []


def _edits(old: Path | None, new: Path) -> Sequence[tuple[str, int, int, int, int]]:
    return difflib.SequenceMatcher(None, _lines(old), _lines(new), autojunk=False).get_opcodes()


def _place(where: str) -> Place:
    found = re.fullmatch(r"(.*):(\d+)", where)
    return spec.place(found[1], int(found[2])) if found else spec.place(where, 1)


def _run_with(parameter: Signal, settings: Settings) -> int:
    return settings.values.get(parameter.name, parameter.default)


def _value(parameter: Signal, settings: Settings) -> str:
    if parameter.name not in settings.values and not parameter.switch:
        return "free"
    return printable(values.show_with_unit(parameter.domain, _run_with(parameter, settings)))


def _own_parameters(block: str) -> set[str]:
    """Returns the parameters of a block that no block inside it has."""
    inner = {p.name for use in lift(block).uses for p in spec.interface(use.block).parameters}
    return {p.name for p in spec.interface(block).parameters} - inner
