"""Reads what happens in a scenario: the line's packets, the driver's actions and the faults."""

from collections.abc import Iterator, Mapping

from machines.quantities import METRE, PER_MILLE
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.model.signals import BOOLEAN, choice_of, require
from proofs.model.values import parse, show, show_with_unit
from sim.train import ranges
from sim.train.physics import Profile
from sim.train.scenario import Action, Trigger
from sim.train.table import Table
from sim.train.train import BLOCK

TRIGGERS = ("time", "at", "when", "after")
AXLES = choice_of(("1", "2", "both"))
NOTICE = 1000 * METRE


def actions_of(root: Table, profile: Profile) -> Iterator[Action]:
    """Yields the actions of a scenario: its limits, signals, PIs, driver's actions and faults."""
    yield from _limits(root.tables("limit", ("at", "speed", "notice")), profile)
    for table in root.tables("signal", ("at", "speed", "missed"), inputs=True):
        speed = show(ranges.SPEED, table.steps("speed", ranges.SPEED))
        packet = coded(TIP="Segnale", Q_CONSISTENZA="consistenti", V_ESECUZIONE=speed)
        yield _point(table, "signal at danger" if speed == "0" else "signal", packet)
    for table in root.tables("pi", ("at", "missed"), inputs=True):
        yield _point(table, "PI", coded(TIP="Linea"))
    for table in root.tables("driver", (*TRIGGERS, "speed", "coast", "press_ric"), inputs=True):
        yield _driver(table)
    keys = (*TRIGGERS, "duration", "slide", "slip", "axle")
    for table in root.tables("fault", keys, inputs=True):
        yield _fault(table)


def coded(**texts: str) -> dict[str, int]:
    """Returns the values of signals as integers, from their texts as a trace spells them."""
    domains = {signal.name: signal.domain for signal in spec.interface(BLOCK).signals}
    return {name: parse(domains[name], text) for name, text in texts.items()}


def in_order(tables: list[Table]) -> dict[int, Table]:
    """Returns entries by their position `at` in millimetres, in rising order.

    Each holds from its position onwards, so two at the same position are refused.
    """
    found: dict[int, Table] = {}
    for table in tables:
        at = table.steps("at", ranges.POSITION)
        if at in found:
            raise table.error("at", f"another {table.name} begins here, at {found[at].place}.")
        found[at] = table
    return dict(sorted(found.items()))


def _limits(tables: list[Table], profile: Profile) -> Iterator[Action]:
    """The unit stores one rank target, so a limit is announced no earlier than the last begins."""
    previous = 0
    for at, table in in_order(tables).items():
        speed = table.steps("speed", ranges.SPEED)
        limit = f"limit of {show_with_unit(ranges.SPEED, speed)}"
        start = max(previous, at - table.steps("notice", ranges.POSITION, NOTICE))
        if start < at:
            packet = {f"V_RANGO_{rank}_VARIAZIONE": speed for rank in "ABCP"}
            packet |= coded(Q_ITINERARIO_RANGO="Qualunque") | {"D_RANGO": at - start}
            gradient = profile.lowest(start / METRE, at / METRE)
            packet["G_PENDENZA_DRANGO"] = round(gradient * PER_MILLE)
            text = f"Line: {limit} in {show_with_unit(ranges.POSITION, at - start)}"
            yield Action(text, table.place, Trigger(position=start / METRE), packet)
        packet = {f"V_RANGO_{rank}_ATTUALE": speed for rank in "ABCP"}
        yield Action(f"Line: {limit}", table.place, Trigger(position=at / METRE), packet)
        previous = at


def _point(table: Table, what: str, packet: Mapping[str, int]) -> Action:
    trigger = Trigger(position=table.number("at", ranges.POSITION))
    given = table.inputs()
    if table.steps("missed", BOOLEAN, 0):
        return Action(f"Fault: the {what} here is not read", table.place, trigger)
    return Action(_text("Line", [what], given), table.place, trigger, {**packet, **given})


def _driver(table: Table) -> Action:
    inputs = table.inputs()
    speed = table.number("speed", ranges.SPEED) if "speed" in table else None
    coast = bool(table.steps("coast", BOOLEAN, 0))
    press = table.steps("press_ric", ranges.DURATION, 0)
    if coast and speed is not None:
        raise table.error("coast", "give either speed or coast.")
    if press and inputs:
        raise table.error("press_ric", "give press_ric and inputs in separate entries.")
    parts = ["coasts"] if coast else []
    if speed is not None:
        parts.append(f"aims at {speed:g} km/h" if speed else "brakes to a stop")
    if press:
        parts.append(f"presses RIC for {show_with_unit(ranges.DURATION, press)}")
    if not parts and not inputs:
        raise table.error("speed", f"{table.name} needs speed, coast, press_ric or an input.")
    text = _text("Driver", parts, inputs)
    inputs |= {"P_RIC": 1} if press else {}
    return Action(text, table.place, _trigger(table), inputs, speed, coast, {}, press or None)


def _fault(table: Table) -> Action:
    inputs = table.inputs()
    spins: dict[int, float] = {}
    parts = []
    if "slide" in table and "slip" in table:
        raise table.error("slip", "give either slide or slip.")
    for kind, domain, sign in (("slide", ranges.SLIDE, -1), ("slip", ranges.SLIP, 1)):
        if kind in table:
            amount, axles = table.number(kind, domain), ((1,), (2,), (1, 2))
            chosen = axles[table.steps("axle", AXLES)]
            spins = dict.fromkeys(chosen, 1 + sign * amount / 100)
            parts.append(f"{amount:g} % {kind} on axle {' and '.join(map(str, chosen))}")
    if not spins and ("axle" in table or not inputs):
        raise table.error("axle", f"{table.name} needs slide or slip, or an input such as CHA1.")
    duration = table.steps("duration", ranges.DURATION, 0)
    text = _text("Fault", parts, inputs)
    text += f" for {show_with_unit(ranges.DURATION, duration)}" if duration else ""
    return Action(text, table.place, _trigger(table), inputs, None, False, spins, duration or None)


def _trigger(table: Table) -> Trigger:
    if not any(key in table for key in TRIGGERS[:3]):
        raise table.error("time", f"{table.name} needs time, at or when.")
    return Trigger(
        cycle=table.steps("time", ranges.TIME, 0),
        position=table.number("at", ranges.POSITION) if "at" in table else None,
        output=_condition(table) if "when" in table else None,
        after=table.steps("after", ranges.TIME, 0),
    )


def _condition(table: Table) -> tuple[str, int]:
    with table.reading("when") as text:
        name, equals, value = text.partition("=")
        output = require(name.strip(), spec.interface(BLOCK).outputs, "an output of the unit")
        if not equals and not output.domain.is_bool:
            raise BadInput(f'{output.name} is not on or off. Write "{output.name} = value".')
        return output.name, parse(output.domain, value, exact=True) if equals else 1


def _text(who: str, parts: list[str], inputs: Mapping[str, int]) -> str:
    domains = {signal.name: signal.domain for signal in spec.interface(BLOCK).inputs}
    given = [f"{name} = {show_with_unit(domains[name], value)}" for name, value in inputs.items()]
    return f"{who}: {', '.join(parts + given)}"
