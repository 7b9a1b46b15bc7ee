"""The units, steps and ranges of the numbers in a scenario."""

from machines.quantities import KMH, METRE, PER_MILLE, SECOND
from proofs.model.signals import Domain


def _range(unit: str, scale: int, low: float, high: float) -> Domain:
    return Domain(unit=unit, scale=scale, low=round(low * scale), high=round(high * scale))


TIME = _range("s", SECOND, 0, 86_400)
DURATION = _range("s", SECOND, 0.1, 86_400)
POSITION = _range("m", METRE, 0, 10_000_000)
SPEED = _range("km/h", KMH, 0, 500)
GRADIENT = _range("‰", PER_MILLE, -100, 100)
RATE = _range("m/s²", 1000, 0, 5)
DIAMETER = _range("mm", 10, 100, 3000)
SLIDE = _range("%", 10, 0, 100)
SLIP = _range("%", 10, 0, 1000)
