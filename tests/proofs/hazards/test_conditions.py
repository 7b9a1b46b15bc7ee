import re

import pytest

from proofs.hazards.conditions import parse_condition
from proofs.hazards.evaluator import Evaluator
from proofs.lifter.machine import lift
from proofs.model import spec
from proofs.model.codegen import Program
from proofs.model.errors import BadInput
from proofs.model.model import Observer
from proofs.model.system import recording_of
from proofs.model.trace import Trace
from proofs.model.values import parse

ONBOARD = spec.interface("onboard")


def values_of(text, rows, config=None):
    """The condition in each cycle, by the observers and by the evaluator, which must agree."""
    condition = parse_condition(text, ONBOARD)
    trace = Trace(config or {}, tuple(map(row_of, rows)))
    system = recording_of(lift("onboard")).watched_by(Observer(condition.state, ()))
    found = [value for (value,) in Program(system, [condition.term]).run(trace)]
    assert found == Evaluator(ONBOARD, trace).truth(condition.formula)
    return found


def row_of(values):
    return tuple(
        parse(s.domain, str(values[s.name])) if s.name in values else s.default
        for s in ONBOARD.signals
    )


def holds(text, **values):
    return values_of(text, [values])[0]


@pytest.mark.parametrize(
    ("text", "true", "false"),
    [
        ("stato_tt == riarmo AND NOT TT", {"Stato_TT": "RIARMO"}, {"Stato_TT": "RIARMO", "TT": 1}),
        ("Modo_Operativo in (CMT+RSC, RSC)", {"Modo_Operativo": "CMT+RSC"}, {}),
        ('Codice_RSC == "120*" or Codice_RSC == 75', {"Codice_RSC": "75"}, {"Codice_RSC": "120"}),
        ("TIP == Avv.PL", {"TIP": "Avv.PL"}, {"TIP": "Avviso"}),
        ("TIP", {"TIP": "TAG"}, {}),
        ("TF == 1", {"TF": 1}, {}),
        ("2.5 < v <= Param_TF_v", {"v": 3}, {"v": 2.5}),
        ("s - before.s > 0.0005", {"s": 0.001}, {}),
        ("2 * v1d > v2d + 1", {"v1d": 1}, {"v1d": 0.5}),
        ("a < -0.1", {"a": -0.101}, {"a": -0.1}),
        ("Tetto_Rango < 50", {"Tetto_Rango": 40}, {"Tetto_Rango": "Nessun Vincolo"}),
        ('Tetto_Rango != "Nessun Vincolo"', {"Tetto_Rango": 40}, {}),
        ('Ora >= "22:00"', {"Ora": "22:00"}, {"Ora": "21:59:59"}),
        ("CHA1 != CHB1", {"CHA1": "rumore"}, {}),
        ("train_trip.Proc_Emerg", {"train_trip.Proc_Emerg": 1}, {"appointment.Proc_Emerg": 1}),
        ("v >= 100 km/h", {"v": 100}, {"v": 99.999}),
        ("v ≥ 10m/s", {"v": 36}, {"v": 35.999}),
        ("s > 1.5 km and s<1500002mm", {"s": 1500.001}, {"s": 1500}),
        ("Stot >= 2000 m", {"Stot": 2}, {"Stot": 1}),
        ("Stot >= 2", {"Stot": 2}, {"Stot": 1}),
        ("Stot > s", {"Stot": 1, "s": 999}, {"Stot": 1, "s": 1000}),
        ("Tx == 250 ms or Tx == 1 min", {"Tx": 60}, {"Tx": 250}),
        ("Tx == 250 ms", {"Tx": 0.25}, {"Tx": 60}),
        ("a < −0.1 m/s² and a > -1 m/s^2 and a != -0.5m/s2", {"a": -0.101}, {"a": -0.5}),
        ("G_PENDENZA_DGDF == -1.2 %", {"G_PENDENZA_DGDF": -12}, {"G_PENDENZA_DGDF": -1.2}),
        ("G_PENDENZA_DGDF < -12‰", {"G_PENDENZA_DGDF": -12.1}, {}),
        ("PPF > 120% and PPF < 122", {"PPF": 121}, {"PPF": 120}),
        ("v – 1 m/s > 5", {"v": 8.601}, {"v": 8.6}),
        ("v / 3 >= 1 KM/H", {"v": 3}, {"v": 2.999}),
        ("abs(v1d - v2d) > 2", {"v2d": 3}, {"v1d": 3, "v2d": 1}),
        ("min(v, v1d, 7) == 7", {"v": 8, "v1d": 9}, {"v": 8, "v1d": 6}),
        ("max(v - 5 km/h, 0) == 0", {"v": 4}, {"v": 6}),
        ("v * 0.1 s >= 1 m", {"v": 36}, {"v": 35.999}),
        ("v <= 1.2 m/s² * 0.1 s", {"v": 0.432}, {"v": 0.433}),
        ("v <= 2.5 km/h/s * 2 s", {"v": 5}, {"v": 5.001}),
        ("a >= 3.6 km/h/s and a <= 1 m/s/s", {"a": 1}, {"a": 0.999}),
        ("Impulsi_1 * 0.325 km/h == v", {"Impulsi_1": 3, "v": 0.975}, {"Impulsi_1": 3, "v": 1}),
        ("s / 0.1 s > 36 km/h", {"s": 1.001}, {"s": 1}),
        ("a <= 9.81 m/s² * 35 ‰", {"a": 0.343}, {"a": 0.344}),
        ("v <= 105 % * 100 km/h", {"v": 105}, {"v": 105.001}),
        ("s >= 72 km/h * 72 km/h / (2 * 0.5 m/s²)", {"s": 400}, {"s": 399.999}),
        ("v / 10 km/h > 2", {"v": 20.001}, {"v": 20}),
        ("G_PENDENZA_DGDF == 50 % * 20 ‰", {"G_PENDENZA_DGDF": 10}, {"G_PENDENZA_DGDF": 1}),
        ("s >= v * T_funzione_max", {"v": 36, "s": 30}, {"v": 36, "s": 29.999}),
        ("v >= 30 m / T_funzione_max", {"v": 36}, {"v": 35.999}),
        ("s / (T_funzione_min - T_funzione_max) <= -1 m/s", {"s": 2.7}, {"s": 2.699}),
        ("s / T_funzione_min + s / T_funzione_max >= 11 m/s", {"s": 3}, {"s": 2.999}),
        ("-max(v1d,2) == -3", {"v1d": 3}, {"v2d": 3}),
        ("v <= min(Tetto_Rango, 50)", {"Tetto_Rango": 40}, {"Tetto_Rango": "Nessun Vincolo"}),
        ("abs(Tetto_Rango) >= 0", {"Tetto_Rango": 0}, {"Tetto_Rango": "Nessun Vincolo"}),
        ("Tetto_Rango == Tetto_Gdf", {}, {"Tetto_Gdf": 1}),
        ("TF == (v < 3 km/h)", {"TF": 1}, {"TF": 1, "v": 3}),
        ("rose(TF) == 0", {}, {"TF": 1}),
        ('Ora >= "22:00" + 30 min', {"Ora": "22:30"}, {"Ora": "22:29:59"}),
        ("Ora - before.Ora <= 1 s", {"Ora": "00:00:01"}, {"Ora": "00:00:02"}),
        ("Tx > config.t", {"Tx": 1.001}, {"Tx": 1}),
        ("TF  # at rest\n and TT", {"TF": 1, "TT": 1}, {"TF": 1}),
        ("+".join(["v"] * 900) + ">900", {"v": 1.001}, {"v": 1}),
    ],
)
def test_a_condition_means_what_it_says(text, true, false):
    assert holds(text, **true)
    assert not holds(text, **false)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("Stato_T == RIARMO", "nearest valid name is Stato_TT"),
        ("Stato_TT == RIARMA", "nearest valid name is RIARMO"),
        ("Stato_TT = RIARMO", "column 10, '= RIARMO'. Compare with =="),
        ("Stato_TT", "Compare it with a value"),
        ("Stato_TT > 1", "is not a number"),
        ("v > s", "do not go together"),
        ("v * v > 1", "product of two variables. One factor"),
        ("t * v > 1 m", "product of two variables"),
        ("s / t > 1 km/h", "divides by a variable"),
        ("1 m / v > 1 s", "divides by a variable"),
        ("v / 0 s > 1 m/s²", "divides by zero"),
        ("v / (1 s - 1000 ms) > 1 m/s²", "divides by zero"),
        ("v * 0.1 s > 1 km/h", "m and km/h do not go together"),
        ("v * 1 m > 1 m", "m²/s and m do not go together"),
        ("v > 30 km/h / 10 km/h", "km/h and a count do not go together"),
        ("Ora * 1 km/h > 1 m", "only by a plain number"),
        ("s * 1 m * 1 m * 1 m > 0", "above 3"),
        ("once(TF, 5 m)", "once needs a time"),
        ("once(TF, 0.05 s)", "finer than a cycle"),
        ("changed(v, s)", "wrong number of arguments"),
        ("before(Stato_TT)", "not true or false"),
        ("held(TF, t)", "write config.t"),
        ("v > 5 m", "km/h and m do not go together. Valid beside km/h: km/h, m/s"),
        ("v > 5 kmh", "nearest valid name is km/h"),
        ("PdC > 1 s", "a count and s do not go together"),
        ("Ora > 5 s", "do not go together"),
        ("Codice_RSC == 75 km/h", "is not a number"),
        ("Stot + s > 5", "ambiguous"),
        ("v > 10 m/s + 5", "ambiguous"),
        ("v * 2 s > 1", "without a unit is ambiguous beside m"),
        ("v / 0 > 1", "divides by zero"),
        ("v > 2,5 km/h", "decimal point"),
        ("v > max(before.v - 0,25 km/h, 0 km/h)", "decimal point"),
        ("held(TF, 1,5 s)", "decimal point"),
        ("held(TF, 0.25 s)", "finer than a cycle"),
        ("held(TF, 0.25)", "finer than a cycle"),
        ("t == 0.25", "finer than a cycle"),
        ("held(TF, -1 s)", "negative"),
        ("held(TF, 5 m)", "needs a time"),
        ("held(TF, Tx)", "Tx is a signal"),
        ("held(TF)", "Write held"),
        ("rise(TF)", "nearest valid name is rose"),
        ("rose(v)", "not true or false"),
        ("rose(TF) > 1", "is a condition"),
        ("v + 1", "not true or false"),
        ("before.Param_TF_v > 1", "only with a signal"),
        ("before.before.TF", "only with a signal"),
        ("Proc_Emerg", "ambiguous"),
        ('Tetto_Rango == "Nesun Vincolo"', "nearest valid name is Nessun Vincolo"),
        ("once(" * 50 + "TF" + ")" * 50, "nested more than 50"),
        ("abs(" * 40 + "v" + ")" * 40 + " > 1", "more than 5000 parts"),
        ("v > " + "1e300 * " * 20 + "1", "digits"),
        ("1e-300 * (" * 20 + "v" + " + 1)" * 20 + " > 1", "digits"),
        ("TF or " * 400 + "TF", "longer than 2000"),
        ("__import__('os').getcwd()", "is not allowed here"),
        ("(" * 500 + "TF" + ")" * 500, "cannot be read"),
        ("v > 1e999", "cannot be read"),
        ("", "cannot be read"),
    ],
)
def test_a_bad_condition_is_refused(text, advice):
    with pytest.raises(BadInput, match=advice):
        parse_condition(text, ONBOARD)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("TF", "1101110001"),
        ("TT", "0010010000"),
        ("before.TF", "0110111000"),
        ("rose(TF)", "1001000001"),
        ("rose(Direzione_OK)", "1000000000"),  # although before.Direzione_OK starts true
        ("fell(TF)", "0010001000"),
        ("fell(not Direzione_OK)", "0000000000"),
        ("held(TF, 0 s)", "1111111111"),
        ("held(TF, 100 ms)", "1101110001"),
        ("held(TF, 0.2)", "0100110000"),
        ("held(TF, T_funzione_min)", "0000010000"),
        ("held(TF, config.k)", "0100110000"),  # 0.15 s takes two cycles
        ("once(TT)", "0011111111"),
        ("since(TF, TT)", "0011110000"),
        ("since(not TT, fell(TF))", "0011101111"),
        ("rose(held(not rose(TF), 0.2 s))", "0010010000"),
        ("t == 0", "1000000000"),
        ("t >= 0.7 s", "0000000111"),
    ],
)
def test_an_operator_looks_at_the_past(text, expected):
    rows = [{"TF": tf, "TT": tt} for tf, tt in zip("1101110001", "0010010000", strict=True)]
    assert "".join(str(int(value)) for value in values_of(text, rows, {"k": 150})) == expected


def test_equal_formulas_share_a_variable_and_others_do_not():
    def state(text):
        return parse_condition(text, ONBOARD).state

    assert state("rose(v > 36)") == state("fell(10 m/s < V)")
    assert state("held(TF, 1 s)") == state("held(tf, 2 s) or held(TF, 1 min)")
    many = state("once(TF) and once(TT) and rose(TF) and since(TF, TT) and since(TT, TF) and t > 1")
    assert len(many) == 6
    assert all(re.fullmatch(r"history\.\w+", name, re.ASCII) for name in many)


def bits(text, rows):
    return "".join(str(int(value)) for value in values_of(text, rows))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("before(TT)", "0010011"),
        ("before(not TT)", "1101100"),
        ("before(before(TT))", "0001001"),
        ("before(before.TT)", "0001001"),
        ("before(rose(TT))", "0010010"),
        ("before(rose(not TT))", "1101000"),
        ("before(held(v < Param_TF_v, 0.1 s))", "1111000"),
        ("before(v + 1 km/h) > 2 km/h", "0001111"),
        ("before(t) == 0 s", "1100000"),
        ("before(Stato_TT) == INIZIALE", "1110111"),
        ("Stato_TT != before(Stato_TT)", "0011000"),
        ("changed(TT)", "0110101"),
        ("changed(not TT)", "0110101"),
        ("changed(Stato_TT)", "0011000"),
        ("changed(v)", "0011000"),
        ("changed(2 * v)", "0011000"),
        ("changed(Tetto_Rango)", "0000110"),
        ("changed(Tetto_Rango + 1 km/h)", "0000110"),
        ("once(rose(TT), 0 s)", "0100100"),
        ("once(rose(TT), 0.1 s)", "0110110"),
        ("once(Stato_TT == RIARMO, T_funzione_min)", "0011110"),
    ],
)
def test_the_operators_on_the_cycles_before(text, expected):
    speeds = (1, 1, 2, 3, 3, 3, 3)
    rows = [{"TT": flag, "v": speed} for flag, speed in zip("0100110", speeds, strict=True)]
    rows[2]["Stato_TT"], rows[4]["Tetto_Rango"] = "RIARMO", 60
    assert bits(text, rows) == expected
