"""What the ground has sent and has not been withdrawn, whether or not it is supervised now.

Within a cycle, a reset comes first, then the distance run, a cancellation, a regeneration, and
last the new packets.
"""

from machines.kit import record
from machines.line.parameters import Config
from machines.line.signals import RankSpeeds, Signals
from machines.quantities import NESSUN_VINCOLO, NON_NOTO, SpeedField
from machines.vocabulary import Grado
from properties.kit import History
from properties.line.routes import NextSignal, Spot, route_news, route_or_rsc_news
from properties.line.terms import grade_packet, newer, of_rank, pgos_speed, rank_packet


@record
class RankLimit:
    """The last known speed of each rank, and the one that binds this train."""

    speeds: RankSpeeds = RankSpeeds()
    speed: SpeedField = NON_NOTO

    def regenerated(self, now: Signals) -> "RankLimit":
        if not now.rigenera_piano_linea:
            return self
        return RankLimit(self.speeds, newer(self.speed, of_rank(self.speeds, now.rango)))

    def told(self, sent: RankSpeeds, now: Signals) -> "RankLimit":
        old = self.speeds
        speeds = RankSpeeds(
            newer(old.a, sent.a), newer(old.b, sent.b), newer(old.c, sent.c), newer(old.p, sent.p)
        )
        return RankLimit(speeds, newer(self.speed, of_rank(sent, now.rango)))


@record
class RankTarget(History):
    """A target with no speed has Non Noto, or Nessun Vincolo if it has ever been `removed`."""

    limit: RankLimit = RankLimit()
    spot: Spot = Spot()
    removed: bool = False

    def complete(self) -> bool:
        return self.limit.speed != NON_NOTO and self.spot.known()

    def active(self) -> bool:
        """The first test of Algoritmo 2-2: a distance, and any speed but Nessun Vincolo."""
        return self.spot.known() and (self.limit.speed != NON_NOTO or not self.removed)

    def after(
        self, before: Signals, now: Signals, config: Config, signal: NextSignal
    ) -> "RankTarget":
        old = RankTarget(self.limit.regenerated(now), self.spot, self.removed)
        off_route = self.active() and self.spot.off_route(now, config, signal)
        if now.reset_piano_linea or (route_news(before, now) and off_route):
            old = RankTarget(removed=True)
        if not rank_packet(now):
            return old
        spot = old.spot.told(now.rank_target, now)
        if not spot.accepted(now, config, signal):
            return RankTarget(removed=True)
        return RankTarget(old.limit.told(now.v_rango_variazione, now), spot, old.removed)


@record
class GradeTarget(History):
    """`renewed` says that this cycle's packet made it, as each packet makes a new target.

    With no grade, its speed is Non Noto, or Nessun Vincolo if it has ever been `removed`.
    """

    grade: Grado = Grado.NON_NOTO
    spot: Spot = Spot()
    removed: bool = False
    renewed: bool = False

    def complete(self, now: Signals, config: Config) -> bool:
        return pgos_speed(self.grade, now, config) != NESSUN_VINCOLO and self.spot.known()

    def active(self, now: Signals, config: Config) -> bool:
        """The first test of Algoritmo 2-4: a distance, and any speed but Nessun Vincolo."""
        non_noto = self.grade is Grado.NON_NOTO and not self.removed
        return self.complete(now, config) or (non_noto and self.spot.known())

    def after(
        self, before: Signals, now: Signals, config: Config, signal: NextSignal
    ) -> "GradeTarget":
        old = GradeTarget(self.grade, self.spot, self.removed)
        off_route = old.active(now, config) and old.spot.off_route(now, config, signal)
        if now.reset_piano_linea or (route_or_rsc_news(before, now) and off_route):
            old = GradeTarget(removed=True)
        if not grade_packet(now):
            return old
        sent = now.g_gdf_variazione
        spot = old.spot.told(now.grade_target, now)
        no_limit = sent is not Grado.NON_NOTO and pgos_speed(sent, now, config) == NESSUN_VINCOLO
        if no_limit or not spot.accepted(now, config, signal):
            return GradeTarget(removed=True)
        grade = old.grade if sent is Grado.NON_NOTO else sent
        return GradeTarget(grade, spot, old.removed, renewed=True)


@record
class Ceilings(History):
    """The rank speeds and the braking grade of the line where the train is."""

    limit: RankLimit = RankLimit()
    grade: Grado = Grado.NON_NOTO

    def after(self, now: Signals) -> "Ceilings":
        old = Ceilings() if now.reset_piano_linea else self
        grade = old.grade if now.g_gdf_attuale is Grado.NON_NOTO else now.g_gdf_attuale
        return Ceilings(old.limit.regenerated(now).told(now.v_rango_attuale, now), grade)


@record
class Reset(History):
    """Whether Reset_Piano_Linea has come, in this cycle or in any earlier one."""

    has_come: bool = False

    def after(self, now: Signals) -> "Reset":
        return Reset(self.has_come or now.reset_piano_linea)


@record
class Power(History):
    """Whether a cycle has run. So `past_power.on` is false in the first cycle only."""

    on: bool = False

    def after(self) -> "Power":
        return Power(on=True)
