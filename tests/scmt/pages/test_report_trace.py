"""The page of a trace, and the diagrams that it shares with the evidence page."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs.model import spec, values
from proofs.model.signals import BOOLEAN, Domain, Interface, Signal, choice_of
from proofs.model.trace import Trace
from proofs.verdicts.results import Example
from scmt.pages import columns, timing
from scmt.pages.trace_page import write_trace_page

NONE = -7
SPEED = Domain(unit="km/h", scale=10, low=0, names=((NONE, "Nessun Vincolo"),))
TOY = Interface(
    "toy",
    (Signal("button", (), BOOLEAN, 0), Signal("v", (), SPEED, 0)),
    (Signal("state", (), choice_of("ABC"), 0), Signal("Tetto_Rango", (), SPEED, NONE)),
    (),
)
QUIET = ((0, 0), (0, NONE))


def diagram_of(cycles, marked=()):
    return timing.of_run(TOY, columns.condensed(TOY.signals, cycles), marked)


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(0, 2), st.integers(-1, 50)), min_size=1, max_size=70))
def test_columns_cover_the_run_and_keep_every_state_and_extreme(drawn):
    cycles = [((0, 0), (state, NONE if limit < 0 else limit)) for state, limit in drawn]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(columns, "MOST_COLUMNS", 4)
        found = columns.condensed(TOY.signals, iter(cycles))
    assert len(found) <= 4
    assert [n for column in found for n in range(column.start, column.end)] == [*range(len(cycles))]
    for column in found:
        states, limits = zip(*(out for _, out in cycles[column.start : column.end]), strict=True)
        plain = sorted(set(limits) - {NONE})
        assert set(column.cells[2]) == set(states)
        assert set(column.cells[3]) == {*plain[:1], *plain[-1:]} | ({NONE} & set(limits))


def test_one_odd_cycle_in_a_long_run_is_drawn_where_it_happened():
    odd = ((1, 1800), (1, 600))
    diagram = diagram_of((odd if n == 25_000 else QUIET for n in range(100_000)), [25_000])
    state, button, _, _ = diagram.lanes
    rise, fall = map(float, re.fullmatch(r"M0 100H(.+)V0H(.+)V100H100", button.path).groups())
    assert 24.8 < rise <= 25 < fall < 25.2
    assert [box.text for box in state.boxes] == ["A", "A, B", "A"]
    speed, ceiling = diagram.plots[0].series
    assert diagram.plots[0].grid[-1] == (0, "200")
    assert "V10H" in speed.path
    assert ceiling.path == f"M{rise} 70H{fall}"
    assert [band.left for band in diagram.bands if band.style == "mark"] == [25]


def test_one_cycle_at_zero_in_a_long_run_is_drawn():
    diagram = diagram_of(((int(n != 5_000), 0), (0, NONE)) for n in range(10_000))
    assert re.search(r"H50(\.\d+)?V100", diagram.lanes[1].path)


def test_a_swing_that_repeats_in_every_column_is_not_drawn_as_a_level():
    diagram = diagram_of(((n % 2, 1800 * (n % 2)), (0, NONE)) for n in range(2000))
    assert diagram.plots[0].series[0].path.count("V") == 1000
    assert [(box.style, box.width) for box in diagram.lanes[1].boxes] == [("mixed", 100)]


def test_marks_that_crowd_share_a_flag():
    flags = diagram_of([QUIET] * 1000, [100, 101, 102, 900]).flags
    assert [(flag.number, flag.count) for flag in flags] == [(1, 3), (4, 1)]


def test_a_witness_folds_idle_cycles_and_marks_the_last():
    rows, outputs = ((1, 0),) * 201, (*[(0, NONE)] * 200, (2, NONE))
    example = Example(TOY, Trace({}, rows), outputs, True, ("button", "state"), ())
    diagram = timing.of_example(example, "failing", "fails")
    assert diagram.ticks == [(0, "0.0"), (25, "0.1"), (50, "19.9"), (75, "20.0")]
    bands = [(band.left, band.text) for band in diagram.bands if band.text]
    assert bands == [(25, "198 cycles"), (75, "fails")]
    assert [(box.left, box.text) for box in diagram.lanes[0].boxes] == [(0, "A"), (75, "C")]


def test_a_simulation_shows_states_and_the_brake_first_and_then_one_plot(scmt, tmp_path):
    assert scmt("simulate", "signal_passed_at_danger", "--out", tmp_path / "t.html")[0] == 0
    page = (tmp_path / "t.html").read_text(encoding="utf-8")
    first, motion = page[page.index("<main>") :].split("<h2>Motion</h2>")
    lanes = re.findall(r'<div class="name" title="[^"]*">([^<]*)', first)
    assert lanes[-4:] == ["Stato_TT", "Freno_Emergenza", "train_trip.Proc_Emerg", "TT"]
    plot = motion[motion.index('aria-label="Speed') : motion.index("</figure>")]
    drawn = dict(re.findall(r'<path class="([^"]*)" d="([^"]*)"', plot))
    assert list(drawn) == ["braking", "true", "own"]
    assert drawn["true"].startswith("M0 25H")  # 60 km/h, on an axis up to 80
    assert drawn["braking"].startswith(f"M{100 * 121 / 701:.2f} 0H")  # from t = 12.1 s


def test_the_true_speed_is_that_of_its_own_cycle_and_is_drawn_with_the_limits(tmp_path):
    cycles = [((0, 100), (0, 300))] * 2
    write_trace_page(tmp_path / "t.html", TOY, {}, cycles, "Toy", true_speeds=[-10, 20])
    page = (tmp_path / "t.html").read_text(encoding="utf-8")
    plot = page[page.index('aria-label="Speed') :]  # from -10 to 40 km/h
    assert re.findall(r'<path class="([^"]*)" d="([^"]*)"', plot) == [
        ("true", "M0 100H50V40H100"),
        ("own", "M0 60H100"),
        ("rank", "M0 20H100"),
    ]


@pytest.mark.parametrize(
    ("block", "brake"), [("supervision", "Freno_Emergenza"), ("train_trip", "Proc_Emerg")]
)
def test_a_brake_that_never_comes_on_still_has_its_lane(block, brake):
    interface = spec.interface(block)
    cycle = [tuple(s.default for s in side) for side in (interface.inputs, interface.outputs)]
    diagram = timing.of_run(interface, columns.condensed(interface.signals, [cycle] * 3), [])
    assert [lane.name for lane in diagram.lanes][-2:] == ["Stato_TT", brake]


def test_marks_may_be_added_while_the_run_is_read(tmp_path):
    marks = []

    def cycles():
        yield from [QUIET] * 20
        marks.append((15, "late news"))

    write_trace_page(tmp_path / "t.html", TOY, {}, cycles(), "Toy", marks)
    assert "1.5</td><td>late news" in (tmp_path / "t.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("length", [0, 1])
def test_the_shortest_runs_have_a_page_with_their_configuration(tmp_path, length):
    interface = spec.interface("train_trip")
    cycle = [tuple(s.default for s in side) for side in (interface.inputs, interface.outputs)]
    longest = values.parse(interface.parameters[1].domain, "4.5")
    config = interface.defaults() | {"T_funzione_max": longest}
    write_trace_page(tmp_path / "t.html", interface, config, [cycle] * length, "Short")
    page = (tmp_path / "t.html").read_text(encoding="utf-8")
    assert f"{length} cycle" in page
    assert 'class="set"><span>T_funzione_max</span> <span>4.5 s' in page


def test_a_run_that_breaks_off_leaves_the_old_page(tmp_path):
    def cycles():
        yield QUIET
        raise ValueError("a bad row")

    path = tmp_path / "t.html"
    path.write_text("old")
    with pytest.raises(ValueError, match="a bad row"):
        write_trace_page(path, TOY, {}, cycles(), "Toy")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
