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
    limit: RankLimit = RankLimit()
    spot: Spot = Spot()

    def complete(self) -> bool:
        return self.limit.speed != NON_NOTO and self.spot.known()

    def after(self, before: Signals, now: Signals, signal: NextSignal) -> "RankTarget":
        old = RankTarget(self.limit.regenerated(now), self.spot)
        off_route = self.complete() and self.spot.off_route(now, signal)
        if now.reset_piano_linea or (route_news(before, now) and off_route):
            old = RankTarget()
        if not rank_packet(now):
            return old
        spot = old.spot.told(now.rank_target, now)
        if not spot.accepted(now, signal):
            return RankTarget()
        return RankTarget(old.limit.told(now.v_rango_variazione, now), spot)


@record
class GradeTarget(History):
    """`renewed` says that this cycle's packet made it, as each packet makes a new target."""

    grade: Grado = Grado.NON_NOTO
    spot: Spot = Spot()
    renewed: bool = False

    def complete(self, now: Signals, config: Config) -> bool:
        return pgos_speed(self.grade, now, config) != NESSUN_VINCOLO and self.spot.known()

    def after(
        self, before: Signals, now: Signals, config: Config, signal: NextSignal
    ) -> "GradeTarget":
        old = GradeTarget(self.grade, self.spot)
        off_route = old.complete(now, config) and old.spot.off_route(now, signal)
        if now.reset_piano_linea or (route_or_rsc_news(before, now) and off_route):
            old = GradeTarget()
        if not grade_packet(now):
            return old
        sent = now.g_gdf_variazione
        spot = old.spot.told(now.grade_target, now)
        no_limit = sent is not Grado.NON_NOTO and pgos_speed(sent, now, config) == NESSUN_VINCOLO
        if no_limit or not spot.accepted(now, signal):
            return GradeTarget()
        grade = old.grade if sent is Grado.NON_NOTO else sent
        return GradeTarget(grade, spot, renewed=True)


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
class Power(History):
    """Whether a cycle has run. So `past_power.on` is false in the first cycle only."""

    on: bool = False

    def after(self) -> "Power":
        return Power(on=True)
