"""Logs that begin in mid-journey, or whose inputs are rounded."""

import random

import pytest

from proofs.model import spec
from proofs.model.values import show
from scmt.api import check
from sim.stepper import power_on


def random_run(block, rng, length, config=None):
    """A train that creeps and runs, with packets and buttons at random."""
    interface = spec.interface(block)
    step, now = power_on(block, config or {}), {s.name: s.default for s in interface.inputs}
    speed, rows = 0, []
    for _ in range(length):
        if rng.random() < 0.03:
            speed = rng.choice([0, 0, 1400, 2600, 2900, 3300, rng.randrange(1000, 90_000)])
        has_packet = rng.random() < 0.06
        for s in interface.inputs:
            if s.name == "v":
                now["v"] = speed
            elif s.name.startswith("Impulsi"):
                now[s.name] = speed // 325
            elif s.never_falls:
                now[s.name] += speed // 36
            elif s.event:
                now[s.name] = _any(s, rng) if has_packet and rng.random() < 0.6 else s.default
            elif rng.random() < (0.06 if s.name in ("P_RIC", "TF") else 0.004):
                now[s.name] = _any(s, rng) if rng.random() < 0.7 else s.default
        rows.append(
            now | dict(zip(_names(interface.outputs), step(tuple(now.values())), strict=True))
        )
    return rows


def _names(signals):
    return [signal.name for signal in signals]


def _any(signal, rng):
    domain = signal.domain
    if not domain.is_number:
        return rng.randrange(len(domain.labels) or 2)
    return rng.choice([0, rng.randint(0, min(60 * domain.scale, domain.high or 10**9))])


def written(block, rows, outputs, start, rounding):
    signals = [*spec.interface(block).inputs, *outputs]

    def cell(signal, value):
        if rounding and signal.name in ("v", "s") and signal not in outputs:
            return str(max(rounding(value / 1000), int(value > 0 and signal.name == "v")))
        return show(signal.domain, value)

    lines = [[str(n / 10), *(cell(s, row[s.name]) for s in signals)] for n, row in enumerate(rows)]
    return "\n".join(
        map(",".join, [[f"# block: {block}"], ["t", *_names(signals)], *lines[start:]])
    )


@pytest.fixture
def verdict(tmp_path):
    def verdict(text, **options):
        (tmp_path / "log.csv").write_text(text, "utf-8")
        return check(tmp_path / "log.csv", **options)

    return verdict


@pytest.mark.parametrize("block", ["train_trip", "roll_away", "appointment", "line", "supervision"])
def test_a_correct_unit_never_differs_on_random_inputs(verdict, block):
    for seed in range(3):
        rng = random.Random(seed)
        outputs = spec.interface(block).outputs
        recorded = rng.sample(outputs, rng.randint(1, min(len(outputs), 6)))
        text = written(
            block, random_run(block, rng, 250), recorded, 60 * seed, int if seed != 1 else None
        )
        result = verdict(text)
        assert result.status != "differs", result.message


TRIP = "# block: train_trip\nt,Q_CONSISTENZA,V_ESECUZIONE,TF,Fine_Rec_Emerg,P_RIC,Stato_TT\n"
CREEP = "# block: roll_away\nt,v,s,Errore_Roll_Away\n"
CHAIN = "# block: appointment\nt,s,TIP,DAPP,TOLL,Proc_Emerg\n"
LINE = "# block: line\nt,s,V_RANGO_A_ATTUALE,Tetto_Rango\n"


def rows(*texts):
    return "\n".join(texts)


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        (TRIP + rows("900,,,0,,0,FRENATURA", "905,,,1,,,RIARMO"), "undecided", "--start power-on"),
        (TRIP + "0,,,0,,0,FRENATURA", "differs", "expected INIZIALE"),
        (TRIP + "08:00:00.0,,,0,,0,FRENATURA", "undecided", "when the unit was powered on"),
        (
            TRIP + rows("900,,,0,,0,FRENATURA", "905,,,0,,,INIZIALE"),
            "differs",
            ":4: at t = 905.0 s, Stato_TT is recorded as INIZIALE, expected FRENATURA",
        ),
        (TRIP + rows("900,,,0,,0,INIZIALE", "905,,,,,,FRENATURA"), "differs", "at t = 905.0 s"),
        (
            TRIP
            + rows(
                "900,,,0,,0,FRENATURA",
                "905,,,1,,,RIARMO",
                "906,,,,1,,RIARMO",
                "907,,,,,1,RIARMO",
                "907.1,,,,,0,INIZIALE",
            ),
            "differs",
            "at t = 907.1 s",
        ),
        (CREEP + rows("70,1,9003.25,0", "75,1,9004.5,1"), "undecided", "begins at t = 70.0 s"),
        (CREEP + rows("0,1,9003.25,0", "5,1,9004.5,1"), "undecided", "begins at s = 9003.25 m"),
        (CREEP + rows("70,1,9003.25,0", "75,1,9004.5,1", "80,1,9006,1"), "differs", "t = 80.0"),
        (CREEP + rows("70,0,9000.25,0", "90,1,9006.5,0"), "differs", "expected 1"),
        (CREEP + rows("0,0,0,0", "20,1,5,0", "23,1,5,1"), "undecided", "s to 1 m"),
        (CREEP + rows("0,0,0,0", "20,1,5,0", "23,1,6,0"), "differs", "at t = 23.0 s"),
        (CREEP + rows("0,0,0,0", "12,1,3,1"), "differs", "expected 0"),
        (CREEP + rows("0,0,0,0", "20,1,5.2,0"), "differs", "expected 1"),
        (CREEP + rows("0,0,0,0", "1,1,5,0"), "differs", "s jumps as no train can"),
        ("# Test vector.\n" + CREEP + rows("0,0,0,0", "20,1,5,0"), "differs", "expected 1"),
        ("# inputs: exact\n" + CREEP + rows("0,0,0,0", "20,1,5,0"), "differs", "expected 1"),
        ("# inputs: v, s\n" + CREEP + rows("0,0,0,0", "20,1,5,0"), "undecided", "--inputs exact"),
        (CHAIN + rows("0,0,Segnale,100,0,0", "9,100,,,,1"), "undecided", "s to 1 m"),
        (CHAIN + rows("0,0,Segnale,100,0,0", "9,99,,,,1"), "differs", "expected 0"),
        (CHAIN + rows("50,700,,,,0", "59,799,,,,1"), "undecided", "begins at t = 50.0 s"),
        (CHAIN + rows("50,700,,,,0", "52,720,Linea,50,0,0", "59,772,,,,0"), "differs", "t = 59"),
        (LINE + rows("50,700,,140", "59,900,,140"), "undecided", "begins at t = 50.0 s"),
        (LINE + rows("50,700,,140", "59,900,,120"), "differs", "120 km/h, expected 140 km/h"),
    ],
)
def test_only_what_no_doubt_explains_differs(verdict, text, status, words):
    result = verdict(text)
    assert (result.status, words in result.message) == (status, True), result.message


def test_an_option_settles_each_doubt(verdict):
    assert verdict(TRIP + "900,,,0,,0,FRENATURA", start="power-on").status == "differs"
    assert verdict(TRIP + "0,,,0,,0,FRENATURA", start="mid-journey").status == "undecided"
    assert verdict(CREEP + "0,0,0,0\n20,1,5,0", inputs="exact").status == "differs"
    assert verdict(CREEP + "0,0,0,0\n1,1,5,0", inputs="rounded").status == "undecided"


def test_rounding_errors_do_not_add_up_in_a_distance_that_is_counted_down(verdict):
    def log(arrival):
        lines = ["# block: line", "t,s,G_GDF_VARIAZIONE,D_GDF,Q_ITINERARIO_GDF,GDFVariazione"]
        for n in range(330):
            packet = ",," if n else "IX,200.5,Qualunque"
            lines.append(f"{n / 10},{int(0.7 * n)},{packet},{'IX' if n == arrival else 'Non Noto'}")
        return "\n".join(lines)

    assert [verdict(log(n)).status for n in (283, 287, 292)] == ["differs", "undecided", "differs"]


def test_a_fault_shows_under_a_lag_after_a_start_that_is_in_doubt(verdict):
    def log(riarmo_from):
        states = ["RIARMO" if n >= riarmo_from else "FRENATURA" for n in range(30)]
        return TRIP + "\n".join(
            f"{90 + n / 10},,,{int(n >= 10)},,0,{s}" for n, s in enumerate(states)
        )

    found = [verdict(log(n), lag=0.2).status for n in (9, 10, 12, 13)]
    assert found == ["differs", "undecided", "undecided", "differs"]
