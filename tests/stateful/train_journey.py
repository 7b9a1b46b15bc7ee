"""A hypothesis state machine that drives the simulated train through the whole unit."""

from collections.abc import Callable, Sequence

from hypothesis import strategies as st
from hypothesis.stateful import initialize, precondition, rule

from machines.odometry.signals import Guasto
from machines.vocabulary import Codice, Modo
from proofs.files.config import settings_of
from proofs.model import spec
from sim.train.actions import coded
from sim.train.physics import Motion, Profile, Vehicle
from sim.train.train import BLOCK, KMH_PER_M_S, Train
from tests.stateful.bench import UnitBench
from tests.stateful.journey import Journey, step
from tests.stateful.strategies import Values, complete, is_valid, some_of, value_in


def among(*values: object) -> st.SearchStrategy[object]:
    return st.sampled_from(values)


# A cycle on python-statemachine takes milliseconds, so the train is nimble and the timers short.
NIMBLE = Vehicle(acceleration=4, service_brake=3, emergency_brake=4, brake_delay=0.2, recovery=0.5)
SHORT = {
    "Accelerazione_max": among(5, 1.5),
    "dr_B": among(4, 4, 0.08),
    "IG1": among(80, 20, 200),
    "errodo": among(0, 1),
    "T_filtro_anomalie": among(0.1, 0.3),
    "Tmin_odo_warning": among(0.1, 0),
    "T_Ico_odo_warning": among(0.1, 0.4),
    "Tmin_odo_fail": among(20, 0.8),
    "T_anomalia_dinamica": among(0.3, 3.5),
    "Stot_Manut": among(0, 1),
    "Stot_iniziale": among(0.999, 0),
    "Param_TF_v": among(3, 5),
    "Param_TF_s": among(0.1, 0.5),
    "T_funzione_min": among(0.1, 0.2),
    "T_funzione_max": among(0.3, 0.5),
    "Riarmo": among("SI", "SI", "NO"),
    "Tipo_Riarmo": among("Manuale", "Automatico"),
}
_LINE = spec.interface("line").inputs
CONFIGS = st.builds(
    lambda short, free: free | settings_of((k, v, k) for k, v in short.items()).values,
    st.fixed_dictionaries(SHORT),
    some_of((p for p in spec.interface(BLOCK).parameters if not p.switch), 3),
).filter(lambda config: is_valid(BLOCK, config))
LINE_PACKETS = some_of((s for s in _LINE if s.event), 10)
TRAIN_DATA = some_of((s for s in _LINE if not s.event and s.name != "s"), 3)
REDUCTIONS = st.fixed_dictionaries(
    {s.name: value_in(s.domain) for s in _LINE if "RIDOTTA" in s.name}
)
PERMISSIONS = some_of(
    (s for s in spec.interface(BLOCK).inputs if s.name.startswith(("Inib", "Modalita", "Aggior"))),
    2,
)
MODES, CODES, FAULTS = ([member.value for member in kind] for kind in (Modo, Codice, Guasto))
CHANNELS = ("CHA1", "CHB1", "CHA2", "CHB2")
FEW = st.integers(1, 6)  # cycles
PATIENCE = 20  # cycles


class TrainJourney(Journey):
    """Every cycle of every rule runs on a `UnitBench`, which does the asserting."""

    @initialize(config=CONFIGS, kmh=among(10, 0, 120), gradient=among(0, -35, 20))
    @step
    def power_on(self, config: Values, kmh: float, gradient: float) -> None:
        config = complete(BLOCK, config | dict(self.setup.fixed))
        self.bench = UnitBench(config, as_written=self.setup.as_written)
        self.reached = self.bench.reached
        self.train = Train(Motion(NIMBLE, Profile((0,), (gradient,)), kmh / KMH_PER_M_S), config)

    def run(self, cycles: int = 1, until: Callable[[], object] = lambda: False) -> None:
        for _ in range(cycles):
            self.cycles += 1
            self.train.obey(self.bench.step(self.train.sense()))
            if until():
                break

    def give(self, **inputs: str) -> None:
        self.train.give(coded(**inputs))
        self.run()

    # The driver

    @rule(kmh=st.integers(5, 160), cycles=FEW)
    @step
    def accelerate(self, kmh: int, cycles: int) -> None:
        self.train.drive_at(kmh)
        self.run(cycles)

    @precondition(lambda self: not self.setup.as_written)
    @rule(cycles=among(15, 45, 45, 210))
    @step
    def carry_on(self, cycles: int) -> None:
        """Long enough for the long timers and distances."""
        self.run(cycles)

    @rule()
    @step
    def brake(self) -> None:
        self.train.drive_at(0)
        self.run(PATIENCE, until=lambda: self.train.outputs["v"] == 0)

    @rule(kmh=among(1.5, 0.5, None))
    @step
    def creep(self, kmh: float | None) -> None:
        self.brake()
        self.train.wanted = kmh and kmh / KMH_PER_M_S
        self.run(8, until=lambda: self.train.outputs["Errore_Roll_Away"])

    @rule(cycles=FEW)
    @step
    def press_ric(self, cycles: int) -> None:
        self.train.give(coded(P_RIC="1"))
        self.run(cycles)
        self.give(P_RIC="0")

    @rule()
    @step
    def await_recovery(self) -> None:
        if self.train.outputs["Freno_Emergenza"]:
            self.run(PATIENCE, until=lambda: self.train.inputs.get("Fine_Rec_Emerg"))
        self.run()

    @rule(mode=st.sampled_from(MODES), code=st.sampled_from(CODES))
    @step
    def change_mode_and_code(self, mode: str, code: str) -> None:
        self.give(Modo_Operativo=mode, Codice_RSC=code)

    # The line

    @rule(inputs=st.one_of(LINE_PACKETS, REDUCTIONS, TRAIN_DATA, PERMISSIONS))
    @step
    def receive(self, inputs: Values) -> None:
        self.train.give(inputs)
        self.run()

    @rule(reduction=REDUCTIONS)
    @step
    def cross_a_reduction(self, reduction: Values) -> None:
        self.receive(reduction)
        self.give(V_RIDOTTA_ATTUALE="No Limiti")

    @rule(
        tip=among("Segnale", "Linea", "TAG"),
        distances=st.lists(among("Neutro", "50", "0", "1", "Non Noto"), min_size=1, max_size=2),
        in_sequence=among("1", "0"),
    )
    @step
    def read_pis(self, tip: str, distances: list[str], in_sequence: str) -> None:
        for distance in ("50", *distances):
            self.give(TIP=tip, DAPP=distance, TOLL="0.1", Sequenza_OK=in_sequence)

    @rule()
    @step
    def read_a_tag_without_dapp(self) -> None:
        self.give(TIP="Linea", DAPP="50")
        self.give(TIP="TAG")

    @rule(signals=among(1, 2, 0), then_wait=among(True, False))
    @step
    def miss_a_pi(self, signals: int, then_wait: bool) -> None:
        """Each signal that follows announces another PI that does not come."""
        self.be_shunted()
        self.give(TIP="Linea", DAPP="0", Modalita_SSC="SSC")
        self.run()
        for _ in range(signals):
            self.give(TIP="Segnale", DAPP="0", Sequenza_OK="1")
            self.run()
        if then_wait:
            self.await_recovery()

    @rule(
        mode=among("CMT+RSC", "RSC", "CMT"),
        cause=among("consistenti", "parziali", "code lost"),
        stages=st.integers(0, 3),
        upset=among("mode", "shunt", None),
    )
    @step
    def pass_a_signal_at_danger(self, mode: str, cause: str, stages: int, upset: object) -> None:
        """Goes some way through the recovery, which may then be upset."""
        self.be_shunted()
        self.give(Modo_Operativo=mode, Codice_RSC="75")
        if cause == "code lost":
            self.give(Codice_RSC="AC")
        else:
            self.give(Q_CONSISTENZA=cause, V_ESECUZIONE="0")
        if stages >= 1:
            self.brake()
        if stages >= 2:
            self.await_recovery()
        if stages >= 3:
            self.press_ric(2)
        if upset == "shunt":
            self.be_shunted()
        elif upset == "mode":
            self.give(Modo_Operativo="Manovra")

    # Faults

    @rule()
    @step
    def be_shunted(self) -> None:
        """Another vehicle pushes the train, whatever its brake does."""
        self.train.motion.speed = max(self.train.motion.speed, 8 / KMH_PER_M_S)
        self.run()

    @rule(
        channels=st.lists(st.sampled_from(CHANNELS), min_size=1, max_size=4, unique=True),
        fault=st.sampled_from(FAULTS[1:]),
        cycles=FEW | st.just(12),
    )
    @step
    def disturb_channels(self, channels: list[str], fault: str, cycles: int) -> None:
        self.train.give(coded(**dict.fromkeys(channels, fault)))
        self.run(cycles)
        self.give(**dict.fromkeys(channels, "ok"))

    @rule(
        axles=among((1, 2), (1,), (2,)),
        spins=among((3, 0), (0.7,), (1.2,), (0, 3), (3, 0.5)),
    )
    @step
    def slip_and_slide(self, axles: Sequence[int], spins: Sequence[float]) -> None:
        self.be_shunted()
        for spin in (1, *spins, 1):
            for axle in axles:
                self.train.axles[axle].spin = spin
            self.run(2)

    @precondition(lambda self: not self.setup.as_written)
    @rule(
        axles=among((1, 2), (1,), (2,)), spin=among(0, 0.5, 0.9, 1.1, 2), cycles=among(12, 45, 80)
    )
    @step
    def lose_adhesion(self, axles: Sequence[int], spin: float, cycles: int) -> None:
        for each, lasting in ((spin, cycles), (1, 2)):
            for axle in axles:
                self.train.axles[axle].spin = each
            self.run(lasting)
