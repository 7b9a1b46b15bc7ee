"""Points on the track, and which of them concern the route that is set.

A position is the value that `s` has when the train gets there.
"""

from machines.kit import record
from machines.line.parameters import Config, TargetDistance
from machines.line.signals import Gradient, Itinerario, Placement, Signals, Validita
from machines.line.target import Awaited
from machines.quantities import ATTESA_DATO, NON_APPLICABILE, NON_NOTO, PER_MILLE, DistanceField
from properties.kit import History

WORST_SLOPE = -35 * PER_MILLE


@record
class NextSignal(History):
    """The position that the last known D_OBIETTIVO pointed at. No reset forgets it."""

    position: DistanceField = NON_NOTO

    def after(self, now: Signals) -> "NextSignal":
        return self if now.d_obiettivo == NON_NOTO else NextSignal(now.s + now.d_obiettivo)


@record
class Spot:
    """Where a target lies, for which route, and the gradient on the way to it.

    As in Tabelle 2-1 and 2-2, it lies the stored `distance` beyond the PI of its last packet.
    """

    position: DistanceField = NON_NOTO
    distance: Awaited = ATTESA_DATO
    route: Validita = Validita.NON_NOTO
    gradient: Gradient = NON_APPLICABILE

    def known(self) -> bool:
        return self.position != NON_NOTO

    def ahead(self, now: Signals) -> int:
        """The distance still to run, which is 0 from the spot onwards."""
        return max(self.position - now.s, 0)

    def reached(self, now: Signals) -> bool:
        return self.known() and now.s >= self.position

    def told(self, packet: Placement, now: Signals) -> "Spot":
        """The spot as a packet describes it. Non Noto keeps the stored distance."""
        distance = self.distance if packet.distance == NON_NOTO else packet.distance
        position = NON_NOTO if distance == ATTESA_DATO else now.s + distance
        if gives_gradient(packet):
            return Spot(position, distance, packet.route, packet.gradient)
        gradient = NON_APPLICABILE if packet.distance == 0 else WORST_SLOPE
        return Spot(position, distance, packet.route, gradient)

    def compared(self, now: Signals, config: Config) -> int:
        """The distance that is held against DObiettivo. The text takes it as it was received."""
        as_in_the_text = config.target_distance is TargetDistance.AS_RECEIVED
        return self.distance if as_in_the_text else self.ahead(now)

    def off_route(self, now: Signals, config: Config, signal: NextSignal) -> bool:
        """The condition of Algoritmi 2-2 and 2-4: the train will not pass this spot."""
        if now.qitinerario is Itinerario.CT_AVV_DV and self.route is Validita.CT:
            comparable = self.known() and signal.position != NON_NOTO
            beyond = self.compared(now, config) >= signal.position - now.s
            return comparable and beyond and not now.dati_rsc
        return opposite(self.route, now)

    def accepted(self, now: Signals, config: Config, signal: NextSignal) -> bool:
        """The condition of Algoritmi 2-1 and 2-3, which differs only without a qualifier."""
        if self.route is Validita.NON_NOTO:
            return route_in_doubt(now)
        return not self.off_route(now, config, signal)


def gives_gradient(packet: Placement) -> bool:
    return packet.gradient != NON_NOTO and packet.gradient != NON_APPLICABILE


def route_in_doubt(now: Signals) -> bool:
    return now.qitinerario is Itinerario.INCONSISTENTE or now.qitinerario is Itinerario.INDEFINITO


def opposite(route: Validita, now: Signals) -> bool:
    """One of qualifier and route says straight on, and the other says diverging."""
    return (now.qitinerario is Itinerario.CT and route is Validita.DV) or (
        now.qitinerario is Itinerario.DV and route is Validita.CT
    )


def for_this_route(packet: Placement, now: Signals, signal: NextSignal) -> bool:
    """The alternatives of Algoritmi 2-1 and 2-3, one by one, for a packet with a distance."""
    short_of_signal = signal.position == NON_NOTO or now.s + packet.distance < signal.position
    warned = now.qitinerario is Itinerario.CT_AVV_DV
    return (
        (now.qitinerario is Itinerario.CT and packet.route is Validita.CT)
        or (now.qitinerario is Itinerario.DV and packet.route is Validita.DV)
        or (warned and packet.route is Validita.DV)
        or (warned and packet.route is Validita.CT and (short_of_signal or now.dati_rsc))
        or packet.route is Validita.QUALUNQUE
        or route_in_doubt(now)
    )


def route_news(before: Signals, now: Signals) -> bool:
    """What starts Algoritmo 2-2: another route, or a distance to the next signal."""
    return now.qitinerario is not before.qitinerario or now.d_obiettivo != NON_NOTO


def route_or_rsc_news(before: Signals, now: Signals) -> bool:
    """What starts Algoritmo 2-4."""
    return route_news(before, now) or now.dati_rsc != before.dati_rsc
