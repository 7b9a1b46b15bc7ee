"""Has the monitors watch a user's own properties, and the entries of hazard logs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from proofs.hazards.conditions.observers import TIMER, Observers
from proofs.hazards.entries import Entry
from proofs.hazards.responses import Response
from proofs.loading.inventory import hazard_logs
from proofs.loading.own_properties import own_properties
from proofs.loading.suite import Suite, Written, suite_of, unconditional
from proofs.model import spec, terms
from proofs.model.errors import BadInput
from proofs.model.model import Observer, Property, Variable
from sim.logs.checking.monitors import Group, blocks_in
from sim.logs.checking.report import Report
from sim.logs.reading.times import seconds


@dataclass(frozen=True)
class Extras:
    """What is watched beside the specification's invariants."""

    groups: tuple[tuple[str, tuple[Written, ...], bool], ...]  # each with whether it was asked for
    elsewhere: tuple[str, ...]  # the blocks that were asked about, but that the log does not show

    def watched(self) -> list[Group]:
        return [
            (block, _observer(suite_of(block, own, alone=True))) for block, own, _ in self.groups
        ]

    def conclude(self, report: Report, histories: Sequence[Mapping[str, int]], last: int) -> None:
        """`histories` are those of each group after the `last` cycle.

        What the log leaves unsettled of a question that was asked makes it undecided.
        """
        for (block, own, asked), values in zip(self.groups, histories, strict=True):
            suite = suite_of(block, own, alone=True)
            for text, is_settled in _fates(suite, values, last, report):
                (report.unsettled if asked and not is_settled else report.remarks).append(text)
        report.remarks += [
            f"Your properties of {block} are not monitored: the log does not show that block."
            for block in self.elsewhere
        ]
        if report.unsettled and report.status == "conforms":
            report.status = "undecided"


def extras_for(host: str, paths: Sequence[Path]) -> Extras:
    inside, own = blocks_in(host), [own_properties(path) for path in paths]
    for path, found in zip(paths, own, strict=True):
        if not found.keys() & inside:
            raise BadInput(f"{path}: it is about {' and '.join(found)}, and the log shows {host}.")
    asked = {b: tuple(each for found in own for each in found.get(b, ())) for b in spec.BLOCKS}
    groups = [(block, asked[block], True) for block in inside if asked[block]]
    for block in inside:
        logs = tuple(log for log in hazard_logs() if block in log.blocks)
        groups += [(block, logs, False)] if logs else []
    return Extras(tuple(groups), tuple(b for b in spec.BLOCKS if asked[b] and b not in inside))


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

    def own_id(watched: Property) -> Property:
        return (
            replace(watched, requirements=(watched.name,)) if watched.kind == "hazard" else watched
        )

    return Observer(state, tuple(own_id(p) for p in closed.properties if p.is_requirement))


def _fates(
    suite: Suite, values: Mapping[str, int], last: int, report: Report
) -> Iterator[tuple[str, bool]]:
    def began(counter: str) -> str:
        return f"t = {seconds(last + 1 - values[counter])} s"

    violated = {(violation.block, violation.name) for violation in report.violations}
    for name, entry in suite.entries.items():
        broken = [each.id for each in entry.given if values[f"broken.{name}.{each.id}"]]
        for assumption in broken:
            breach = f"the assumption {assumption} at {began(f'broken.{name}.{assumption}')}"
            yield f"The log breaks {breach}, so {name} is not judged from there.", False
        if suite.properties[name].kind == "possibility":
            met = f"occurs at {began(f'met.{name}')}" if values[f"met.{name}"] else "does not occur"
            yield f"What {name} calls possible {met} in this log.", True
        elif values[f"open.{name}"] and not broken and (suite.block, name) not in violated:
            since = f"as it has been since {began(f'open.{name}')}"
            yield f"{name} is still open when the log ends, {since}.", False
        elif not values[f"triggered.{name}"] and (suite.block, name) not in violated:
            report.untriggered.append(name)
