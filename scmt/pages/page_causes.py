"""Works out the causes that a trace page can show, since the page has no server to ask.

A short run gets them for every output in every cycle. In a long run, each output gets an equal
share of a fixed number of cycles. Those in which it changes come first, then the marks and the
events, and then cycles at even distances.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from proofs.causes import Cause, Explainer, Landmarks, Run
from proofs.lifter.machine import lift
from proofs.model import spec
from proofs.model.signals import Interface, Signal
from proofs.model.trace import Row
from scmt.text import causes

MOST_ANSWERS = 800  # on one page, besides one for each change of an output
MOST_CHANGES = 100  # of one output that is no amount, which get an answer


def run_for(interface: Interface, config: Mapping[str, int], start: int = 0) -> Run | None:
    """Returns a run that is still empty, if these are the signals of a block as it is today."""
    if interface.block not in spec.BLOCKS:
        return None
    machine = lift(interface.block)
    own = tuple(signal for signal in interface.inputs if not signal.outside)
    if replace(interface, inputs=own) != machine.interface:
        return None
    return Run(Landmarks(replace(machine, interface=interface)), config, start=start)


def recording(run: Run | None, cycles: Iterable[tuple[Row, Row]]) -> Iterator[tuple[Row, Row]]:
    """Passes the cycles on, and adds each to the run."""
    for cycle in cycles:
        if run:
            run.add(cycle[0])
        yield cycle


def answers(run: Run, marked: Sequence[int]) -> dict[str, Any]:
    """Returns the data of the page's script. Each distinct link stands in it once."""
    explainer, outputs = Explainer(run), run.model.machine.interface.outputs
    share, links = max(MOST_ANSWERS // len(outputs), 1), dict[Cause, int]()
    usual = _telling_cycles(run, [cycle - run.start for cycle in marked], share)
    asked = sorted((n, signal.name) for signal in outputs for n in {*usual, *_changes(run, signal)})
    found: dict[str, list[object]] = {signal.name: [] for signal in outputs}
    for cycle, name in asked:
        chain = [links.setdefault(cause, len(links)) for cause in explainer.of_signal(name, cycle)]
        found[name].append([run.start + cycle, chain])
    return {
        "start": run.start,
        "length": run.length,
        "links": [*map(_link, links)],
        "answers": found,
    }


def _changes(run: Run, signal: Signal) -> list[int]:
    is_amount = signal.domain.is_number and not signal.domain.names
    return (
        []
        if is_amount
        else _spread(run.changes(signal.name, 0, run.length, run.length), MOST_CHANGES)
    )


def _telling_cycles(run: Run, marked: Sequence[int], most: int) -> list[int]:
    events = {
        cycle
        for signal in run.model.machine.interface.inputs
        for cycle in (run.changes(signal.name, 0, run.length, run.length) if signal.event else ())
        if run.after(signal.name, cycle) != signal.default
    }
    if run.length <= most:
        return list(range(run.length))
    chosen = {0, run.length - 1}
    for some in (marked, sorted(events), range(run.length)):
        fresh = [n for n in some if n not in chosen and 0 <= n < run.length]
        chosen.update(_spread(fresh, most - len(chosen)))
    return sorted(chosen)


def _spread(cycles: Sequence[int], most: int) -> list[int]:
    count = min(most, len(cycles))
    return [cycles[n * len(cycles) // count] for n in range(count)]


def _link(cause: Cause) -> list[object]:
    """Its last item lists what to highlight: each signal with its cycle."""
    spots = [(fact.name, fact.cycle) for fact in cause.facts if fact.name]
    spots += [(cause.signal, cause.cycle)] if cause.signal else []
    texts = causes.sentence(cause), causes.meaning(cause), str(cause.place)
    return [cause.depth, cause.cycle, *texts, spots]
