"""Monitors a user's own properties, and the entries of hazard logs, on a recorded log."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from proofs.files.config import Vehicle
from proofs.hazards.conditions.observers import TIMER, Observers
from proofs.hazards.entries import Entry, Kind
from proofs.hazards.environment import shown
from proofs.hazards.log import HazardLog
from proofs.hazards.responses import PASSED_OVER, Response
from proofs.loading.inventory import hazard_logs
from proofs.loading.own_properties import own_properties
from proofs.loading.suite import Suite, Written, suite_of, unconditional
from proofs.model import spec, terms
from proofs.model.errors import BadInput, simplified
from proofs.model.model import Observer, Variable
from proofs.model.signals import Signal
from sim.logs.checking import stretches
from sim.logs.checking.monitors import Group, blocks_in
from sim.logs.checking.report import Report
from sim.logs.reading.log import Log
from sim.logs.reading.times import seconds


@dataclass(frozen=True)
class Extras:
    """What is watched beside the specification's invariants."""

    groups: tuple[tuple[str, tuple[Written, ...], bool], ...]  # each with whether it was asked for
    elsewhere: tuple[str, ...]  # the blocks that were asked about, but that the log does not show
    environment: tuple[Signal, ...] = ()  # its variables that have a column in the log
    unmeasured: tuple[Signal, ...] = ()  # those of them that the log does not give from its start

    def suites(self) -> Iterator[tuple[Suite, bool]]:
        """Yields each group's suite, and whether the user asked for it.

        The entries that this log cannot judge are left out of the suite.
        """
        for block, own, asked in self.groups:
            suite = suite_of(block, own, alone=True)
            left_out = {n for n, entry in suite.entries.items() if self._obstacle(entry)}
            if left_out:
                entries = {n: entry for n, entry in suite.entries.items() if n not in left_out}
                kept = tuple(p for p in suite.observer.properties if p.name not in left_out)
                needed = {name for entry in entries.values() for name in entry.whole_state}
                idle = {n for name in left_out for n in suite.entries[name].whole_state} - needed
                state = {n: v for n, v in suite.observer.state.items() if n not in idle}
                suite = replace(suite, observer=Observer(state, kept), entries=entries)
            yield suite, asked

    def _entries(self) -> list[Entry]:
        suites = (suite_of(block, own, alone=True) for block, own, _ in self.groups)
        return [entry for suite in suites for entry in suite.entries.values()]

    def with_all_environment(self) -> "Extras":
        """Returns the same, for a log that has every variable which some entry reads."""
        found: dict[str, Signal] = {}
        for signal in (s for entry in self._entries() for s in shown(entry.environment)):
            if found.setdefault(simplified(signal.name), signal) != signal:
                raise BadInput(f"two hazard logs declare {signal.name} in two ways. Rename one.")
        return replace(self, environment=tuple(found.values()))

    def about_no_single_run(self) -> list[str]:
        """Lists the entries with `possible`, which no run can break."""
        kinds = (Kind.POSSIBLE, Kind.WAY_OUT)
        return [entry.id for entry in self._entries() if entry.kind in kinds and not entry.part_of]

    def _obstacle(self, entry: Entry) -> str:
        """Why the entry is not judged, or nothing."""
        if entry.way_out:
            return f"{entry.id} asks what could follow, which no log shows. Use scmt prove for it."
        missing = [s.name for s in shown(entry.environment) if s not in self.environment]
        late = [signal.name for signal in entry.environment if signal in self.unmeasured]
        if missing:
            return f"{entry.id} is not judged: the log has no column {' and '.join(missing)}."
        cause = f"the log has no value of {' and '.join(late)} in its first row"
        return f"{entry.id} is not judged: {cause}." if late else ""

    def watched(self, config: Mapping[str, int]) -> list[Group]:
        """Returns the block and the observer of each group, for a log with this configuration."""
        for suite, _ in self.suites():
            suite.require_fixed(config)
        return [(suite.block, _observer(suite)) for suite, _ in self.suites()]

    def conclude(self, report: Report, histories: Sequence[Mapping[str, int]], last: int) -> None:
        """Adds to the report what became of each entry, and which entries were not judged.

        `histories` are those of each group after the `last` cycle. If the user asked for an entry
        and the log leaves it unsettled, a log that conforms becomes undecided.
        """
        unasked: dict[str, list[str]] = {}  # the specification's entries, by their obstacle
        for block, own, asked in self.groups:
            for entry in suite_of(block, own, alone=True).entries.values():
                if (text := self._obstacle(entry)) and asked:
                    (
                        report.remarks if entry.way_out or entry.accepted else report.unsettled
                    ).append(text)
                elif text and not entry.way_out:
                    unasked.setdefault(text.partition("not judged: ")[2], []).append(entry.id)
        report.remarks += [
            f"Entries of the specification that are not judged: {len(ids)}, as {cause}"
            for cause, ids in unasked.items()
        ]
        for (suite, asked), values in zip(self.suites(), histories, strict=True):
            for text, is_settled in _fates(suite, values, last, report):
                (report.unsettled if asked and not is_settled else report.remarks).append(text)
        report.remarks += [
            f"Your properties of {block} are not monitored: the log does not show that block."
            for block in self.elsewhere
        ]
        if report.unsettled and report.status == "conforms":
            report.status = "undecided"


def extras_for(log: Log) -> Extras:
    """Returns the properties and hazard logs to monitor on this log, with its environment."""
    options = log.options
    found = extras_of(log.block, options.properties, options.optional, options.settings.vehicle)
    return replace(found, environment=log.environment, unmeasured=log.unmeasured)


def extras_of(
    host: str, paths: Sequence[Path], optional: Container[Path], vehicle: Vehicle
) -> Extras:
    """Collects the user's properties and the specification's hazard logs for the block `host`.

    Each file that is not `optional` must say something about the block, or one inside it.
    """
    inside, own = blocks_in(host), [own_properties(path, vehicle) for path in paths]
    for path in (path for path in paths if path not in optional):
        if not (found := own_properties(path)).keys() & inside:
            raise BadInput(f"{path}: it is about {' and '.join(found)}, and the log shows {host}.")
    asked = {b: tuple(each for found in own for each in found.get(b, ())) for b in spec.BLOCKS}
    groups = [(block, asked[block], True) for block in inside if asked[block]]
    for block in inside:
        logs = tuple(log for log in hazard_logs() if block in log.blocks)
        groups += [(block, logs, False)] if logs else []
    elsewhere = tuple(block for block in spec.BLOCKS if asked[block] and block not in inside)
    return Extras(tuple(groups), elsewhere)


def excuse(extras: Extras, vehicle: Vehicle, report: Report) -> None:
    """Sets aside each breach that is accepted, or whose entry may be for another vehicle."""
    groups, unnamed = extras.groups, not vehicle.name
    logs = {each for _, own, _ in groups for each in own if isinstance(each, HazardLog)}
    stated = {(entry.block, entry.id): entry for each in logs for entry in each.requirements}
    suites = (suite_of(block, own, alone=True) for block, own, _ in groups)
    wholes = {(s.block, name): e.part_of for s in suites for name, e in s.entries.items()}
    kept = []
    for found in report.violations:
        whole = wholes.get((found.block, found.name)) or found.name
        entry = stated.get((found.block, whole))
        if entry and entry.severity:
            found.severity = entry.severity
        if entry and entry.accepted and whole == found.name:
            found.accepted = " ".join(entry.accepted.text.split())
            report.accepted.append(found)
        elif entry and entry.only and unnamed:
            vehicles = " and ".join(name.text for name in entry.only)
            report.unsettled.append(
                f"{whole} is broken at t = {found.t:.1f} s, but it applies only to {vehicles}."
                " Say with --vehicle whose log this is."
            )
        else:
            kept.append(replace(found, name=whole, requirements=[whole]) if entry else found)
    broken = {(found.block, found.name) for found in kept}
    report.accepted = [each for each in report.accepted if (each.block, each.name) not in broken]
    if report.violations and not (kept or report.divergences):
        is_open = report.undecided or report.unsettled or report.doubts
        report.status = "undecided" if is_open else "conforms"
    report.violations = kept


def _counter(name: str, runs: terms.Term) -> dict[str, Variable]:
    """For how many cycles in a row a condition has held."""
    longer = terms.add(terms.var(name, False), terms.number(1))
    return {name: Variable(TIMER, 0, terms.ite(runs, longer, terms.ZERO))}


def _ever(name: str, condition: terms.Term) -> dict[str, Variable]:
    return _counter(name, terms.or_(condition, terms.lt(terms.ZERO, terms.var(name, False))))


def _trigger(entry: Entry) -> terms.Term:
    """The condition under which the entry asks for something."""
    if isinstance(entry.rule, Response):
        return Observers().term(entry.rule.when)
    return terms.or_(*(clause.term for clause in entry.premises)) if entry.premises else terms.TRUE


def _observer(suite: Suite) -> Observer:
    """With counters that say, after the last cycle, what became of each entry."""
    closed = unconditional(suite.observer)
    state = dict(closed.state)
    for entry in suite.entries.values():
        state |= _counter(f"open.{entry.id}", entry.pending) | _ever(f"met.{entry.id}", entry.term)
        state |= _ever(f"triggered.{entry.id}", _trigger(entry))
        for each in entry.given:
            state |= _ever(f"broken.{entry.id}.{each.id}", terms.not_(each.term))

    watched = {p.name: p for p in closed.properties if p.is_requirement}
    for name, entry in suite.entries.items():
        if name in watched:
            watched[name] = replace(watched[name], requirements=(name,))
        if PASSED_OVER in entry.environment:
            kept = (terms.le(state[f"broken.{name}.{a.id}"].next, terms.ZERO) for a in entry.given)
            state |= stretches.readings_of(entry, terms.and_(*kept))
    # `Stretches` follows every trigger, so the observer that follows one passes over them all.
    idle = terms.Substitution({PASSED_OVER.name: terms.TRUE}.get)
    state = {name: replace(v, next=idle(v.next)) for name, v in state.items()}
    return Observer(state, tuple(p.rewritten(idle) for p in watched.values()))


def _fates(
    suite: Suite, values: Mapping[str, int], last: int, report: Report
) -> Iterator[tuple[str, bool]]:
    def began(counter: str) -> str:
        return f"t = {seconds(last + 1 - values[counter])} s"

    violated = {(violation.block, violation.name) for violation in report.violations}
    for name, entry in suite.entries.items():
        is_excused = bool(entry.accepted)  # then nothing that is open about it can fail the log
        broken = [each.id for each in entry.given if values[f"broken.{name}.{each.id}"]]
        for assumption in broken:
            breach = f"the assumption {assumption} at {began(f'broken.{name}.{assumption}')}"
            yield f"The log breaks {breach}, so {name} is not judged from there.", is_excused
        if suite.properties[name].kind == "possibility":
            met = f"occurs at {began(f'met.{name}')}" if values[f"met.{name}"] else "does not occur"
            yield f"The condition under `possible` in {name} {met} in this log.", True
        elif values[f"open.{name}"] and not broken and (suite.block, name) not in violated:
            since = f"as it has been since {began(f'open.{name}')}"
            yield f"{name} is still open when the log ends, {since}.", is_excused
        elif not values[f"triggered.{name}"] and (suite.block, name) not in violated:
            report.untriggered += [] if entry.part_of else [name]
