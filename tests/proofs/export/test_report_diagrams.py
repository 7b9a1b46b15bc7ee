"""State diagrams: their arrows, the words of their guards, and their layout."""

import random
import re
from itertools import pairwise
from xml.etree import ElementTree

import pygraphviz
import pytest

from proofs.export import guards
from proofs.export.diagrams import diagrams
from proofs.export.dot import dot, dot_for_page
from proofs.files.config import settings_from
from proofs.lifter.machine import lift
from proofs.model import spec, terms
from proofs.model.model import BEFORE, CONFIG
from proofs.model.system import system_of
from proofs.verdicts.setting import fixed_for

BLOCKS = [block for block in spec.BLOCKS if lift(block).own_charts and block != spec.UNIT]


def drawn(block, config=""):
    machine = lift(block)
    fixed = fixed_for(machine.interface, settings_from(config, "x").values)
    return {d.chart.path: d for d in diagrams(machine, machine.own_charts, fixed)}


def conditions(diagram):
    return [" ".join(" ".join(arrow.condition).split()) for arrow in diagram.arrows]


def test_a_diagram_follows_the_readings_in_force():
    default = drawn("train_trip")[""]
    assert [t.guard for t in default.left_out] == ["dropped", "dropped"]
    assert [arrow.guard for arrow in default.arrows[1:3]] == ["standstill", "not standstill"]
    assert conditions(default)[0].endswith("and not Inib_TT_RSC and not Inib_TT_CMT")
    assert conditions(default)[4] == (
        "TF and not P_RIC and Modo_Operativo != Gestione_Errori"
        " and before.held >= T_funzione_min and before.held <= T_funzione_max"
    )
    other = drawn("train_trip", 'inactive_mode = "reset"\ntrip_inhibition = "both"')[""]
    assert other.left_out == []
    assert other.arrows[1].guard == "standstill and not dropped"
    assert conditions(other)[0].endswith("and (not Inib_TT_RSC or not Inib_TT_CMT)")
    assert conditions(other)[5].startswith("Modo_Operativo not in (RSC, RSCe, ")


@pytest.mark.parametrize(
    ("block", "config", "chart", "state"),
    [
        ("appointment", 'Riarmo = "NO"', "riarmo", "braking"),
        ("odometry", 'Vis_Ico_odo_warning = "NO"', "delta_v", "icon_on"),
        ("supervision", 'Riarmo = "NO"', "brake.appointment", "recovering"),
    ],
)
def test_no_arrow_leaves_a_state_that_the_configuration_rules_out(block, config, chart, state):
    assert drawn(block)[chart].left_out == []
    diagram = drawn(block, config)[chart]
    assert diagram.arrows == []
    assert state in diagram.unreached


def test_a_guard_that_is_handed_a_record_is_written_in_the_signals_behind_it():
    found = drawn("supervision")
    assert conditions(found["brake.trip"])[0] == "train_trip.Proc_Emerg"
    errors = "Errore_Roll_Away or Errore_appuntamento_SSC or Errore_Canale_odometrico"
    assert conditions(found["brake.error"])[0] == errors
    assert conditions(drawn("appointment")["riarmo"])[2].endswith("<= 150 m and not TF")


def named_values(machine, chart, cycle, then):
    """What each name in a condition stands for, as the page explains it."""
    found = {name.removeprefix(CONFIG): value for name, value in cycle.items()}
    found |= {name: then(term) for name, term in machine.outputs.items()}
    for path, variable in machine.state.items():
        signals = {s.name: terms.var(s.name, s.domain.is_bool) for s in machine.interface.inputs}
        copies = [n for n, term in (signals | machine.outputs).items() if term is variable.next]
        short = path.removeprefix(chart.variable.removesuffix("state")).removeprefix("machine.")
        found |= {BEFORE + name: cycle[path] for name in (path, short, *copies)}
    for other in machine.charts:
        now = other.states[then(machine.state[other.variable].next)]
        found |= {f"{other.path}.{state}.is_active": state == now for state in other.states}
    return found


def value_of(lines, names, definitions):
    def look_up(name):
        if name not in names:
            names[name] = value_of(definitions[name], names, definitions)
        return names[name]

    words = r"\b(?!(?:and|or|not|in|if|else|min|max|abs|True|False)\b)[A-Za-z][\w.]*"
    return eval(re.sub(words, r"look_up('\g<0>')", " ".join(lines).strip()), {"look_up": look_up})


@pytest.mark.parametrize("block", BLOCKS)
def test_the_words_of_every_guard_mean_what_is_proved(block, monkeypatch):
    monkeypatch.setattr(guards, "_constant", lambda term, _: f"({term.value})")
    machine, chance = lift(block), random.Random(1)
    system, fixed = system_of(machine), fixed_for(machine.interface, {})
    found, outcomes = drawn(block).values(), []

    def some(domain):
        if not domain.is_number:
            return chance.randint(domain.low, domain.high)
        size = chance.choice((2, 40, 5_000, 200_000))
        return chance.choice([0, *(n for n, _ in domain.names), *chance.choices(range(size), k=3)])

    for _ in range(60):
        cycle = {n: some(system.domain(n)) for n in (*system.inputs, *system.parameters)}
        kept = {(v.next, v.initial): some(v.domain) for v in machine.state.values()}
        cycle |= {name: kept[v.next, v.initial] for name, v in machine.state.items()}
        cycle |= {CONFIG + name: value for name, value in fixed.items()}
        given = {n: terms.constant(v, system.domain(n).is_bool) for n, v in cycle.items()}
        put_in = terms.Substitution(given.get)
        for diagram in found:
            chart = diagram.chart
            names = named_values(machine, chart, cycle, lambda term, f=put_in: f(term).value)
            for arrow in diagram.arrows:
                if arrow.transition.source == chart.states[cycle[chart.variable]]:
                    outcomes.append(value_of(arrow.condition, names, dict(diagram.definitions)))
                    assert outcomes[-1] == put_in(arrow.transition.enabled).value, arrow
    assert set(outcomes) == {False, True}


def crossed_labels(graph):
    """The lines of text that some arrow runs through. A letter is about half as wide as high."""
    svg = ElementTree.fromstring(pygraphviz.AGraph(string=graph).draw(format="svg", prog="dot"))
    points = []
    for path in svg.iterfind(".//{*}g[@class='edge']/{*}path"):
        knots = [
            complex(*map(float, p)) for p in re.findall(r"(-?[\d.]+),(-?[\d.]+)", path.get("d"))
        ]
        for start, step in ((n, t / 60) for n in range(0, len(knots) - 1, 3) for t in range(61)):
            curve = knots[start : start + 4]
            while curve[1:]:
                curve = [a + (b - a) * step for a, b in pairwise(curve)]
            points += curve
    return [
        text.text
        for text in svg.iterfind(".//{*}text[@text-anchor='middle']")
        for x, y, size in [[float(text.get(key)) for key in ("x", "y", "font-size")]]
        if any(
            abs(p.real - x) < size * len(text.text.strip()) / 4 and 0 < y - p.imag < 0.7 * size
            for p in points
        )
    ]


def test_a_crossed_label_is_noticed():
    assert crossed_labels('digraph { a -> b [headlabel="cut", labeldistance=2, labelangle=0] }')


@pytest.mark.parametrize(
    ("block", "config"), [*((b, "") for b in BLOCKS), ("train_trip", 'inactive_mode = "reset"')]
)
def test_no_arrow_crosses_a_label(block, config):
    for diagram in drawn(block, config).values():
        assert crossed_labels(dot_for_page(diagram)) == []
    if not lift(block).uses:
        fixed = fixed_for(spec.interface(block), settings_from(config, "x").values)
        assert crossed_labels(dot(lift(block), fixed)) == []


def test_the_exported_graph_has_the_arrows_in_force_and_a_note_with_their_conditions():
    machine = lift("train_trip")
    graph = pygraphviz.AGraph(string=dot(machine, fixed_for(machine.interface, {})))
    assert not any("dropped" in edge.attr["label"] for edge in graph.edges())
    assert (
        "Modo_Operativo != Gestione_Errori" in graph.get_node("machine.state.#guards").attr["label"]
    )
    assert "inactive_mode == reset" in dot(machine)
