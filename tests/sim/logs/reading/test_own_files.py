"""The VCD and ITF files that we write are read back, to the last step of every value."""

import gzip
import json
import random
import re
from pathlib import Path

import pytest

from proofs.hazards import environment
from proofs.model import spec
from scmt.api import BadInput, check
from sim.logs.checking.replay import frames
from sim.logs.reading.log import Options, open_log
from sim.logs.writing import csv, write_trace
from sim.stepper import power_on

pytestmark = pytest.mark.usefixtures("in_scratch_folder")

BOTH = pytest.mark.parametrize("name", ["a.vcd", "a.itf.json"])
OUTSIDE = [environment.flag("brake_works"), environment.declared("slope is from -35 ‰ to 35 ‰")]
TRIP = [{}, {"Q_CONSISTENZA": 1, "V_ESECUZIONE": 0}, {}, {"TF": 1}, {"TF": 1}]


def any_value(signal, chance):
    domain = signal.domain
    low, high = domain.low or 0, 99_999 if domain.high is None else domain.high
    if domain.names and chance.random() < 0.5:
        return chance.choice(domain.names)[0]
    return chance.choice([signal.default, low, high, chance.randint(low, high)])


def any_cycles(interface, chance):
    """Most values last for some cycles, so an event repeats and the time of day stands still."""
    now = {signal: signal.default for signal in interface.signals}
    for cycle in range(45):
        for signal in now if cycle < 30 else ():
            if chance.random() < 0.3:
                now[signal] = any_value(signal, chance) + now[signal] * signal.never_falls
        yield tuple(now[s] for s in interface.inputs), tuple(now[s] for s in interface.outputs)


def trip(name, notes=(), **config):
    interface = spec.interface("train_trip")
    idle = {signal.name: signal.default for signal in interface.inputs}
    step = power_on("train_trip", config)
    cycles = [(row, step(row)) for row in (tuple((idle | own).values()) for own in TRIP)]
    write_trace(Path(name), interface, interface.defaults() | config, cycles, notes)
    return Path(name)


def edited(name, old, new):
    path = trip(name)
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), "utf-8")
    return path


@BOTH
@pytest.mark.parametrize("block", spec.BLOCKS)
def test_every_value_comes_back(block, name):
    interface = environment.extended(spec.interface(block), OUTSIDE)
    cycles = list(any_cycles(interface, random.Random(block)))
    write_trace(Path(name), interface, interface.defaults(), cycles)
    with open_log(Path(name), Options()) as log:
        assert [(inputs, rows[-1][1]) for _, inputs, _, rows in frames(log, 0)] == cycles
        assert log.interface == interface
        assert log.own_settings.values == interface.defaults()
        assert (log.ignored, log.defaulted) == ([], [])


@BOTH
def test_run_gives_the_same_trace_again(scmt, name):
    source = spec.ROOT / "scmt/examples/traces/target_on_the_diverging_route.csv"
    assert scmt("run", source, "--out", name)[0] == 0
    assert scmt("run", name)[1] == scmt("run", source)[1]
    assert check(name)


@BOTH
def test_the_configuration_comes_back_and_a_note_sets_nothing(name):
    notes = ["block: line", "T_funzione_min = 0.1", "environment: x is a flag", "outputs: sampled"]
    with open_log(trip(name, notes, T_funzione_max=25), Options()) as log:
        assert (log.block, log.environment, log.manner.outputs) == ("train_trip", (), "on-change")
        assert log.config == log.interface.defaults() | {"T_funzione_max": 25}


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("a.vcd", "\n10\n", "\n"), ("a.itf.json", '"Proc_Emerg": true', '"Proc_Emerg": false')],
)
def test_an_output_that_fails_to_change_differs(name, old, new):
    result = check(edited(name, old, new))
    assert result.status == "differs"
    assert "at t = 0.1 s, Proc_Emerg is recorded as 0" in " ".join(result.message.split())


@pytest.mark.parametrize(
    ("name", "old", "new", "refusal"),
    [
        ("a.vcd", "b1 .", "b0 .", r"vcd:\d+: channel Stato_TT is '0', but Stato_TT_name is 'FREN"),
        ("a.vcd", "r0 %", "r5 %", "channel V_ESECUZIONE is '5', but"),
        ("a.vcd", "#5\n", "", "cut short"),
        ("a.vcd", "T_funzione_max = 3", "T_funzione_mx = 3", "vcd:3: .*T_funzione_max"),
        ("a.itf.json", "\n]}", "", r"json:7: the JSON is damaged or cut short"),
        ("a.itf.json", '"TF": true', '"TF": null', "json:5: channel 'TF' at t = 0.3 s: .*unknown"),
        ("a.itf.json", '"TF": true, ', "", "json:5: only one of this state and the first has 'TF'"),
        ("a.itf.json", '"TF": true', '"TF": true, "TF": false', "json:5: .*same key twice"),
        ("a.itf.json", '"index": 2', '"index": 3', "json:4: .*state missing"),
        ("a.itf.json", '"30"', '"25"', "json:3: the parameter 'T_funzione_max' changes"),
        ("a.itf.json", '"units"', '"sizes"', "Only an ITF trace that scmt wrote"),
        ("a.itf.json", '"km/h"', '"knots"', "'knots' cannot be used"),
    ],
)
def test_a_damaged_file_is_refused(name, old, new, refusal):
    with pytest.raises(BadInput, match=re.compile(refusal, re.S)):
        check(edited(name, old, new))


def test_itf_may_be_laid_out_in_any_way():
    document = json.loads(trip("a.itf.json").read_text("utf-8"))
    document["#meta"]["units"]["V_ESECUZIONE"]["scale"] = 1000.0
    Path("a.itf.json").write_text(json.dumps(dict(reversed(document.items())), indent=2))
    assert "40 recorded values in 5 cycles" in check("a.itf.json").message


def test_itf_of_an_earlier_release_conforms():
    assert check(spec.ROOT / "tests/data/0.1.0-d57d5d1/trip.itf.json")


def test_a_folder_is_searched_for_them(scmt):
    Path("c.vcd.gz").write_bytes(gzip.compress(trip("a.VCD").read_bytes()))
    trip("b.itf.json")
    Path("report.json").write_text("{}")
    code, out, _ = scmt("check", ".")
    assert (code, "3 logs: conforms 3." in out, "report.json" in out) == (0, True, True)


@pytest.mark.parametrize("note", ["events: held", "Start: mid-journey", "block: line"])
def test_a_note_is_not_read_back_as_a_setting(note):
    with Path("noted.csv").open("w", encoding="utf-8") as file:
        csv.write(file, spec.interface("roll_away"), {}, [], [note])
    assert Path("noted.csv").read_text("utf-8").startswith(f"# note: {note}\n")
