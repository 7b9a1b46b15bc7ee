"""The rank target and the braking-grade target."""

from machines.kit import Component
from machines.line.parameters import Config
from machines.line.rank import RankSpeed
from machines.line.signals import Inputs, Placement, RankSpeeds
from machines.line.target import Route, Target
from machines.quantities import NESSUN_VINCOLO, NON_NOTO
from machines.vocabulary import Grado


def has_rank_packet(now: Inputs) -> bool:
    return now.v_rango_variazione != RankSpeeds() or now.rank_target != Placement()


def has_grade_packet(now: Inputs) -> bool:
    return now.g_gdf_variazione is not Grado.NON_NOTO or now.grade_target != Placement()


class RankTarget(Component):
    target: Target
    rank: RankSpeed
    erased: bool = False  # with no speed stored, it is Nessun Vincolo and not Non Noto (V3A5.36)

    def update(self, now: Inputs, run: int, ahead: Route, review: bool) -> None:
        if now.reset_piano_linea:  # V3A5.7
            self.cancel()
        self.target.approach(run)
        if review and self.active() and self.target.is_off_route(ahead):  # UC5.37
            self.cancel()
        if now.rigenera_piano_linea:  # V3A5.39
            self.rank.regenerate(now.rango)
        if has_rank_packet(now):
            self.receive(now, ahead)

    def receive(self, now: Inputs, ahead: Route) -> None:
        """Algoritmo 2-1 (UC5.36)."""
        self.target.place(now.rank_target)
        if self.target.applies(ahead):
            self.rank.store(now.v_rango_variazione, now.rango)
        else:
            self.cancel()

    def active(self) -> bool:
        """Algoritmo 2-2 passes over a speed of Nessun Vincolo, but not over one of Non Noto."""
        free = self.erased and self.rank.speed == NON_NOTO
        return not free and self.target.placed()

    def cancel(self) -> None:
        self.target.cancel()
        self.rank.forget()
        self.erased = True


class GradeTarget(Component):
    config: Config
    target: Target
    grade: Grado = Grado.NON_NOTO
    erased: bool = False  # with no grade stored, the speed is Nessun Vincolo and not Non Noto
    announced: bool = False  # the arrival at this target has been passed on
    arrived: bool = False  # in this cycle
    arrived_at: Grado = Grado.NON_NOTO

    def update(self, now: Inputs, run: int, ahead: Route, review: bool) -> None:
        self.arrived = False
        self.arrived_at = Grado.NON_NOTO
        if now.reset_piano_linea:  # V3A5.7
            self.cancel()
        self.target.approach(run)
        self.announce_arrival()
        if review and self.active(now) and self.target.is_off_route(ahead):  # UC5.44
            self.cancel()
        if has_grade_packet(now):
            self.receive(now, ahead)
            self.announce_arrival()

    def receive(self, now: Inputs, ahead: Route) -> None:
        """Algoritmo 2-3 (UC5.43). Each packet makes a new target."""
        grade = now.g_gdf_variazione
        self.target.place(now.grade_target)
        self.announced = False
        if not self.target.applies(ahead):
            self.cancel()
        elif grade is not Grado.NON_NOTO:
            self.grade = grade
            if self.config.pgos(grade, now.ppf) == NESSUN_VINCOLO:
                self.cancel()

    def announce_arrival(self) -> None:
        """Once for each target (UC5.47, UC5.48). One without a grade hides no other's."""
        if self.target.remaining == 0 and not self.announced:
            self.announced = True
            self.arrived = True
            if self.grade is not Grado.NON_NOTO:
                self.arrived_at = self.grade

    def active(self, now: Inputs) -> bool:
        """Algoritmo 2-4 passes over a speed of Nessun Vincolo, but not over one of Non Noto.

        A new PPF can turn the speed of a stored grade into Nessun Vincolo.
        """
        if self.grade is Grado.NON_NOTO:
            free = self.erased
        else:
            free = self.config.pgos(self.grade, now.ppf) == NESSUN_VINCOLO
        return not free and self.target.placed()

    def cancel(self) -> None:
        self.target.cancel()
        self.grade = Grado.NON_NOTO
        self.erased = True
