"""Where a target lies and for which route: the part that both kinds of target share.

Algoritmi 2-1 and 2-3 differ only in how the speed is found, and so do 2-2 and 2-4.
"""

from typing import Annotated

from machines.kit import Component, Quantity, record
from machines.line.parameters import Config, TargetDistance
from machines.line.signals import Gradient, Itinerario, Placement, Validita
from machines.quantities import ATTESA_DATO, METRE, NON_APPLICABILE, NON_NOTO, PER_MILLE

WORST_GRADIENT = -35 * PER_MILLE  # V3A5.17, V3A5.19

Awaited = Annotated[int, Quantity("m", METRE, names={ATTESA_DATO: "Attesa Dato"})]


@record
class Route:
    """What is known of the way ahead."""

    itinerario: Itinerario
    d_obiettivo: int
    dati_rsc: bool


def counted_down(distance: int, run: int) -> int:
    """A distance shrinks as the train runs, and stays at 0 (UC5.31, UC5.46)."""
    return ATTESA_DATO if distance == ATTESA_DATO else max(distance - run, 0)


class Target(Component):
    config: Config
    remaining: Awaited = ATTESA_DATO
    as_received: Awaited = ATTESA_DATO
    route: Validita = Validita.NON_NOTO
    gradient: Gradient = NON_APPLICABILE

    def approach(self, run: int) -> None:
        self.remaining = counted_down(self.remaining, run)

    def place(self, packet: Placement) -> None:
        """UC5.33 to UC5.35, UC5.40 to UC5.42. An unknown gradient counts as NON_APPLICABILE.

        The distance counts from the last packet, also if that one left it as it was.
        """
        if packet.distance != NON_NOTO:
            self.as_received = packet.distance
        self.remaining = self.as_received  # UC5.39, UC5.45, UC5.46
        self.route = packet.route
        if packet.gradient not in (NON_NOTO, NON_APPLICABILE):
            self.gradient = packet.gradient
        else:
            self.gradient = NON_APPLICABILE if packet.distance == 0 else WORST_GRADIENT

    def cancel(self) -> None:
        self.remaining = ATTESA_DATO
        self.as_received = ATTESA_DATO

    def placed(self) -> bool:
        return self.remaining != ATTESA_DATO

    def applies(self, ahead: Route) -> bool:
        """The condition of Algoritmi 2-1 and 2-3 (UC5.36, UC5.43, V3A5.11)."""
        if self.route is Validita.QUALUNQUE:
            return True
        match ahead.itinerario:
            case Itinerario.CT:
                return self.route is Validita.CT
            case Itinerario.DV:
                return self.route is Validita.DV
            case Itinerario.CT_AVV_DV:
                return self.route is Validita.DV or (
                    self.route is Validita.CT and not self.beyond_the_points(ahead)
                )
            case _:
                return True

    def is_off_route(self, ahead: Route) -> bool:
        """The condition of Algoritmi 2-2 and 2-4 (UC5.37, UC5.44)."""
        match ahead.itinerario:
            case Itinerario.CT:
                return self.route is Validita.DV
            case Itinerario.DV:
                return self.route is Validita.CT
            case Itinerario.CT_AVV_DV:
                return self.route is Validita.CT and self.beyond_the_points(ahead)
            case _:
                return False

    def beyond_the_points(self, ahead: Route) -> bool:
        """The train will turn off before the target. An unknown distance never says so."""
        if self.config.target_distance is TargetDistance.AS_RECEIVED:
            distance = self.as_received
        else:
            distance = self.remaining
        return (
            ahead.d_obiettivo != ATTESA_DATO
            and distance >= ahead.d_obiettivo
            and not ahead.dati_rsc
        )
