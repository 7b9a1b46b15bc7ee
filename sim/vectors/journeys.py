"""Plausible journeys from the simulated train, as the inputs of any one block."""

import random
from collections.abc import Iterator, Mapping

from machines.quantities import KMH, METRE, SECOND
from proofs.files.config import Settings
from proofs.model import spec
from sim.train.actions import coded
from sim.train.physics import Profile, Vehicle
from sim.train.scenario import Action, Scenario, Trigger
from sim.train.simulation import Simulation
from sim.train.train import BLOCK
from sim.vectors.run import Run

LEG = 60 * SECOND


def journey(run: Run, rng: random.Random, cycles: int) -> None:
    """Adds a simulated journey of so many cycles to the run.

    The train runs in a closed loop with the whole unit. The block gets the inputs that it would
    get inside that unit.
    """
    unit, model = spec.interface(BLOCK), run.model
    actions = tuple(a for leg in range(cycles // LEG + 1) for a in _leg(leg * LEG, rng))
    inputs = coded(Modo_Operativo="CMT+RSC", Codice_RSC="270", Ora="22:59:00", LFrenCalc="350")
    slope = Profile((0.0,), (rng.uniform(-12, -6),))
    scenario = Scenario("", cycles, Settings(), Vehicle(recovery=2), 0, slope, inputs, actions)
    simulation = Simulation(scenario, unit.defaults() | dict(model.config))
    places = {signal.name: n for n, signal in enumerate(unit.signals)}
    for given, outputs in simulation.cycles():
        values = given + outputs
        run.apply_rounded(tuple(int(values[places[s.name]]) for s in model.inputs))


def _leg(start: int, rng: random.Random) -> Iterator[Action]:
    """Yields one leg, from stop to stop, in which one thing goes wrong.

    That is a signal at danger, a missed PI, a roll-away or a lost code.
    """

    def at(second: float, inputs: Mapping[str, int] = {}, speed: float | None = None) -> Action:
        return Action("", "", Trigger(cycle=start + int(second * SECOND)), inputs, speed)

    limit = rng.randrange(30, 120, 5) * KMH
    ahead = {f"V_RANGO_{rank}_VARIAZIONE": limit + n * 5 * KMH for n, rank in enumerate("ABCP")}
    ahead |= {f"V_RANGO_{rank}_ATTUALE": limit + 30 * KMH for rank in "ABCP"}
    ahead |= {name: rng.randrange(30, 120) * METRE for name in ("D_RANGO", "D_GDF", "D_OBIETTIVO")}
    ahead |= coded(
        Q_ITINERARIO_RANGO=rng.choice(("Qualunque", "CT")),
        Q_ITINERARIO_GDF=rng.choice(("Qualunque", "DV")),
        G_GDF_VARIAZIONE=rng.choice(("I", "III", "VII")),
        QItinerario=rng.choice(("CT", "DV", "Indefinito")),
        V_RIDOTTA_ATTUALE="No Limiti" if start // LEG % 3 == 2 else "60",
        T_INIZIO_RIDOTTA="23:00",
        T_FINE_RIDOTTA="05:00",
    )
    signal = coded(TIP="Segnale", Q_CONSISTENZA="consistenti", V_ESECUZIONE="60")
    mishap = start // LEG % 4
    yield at(1, coded(Codice_RSC="180"), rng.randrange(30, 45))
    yield at(6, ahead | coded(TIP="Linea", DAPP="40" if mishap == 1 else "400", TOLL="10"))
    yield at(14, coded(Codice_RSC="75"))
    yield at(rng.uniform(18, 24), signal | (coded(V_ESECUZIONE="0") if mishap == 0 else {}))
    yield at(25, coded(Codice_RSC="AC" if mishap == 3 else "120"), 0)
    lamp = Trigger(start, output=("L_RIC", 1), after=SECOND)
    yield Action("", "", lamp, {"P_RIC": 1}, duration=SECOND)
    if mishap == 2:
        yield at(46, speed=2.5)
