"""The Python API for a live bench: it judges a unit one cycle at a time."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from proofs.files.config import text_of
from proofs.model import spec
from proofs.model.errors import BadInput
from scmt.api.arguments import Config, File, Value, paths_of
from scmt.api.bench import CheckResult, settings_given
from scmt.api.values import Inputs, values_of
from scmt.text.logs import difference
from scmt.work.fleet import one_vehicle
from sim.logs.checking.allowance import allowance_from
from sim.logs.checking.hazards import extras_of
from sim.logs.checking.live import Live
from sim.logs.checking.report import Divergence, Violation


@dataclass(frozen=True)
class CycleVerdict:
    """What one cycle shows. It is true if no output differs and nothing is broken."""

    t: float
    divergences: tuple[Divergence, ...]  # each has signal, expected, recorded and requirements
    broken: tuple[Violation, ...]  # each has name, block, sentence, requirements and severity
    accepted: tuple[Violation, ...]  # these are broken too, but their hazard log tolerates it

    def __bool__(self) -> bool:
        return not (self.divergences or self.broken)

    def __repr__(self) -> str:
        lines = _lines(self.divergences, self.broken)
        return "\n".join(lines) or f"At t = {self.t:.1f} s, nothing differs."


class Monitor:
    """Watches a real unit from its power-on. The arguments are those of `scmt.check`."""

    def __init__(
        self,
        block: str,
        config: Config = None,
        *,
        properties: File | Iterable[File] | None = None,
        tolerance: Mapping[str, float] | None = None,
        vehicle: str | None = None,
    ) -> None:
        block = spec.block_named(block)
        fleet = one_vehicle(settings_given(config), vehicle, paths_of(properties), watched=True)
        (settings,) = fleet.vehicles
        extras = extras_of(block, fleet.files, fleet.listed, settings.vehicle)
        allowance = allowance_from("0", [f"{n}={text_of(v)}" for n, v in (tolerance or {}).items()])
        self._live = Live(block, settings, extras.with_all_environment(), allowance)
        self._inputs = Inputs(self._live.interface)

    def step(
        self, inputs: Mapping[str, Value | None], outputs: Mapping[str, Value | None]
    ) -> CycleVerdict:
        """Takes the inputs of one 100 ms cycle and the unit's outputs, and judges them at once.

        Inputs work as in `Unit.step`, and may include variables of the environment. An output that
        is left out is not compared. A call that raises BadInput leaves the monitor as it was.
        """
        given = self._inputs.read(inputs.items())
        shown = values_of(self._live.interface, outputs.items(), are_inputs=False)
        t = self._live.cycle / 10
        found = self._live.see(self._inputs.next_row(given), given.keys(), shown)
        return CycleVerdict(
            t, tuple(found.divergences), tuple(found.violations), tuple(found.accepted)
        )

    def result(self) -> CheckResult:
        """Gives the verdict on all the cycles so far, as `scmt.check` would on a log of them.

        It is undecided if an entry still waits for its answer, or could not be judged.
        """
        report = self._live.so_far()
        if not report.compared:
            raise BadInput("there is nothing to compare: no step has been given an output.")
        lines = [*_lines(report.divergences[:1], report.violations), *report.unsettled]
        lines.append(f"Compared: {report.compared} values in {report.cycles} cycles.")
        lines += [f"Accepted: {v.name} is broken at t = {v.t:.1f} s." for v in report.accepted]
        for title, names in (
            ("Entries that were never triggered", report.untriggered),
            ("Outputs that were never given, so not compared", report.unrecorded_outputs),
        ):
            lines += [f"{title}: {', '.join(names)}."] if names else []
        return CheckResult(
            report.status, "\n".join([*lines, *report.remarks, *report.without_effect])
        )


def _lines(divergences: Iterable[Divergence], broken: Iterable[Violation]) -> list[str]:
    lines = [f"A{difference(found)[1:]}" for found in divergences]
    return lines + [f"At t = {v.t:.1f} s, {v.name} is violated. {v.sentence}" for v in broken]
