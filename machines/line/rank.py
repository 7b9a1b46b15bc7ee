"""A speed that depends on the train's rank: the rank target's, and the rank ceiling."""

from machines.kit import Component
from machines.line.signals import Rango, RankSpeeds
from machines.quantities import NON_NOTO, SpeedField


def known_or(value: int, previous: int) -> int:
    return previous if value == NON_NOTO else value


def for_rank(speeds: RankSpeeds, rank: Rango) -> int:
    """UC5.6, UC5.49."""
    return {Rango.A: speeds.a, Rango.B: speeds.b, Rango.C: speeds.c, Rango.P: speeds.p}[rank]


class RankSpeed(Component):
    """Keeps the speeds of all four ranks, so that a change of rank can be applied later."""

    speed: SpeedField = NON_NOTO  # V3A5.36
    all_ranks: RankSpeeds = RankSpeeds()

    def store(self, speeds: RankSpeeds, rank: Rango) -> None:
        """Non Noto keeps the previous value (UC5.36, UC5.58)."""
        self.speed = known_or(for_rank(speeds, rank), self.speed)
        self.all_ranks = RankSpeeds(
            a=known_or(speeds.a, self.all_ranks.a),
            b=known_or(speeds.b, self.all_ranks.b),
            c=known_or(speeds.c, self.all_ranks.c),
            p=known_or(speeds.p, self.all_ranks.p),
        )

    def regenerate(self, rank: Rango) -> None:
        """V3A5.39, V3A5.40."""
        self.speed = known_or(for_rank(self.all_ranks, rank), self.speed)

    def forget(self) -> None:
        self.speed = NON_NOTO
        self.all_ranks = RankSpeeds()
