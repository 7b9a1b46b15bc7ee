"""One cycle of line supervision.

A reset comes first. Distances then count down, news of the route may cancel a target, and packets
are stored last.
"""

from machines.kit import Component, record, wire
from machines.line.parameters import Config, Regime
from machines.line.rank import RankSpeed, known_or
from machines.line.reduction import Reduction
from machines.line.signals import (
    Constraint,
    Inputs,
    Itinerario,
    Outputs,
    Rango,
    RankSpeeds,
    TargetConstraint,
)
from machines.line.target import Awaited, Route, Target, counted_down
from machines.line.targets import GradeTarget, RankTarget, has_grade_packet
from machines.quantities import (
    ATTESA_DATO,
    METRE,
    NESSUN_VINCOLO,
    NON_NOTO,
    BrakedWeight,
    Count,
    Distance,
)
from machines.vocabulary import Codice, Grado, Modo


@record
class Situation:
    """The mode, and the train data that Kr depends on (UC5.61)."""

    modo_operativo: Modo = Modo.CMT
    tipo_freno: Count = 0
    tipo_treno: Count = 0
    length: Distance = 0
    ppf: BrakedWeight = 100


@record
class OtherTrainData:
    """A change of these too calls for a new PGOS speed (UC5.45, UC5.62)."""

    rango: Rango = Rango.A
    pdc: Count = 1
    lfrencalc: Distance = 0


def has_reduction_packet(now: Inputs) -> bool:
    """UC5.63 calls this a new set of ceilings too, so UC5.60 applies to it."""
    return (
        now.v_ridotta_attuale != NON_NOTO
        or now.t_inizio_ridotta != NON_NOTO
        or now.t_fine_ridotta != NON_NOTO
    )


def has_ceilings_packet(now: Inputs) -> bool:
    return (
        now.v_rango_attuale != RankSpeeds()
        or now.g_gdf_attuale is not Grado.NON_NOTO
        or now.q_ricalibra != NON_NOTO
        or now.q_categoria_linea != NON_NOTO
    )


class Line(Component):
    config: Config
    rank_target: RankTarget
    grade_target: GradeTarget
    rank_ceiling: RankSpeed
    reduction: Reduction
    grade: Grado = Grado.NON_NOTO
    d_obiettivo: Awaited = ATTESA_DATO

    # The cycle before. The first cycle has none, so nothing changes in it.
    started: bool = False
    last_s: Distance = 0
    last_route: Itinerario = Itinerario.INDEFINITO
    last_dati_rsc: bool = False
    last_code: Codice = Codice.AC
    last_situation: Situation = Situation()
    last_data: OtherTrainData = OtherTrainData()

    def step(self, now: Inputs) -> Outputs:
        self.update_targets(now)
        self.update_ceilings(now)

        situation = wire(Situation, now)
        changed = self.started and situation != self.last_situation
        data = wire(OtherTrainData, now)
        outdated = changed or (self.started and data != self.last_data)
        code_changed = self.started and now.codice_rsc is not self.last_code
        self.started = True
        self.last_situation = situation
        self.last_data = data
        self.last_code = now.codice_rsc

        config = self.config
        new_plan = has_ceilings_packet(now) or now.rigenera_piano_linea
        packet = has_grade_packet(now) or has_reduction_packet(now)
        grade_ahead = self.grade_target.grade
        any_grade = self.grade is not Grado.NON_NOTO or grade_ahead is not Grado.NON_NOTO
        by_rank = not self.on_test_run(now)
        by_grade = now.modo_operativo not in (Modo.RSC, Modo.CMT_RSC)  # UC5.45, UC5.62
        return Outputs(
            obiettivo_rango=self.aim(self.rank_target.rank.speed, self.rank_target.target, by_rank),
            obiettivo_gdf=self.aim(
                config.pgos(grade_ahead, now.ppf), self.grade_target.target, by_grade
            ),
            tetto_rango=self.ceiling(self.rank_ceiling.speed, by_rank),
            tetto_gdf=self.ceiling(config.pgos(self.grade, now.ppf), by_grade),
            tetto_riduzione=self.ceiling(self.reduction.speed, self.reduction.in_force.is_active),
            tx=config.tpdc_cmt + config.t + config.k * now.lfrencalc // (200 * METRE),
            gdf_variazione=self.grade_target.arrived_at,
            attiva_kr=self.grade_target.arrived or new_plan or changed or code_changed,
            attiva_pgos=packet or new_plan or (outdated and any_grade),
        )

    def update_targets(self, now: Inputs) -> None:
        """Dati_RSC changing runs Algoritmo 2-4 (UC5.44), but not Algoritmo 2-2 (UC5.37)."""
        run = now.s - self.last_s
        self.d_obiettivo = known_or(now.d_obiettivo, counted_down(self.d_obiettivo, run))  # UC5.30
        ahead = Route(now.qitinerario, self.d_obiettivo, now.dati_rsc)
        news = now.qitinerario is not self.last_route or now.d_obiettivo != NON_NOTO
        self.rank_target.update(now, run, ahead, news)
        self.grade_target.update(now, run, ahead, news or now.dati_rsc != self.last_dati_rsc)
        self.last_s = now.s
        self.last_route = now.qitinerario
        self.last_dati_rsc = now.dati_rsc

    def update_ceilings(self, now: Inputs) -> None:
        if now.reset_piano_linea:  # V3A5.8
            self.rank_ceiling.forget()
            self.grade = Grado.NON_NOTO
        if now.rigenera_piano_linea:  # V3A5.40
            self.rank_ceiling.regenerate(now.rango)
        self.rank_ceiling.store(now.v_rango_attuale, now.rango)
        if now.g_gdf_attuale is not Grado.NON_NOTO:
            self.grade = now.g_gdf_attuale
        self.reduction.update(now)

    def on_test_run(self, now: Inputs) -> bool:
        """The waiver of the two rank constraints (UC5.39, UC5.59)."""
        return (
            self.config.r is Regime.PROVA
            and now.rp
            and now.pdc == 2
            and now.modo_operativo is Modo.CMT_RSC
        )

    def ceiling(self, speed: int, supervised: bool) -> Constraint:
        """UC5.59, UC5.62, UC5.66."""
        if not supervised or speed in (NON_NOTO, NESSUN_VINCOLO):
            return Constraint()
        return Constraint(speed, speed + self.config.m_op1, speed + self.config.m_op2)

    def aim(self, speed: int, target: Target, supervised: bool) -> TargetConstraint:
        """Tabelle 2-1 and 2-2 (UC5.39, UC5.45)."""
        speeds = self.ceiling(speed, supervised and target.placed())
        if speeds == Constraint():
            return TargetConstraint()
        return wire(TargetConstraint, speeds, distanza=target.remaining, pendenza=target.gradient)
