"""Judges a unit while it runs, with the same stepper and the same monitors as a log gets.

Each verdict comes in its own cycle, so no lag is allowed, and the inputs count as exact. As for a
log, the monitors see the specification's value of each output, unless the unit departs from it.
"""

from collections.abc import Collection, Mapping
from copy import deepcopy
from dataclasses import replace

from proofs.files.config import Settings
from proofs.hazards.environment import extended
from proofs.model import spec
from proofs.model.model import cited_in
from proofs.model.trace import Row
from proofs.model.values import show_with_unit
from sim.logs.checking.allowance import Allowance
from sim.logs.checking.hazards import Extras, excuse
from sim.logs.checking.judges import near
from sim.logs.checking.ledger import LISTED
from sim.logs.checking.monitors import Monitors, Watch, Watched, groups_for
from sim.logs.checking.report import Divergence, Report, Violation
from sim.stepper import power_on


class Live:
    """One block from its power-on. In a report, the `line` of a finding is its cycle, from 1."""

    def __init__(
        self, block: str, settings: Settings, extras: Extras, allowance: Allowance
    ) -> None:
        config, outside = settings.for_block(block), extras.environment
        self.interface, self.cycle = extended(spec.interface(block), outside), 0
        self._extras, self._allowance, self._vehicle = extras, allowance, settings.vehicle
        self._step = power_on(block, config, outside=outside)
        self._watch = Watch(
            Monitors(block, config, [*extras.watched(config), *groups_for(block)], outside)
        )
        self._tolerances = [allowance.tolerance(signal) for signal in self.interface.outputs]
        self._shown: set[str] = set()  # the outputs that have been given in some cycle
        self._wrong: dict[str, tuple[int, int]] = {}  # by level: what was expected, and what shown
        self._unjudged: set[tuple[str, str]] = set()  # the entries whose environment is unknown
        self._first: dict[tuple[str, str], Violation] = {}
        self._total = Report("", "conforms", block=block)

    def see(self, inputs: Row, given: Collection[str], shown: Mapping[str, int]) -> Report:
        """Judges one cycle. `given` names the inputs that the caller has set in it."""
        if self.cycle == 0:
            missing = tuple(s for s in self._extras.environment if s.name not in given)
            whole, self._extras = self._extras, replace(self._extras, unmeasured=missing)
            self._unjudged = _entries(whole) - _entries(self._extras)
        self._shown.update(shown)
        expected, report = self._step(inputs), Report("", block=self.interface.block)
        seen, apart = self._compared(expected, shown)
        broken = [each for each in self._watch.see(inputs, seen) if self._is_judged(each)]
        report.divergences = [self._divergence(n, expected[n], seen[n], broken) for n in apart]
        report.violations = list(map(self._violation, broken))
        for found in report.violations:
            self._first.setdefault((found.block, found.name), replace(found, cycles=0)).cycles += 1
        if broken:
            excuse(self._extras, self._vehicle, report)
        self._total.compared += len(shown)
        self._total.divergences += report.divergences[: LISTED - len(self._total.divergences)]
        self.cycle += 1
        return report

    def so_far(self) -> Report:
        """Returns the report on all the cycles that have been seen."""
        report, outputs = deepcopy(self._total), self.interface.outputs
        report.cycles, report.violations = self.cycle, deepcopy(list(self._first.values()))
        report.status = "differs" if report.divergences or report.violations else "conforms"
        report.unrecorded_outputs = [s.name for s in outputs if s.name not in self._shown]
        compared = (signal for signal in outputs if signal.name in self._shown)
        report.without_effect = self._allowance.without_effect(compared)
        histories = [self._watch.histories_of(n) for n in range(len(self._extras.groups))]
        self._extras.conclude(report, histories, self.cycle - 1)
        excuse(self._extras, self._vehicle, report)
        return report

    def _compared(self, expected: Row, shown: Mapping[str, int]) -> tuple[Row, list[int]]:
        """Returns the outputs for the monitors, and the positions of those that differ now."""
        seen, apart = list(expected), []
        for n, signal in enumerate(self.interface.outputs):
            value, wrong = shown.get(signal.name), self._wrong.pop(signal.name, None)
            if value is None and wrong and wrong[0] == expected[n]:
                seen[n] = wrong[1]  # a wrong level lasts until the unit shows another
            elif value is None or near(signal.domain, self._tolerances[n], [expected[n]], value):
                continue
            else:
                seen[n] = value
                apart.append(n)
            if not signal.event:
                self._wrong[signal.name] = expected[n], seen[n]
        return tuple(seen), apart

    def _is_judged(self, watched: Watched) -> bool:
        return (watched.block, watched.invariant.name) not in self._unjudged

    def _assumed(self, watched: Watched) -> list[str]:
        outputs = self.interface.outputs
        return [s.name for s in outputs if watched.reads(s) and s.name not in self._shown]

    def _violation(self, watched: Watched) -> Violation:
        found, where = watched.invariant, (self.cycle + 1, self.cycle / 10)
        cited, assumed = [*found.requirements], self._assumed(watched)
        return Violation(found.name, watched.block, found.sentence, cited, *where, assumed, 1)

    def _divergence(self, n: int, expected: int, shown: int, broken: list[Watched]) -> Divergence:
        signal = self.interface.outputs[n]
        cited = [r for each in broken if each.reads(signal) for r in each.invariant.requirements]
        return Divergence(
            self.cycle + 1,
            self.cycle / 10,
            signal.name,
            show_with_unit(signal.domain, expected),
            show_with_unit(signal.domain, shown),
            list(dict.fromkeys(cited or cited_in(signal.meaning))),
        )


def _entries(extras: Extras) -> set[tuple[str, str]]:
    return {(suite.block, name) for suite, _ in extras.suites() for name in suite.entries}
