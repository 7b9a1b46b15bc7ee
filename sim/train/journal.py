"""The list of events of a simulation: what was done to the train, and what the unit did."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from proofs.model import spec
from proofs.model.signals import Signal
from proofs.model.values import show_with_unit
from sim.train.train import BLOCK, Train

CEILINGS = ("Tetto_Rango", "Tetto_Gdf", "Tetto_Riduzione")
TARGETS = ("Obiettivo_Rango", "Obiettivo_Gdf")
ROUTINE = ("Attiva_Kr", "Attiva_PGOS")


@dataclass(frozen=True)
class Event:
    """The position, in m, and the speed, in km/h, are the true ones."""

    cycle: int
    position: float
    speed: float
    text: str


class Journal:
    def __init__(self, train: Train) -> None:
        self.events: list[Event] = []
        self._train = train
        self._outputs = spec.interface(BLOCK).outputs
        self._watched = [
            (n, s)
            for n, s in enumerate(self._outputs)
            if s.name in CEILINGS + TARGETS or not (s.domain.is_number or s.name in ROUTINE)
        ]
        self._direction = _sign(train.kmh)
        self._exceeded: set[str] = set()

    def note(self, cycle: int, text: str) -> None:
        """Adds an event to the list, with the train's true position and speed."""
        self.events.append(Event(cycle, self._train.motion.position, self._train.kmh, text))

    def watch(self, cycle: int, outputs: tuple[int, ...]) -> None:
        """Notes what is new in a cycle. Call it before the train obeys these outputs."""
        train = self._train
        direction = _sign(train.kmh)
        if direction != self._direction:  # on a slope it may reverse with no cycle at rest
            if self._direction:
                self.note(cycle, "Train: stops")
            if direction:
                self.note(cycle, f"Train: starts to {'move' if direction > 0 else 'roll back'}")
            self._direction = direction
        if train.inputs.get("Fine_Rec_Emerg"):
            self.note(cycle, "Recovery: ends, with Fine_Rec_Emerg")
        changes = [
            _change(signal, outputs[n])
            for n, signal in self._watched
            if outputs[n] != (signal.default if _brief(signal) else train.outputs[signal.name])
        ]
        if changes:
            self.note(cycle, f"Unit: {', '.join(changes)}")
        for ceiling in self._newly_exceeded(dict(zip(train.outputs, outputs, strict=True))):
            self.note(cycle, f"Note: v is above {ceiling}_Emergenza; the model has no brake for it")

    def _newly_exceeded(self, unit: Mapping[str, int]) -> Iterator[str]:
        for ceiling in CEILINGS:
            if unit[ceiling] < 0 or unit["v"] <= unit[ceiling]:
                self._exceeded.discard(ceiling)
            elif unit["v"] > unit[f"{ceiling}_Emergenza"] and ceiling not in self._exceeded:
                self._exceeded.add(ceiling)
                yield ceiling


def _sign(speed: float) -> int:
    return (speed > 0) - (speed < 0)


def _brief(signal: Signal) -> bool:
    """Whether the signal's return to its default is no news."""
    return signal.event or signal.name == "Sottocodice"


def _change(signal: Signal, value: int) -> str:
    if not signal.domain.is_bool:
        return f"{signal.name} = {show_with_unit(signal.domain, value)}"
    return signal.name if signal.event else f"{signal.name} {'on' if value else 'off'}"
