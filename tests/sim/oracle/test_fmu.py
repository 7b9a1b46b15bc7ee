"""FMPy validates each FMU, runs it, and gets the outputs of `scmt run`."""

import io
import random
import sys
import zipfile
from contextlib import redirect_stdout
from functools import cache
from importlib.util import find_spec

import fmpy
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

from proofs.model import spec
from proofs.model.values import show
from scmt import cli
from sim.oracle import compilers
from tests.effort import thorough
from tests.sim.oracle.fmus import assert_same_as_run, opened, table_in
from tests.sim.oracle.kit import blocks, require, require_gcc
from tests.stateful.strategies import round_values


@pytest.fixture(scope="session")
def exported(tmp_path_factory):
    """Gives the FMU of a block, built by gcc alone. To save time, a large one is not optimised."""
    require_gcc()

    @cache
    def fmu_of(block):
        folder = tmp_path_factory.mktemp("fmu")
        with pytest.MonkeyPatch.context() as patch, redirect_stdout(io.StringIO()):
            patch.setitem(sys.modules, "ziglang", None)
            patch.setenv("CC", "gcc -Wall -Wextra -Werror -pedantic")
            if block != "roll_away":
                patch.setattr(compilers, "_FLAGS", (*compilers._FLAGS, "-O0"))
            assert cli.main(["export", block, "--format", "fmu", "--out", str(folder)]) == 0
        return folder / f"{block}.fmu"

    return fmu_of


def any_cell(signal, rng):
    """Levels often go back to their defaults, or some inhibition would nearly always be on."""
    domain = signal.domain
    if not signal.event and rng.random() < 0.5:
        return show(domain, signal.default)
    values = round_values(domain) if domain.is_number else range(domain.high + 1)
    return show(domain, rng.choice(values or [domain.low]))


def random_trace(block, milliseconds, count):
    """Each packet shows in one to three rows, and no two fall in one cycle."""
    rng, inputs = random.Random(milliseconds), spec.interface(block).inputs
    lines, packet, total = [f"# block: {block}", ",".join(["t", *(s.name for s in inputs)])], {}, 0
    for n in range(count):
        if n % (4 + 200 // milliseconds) == 0:
            packet = {s.name: any_cell(s, rng) for s in inputs if rng.random() < 0.6}
            until = n + rng.randint(1, 3 if milliseconds in (20, 100, 1000) else 1)
        total += rng.choice((0, 1, 700, 4000))
        cells = [
            show(s.domain, total) if s.never_falls else packet.get(s.name, "") * (n < until)
            for s in inputs
        ]
        lines.append(",".join([f"{n * milliseconds / 1000:.3f}", *cells]))
    return "\n".join(lines) + "\n"


def compare(path, trace, scmt, milliseconds=100):
    path.with_suffix(".csv").write_text(trace, encoding="utf-8")
    code, ran, said = scmt("run", path.with_suffix(".csv"))
    assert code == 0, said
    assert_same_as_run(path, trace, ran, milliseconds)
    return table_in(ran)


@blocks("train_trip", "roll_away", "appointment")
def test_it_is_valid_and_gives_the_outputs_of_run(block, exported, scmt):
    assert validate_fmu(str(exported(block))) == []
    trace = random_trace(block, 100, 1500 if block == "train_trip" else 300)  # a trip is rare
    cycles = compare(exported(block), trace, scmt)
    interface = spec.interface(block)
    assert any(len({row[s.name] for row in cycles}) > 1 for s in interface.outputs)
    for side in (interface.inputs, interface.outputs):
        named = [(s, value, name) for s in side for value, name in s.domain.names]
        # A packet that is absent has an empty cell.
        specials = {(s.name, name) for s, v, name in named if not (s.event and v == s.default)}
        assert not specials or any(row[key] == name for key, name in specials for row in cycles)


@pytest.mark.parametrize("milliseconds", [20, 50, 130, 250, 1000])
@pytest.mark.parametrize("block", ["train_trip", "roll_away", "appointment"])
def test_other_step_sizes_work_as_the_rows_of_a_trace(block, milliseconds, exported, scmt):
    compare(exported(block), random_trace(block, milliseconds, 150), scmt, milliseconds)


@thorough
def test_the_time_of_day_runs_on_by_itself_and_past_midnight(exported, scmt):
    head = "# block: line\nt,Ora,V_RIDOTTA_ATTUALE,T_INIZIO_RIDOTTA,T_FINE_RIDOTTA\n"
    rows = "0,23:59:57,60,23:59:59,00:00:02\n" + "".join(f"{n / 10},,,,\n" for n in range(1, 80))
    cycles = compare(exported("line"), head + rows, scmt)
    in_force = [n for n, row in enumerate(cycles) if row["Tetto_Riduzione"] == "60"]
    assert in_force == list(range(20, 60))


def test_parameters_a_late_start_and_a_saved_state_work(exported):
    with opened(exported("roll_away")) as slave:
        slave.power_on(start=50, Param_TF_s=0.5)
        slave.fmu.doStep(50, 0.1)
        saved = slave.fmu.getFMUstate()
        for s, expected in ((0.4995, 1), (0.4985, 0), (0.5, 1)):  # a half goes to the even step
            slave.fmu.setFMUstate(saved)
            slave.set("s", s)
            slave.fmu.doStep(50.1, 0.1)
            assert slave.get("Errore_Roll_Away") == expected
        slave.fmu.freeFMUstate(saved)
        slave.fmu.reset()
        assert (slave.get("Param_TF_s"), slave.get("s")) == (5, 0)


def falling(slave):
    for n, s in enumerate((2, 1)):
        slave.set("s", s)
        slave.fmu.doStep(n / 10, 0.1)


def two_packets(slave):
    slave.fmu.doStep(0, 0.02)
    for n in (1, 2):
        slave.set("V_ESECUZIONE", 30 * n)
        slave.fmu.doStep(n * 0.02, 0.02)


@pytest.mark.parametrize(
    ("block", "misuse"),
    [
        ("roll_away", lambda slave: slave.set("v", -1)),
        ("roll_away", lambda slave: slave.set("v", float("nan"))),
        ("roll_away", lambda slave: slave.set("v", 1e300)),
        ("roll_away", lambda slave: slave.set("TF", True)),
        ("roll_away", lambda slave: slave.set("Param_TF_s", 1)),
        ("roll_away", lambda slave: slave.fmu.setReal([99], [1])),
        ("roll_away", lambda slave: slave.fmu.doStep(0, 0)),
        ("roll_away", lambda slave: slave.fmu.doStep(0.1, 0.1)),
        ("roll_away", falling),
        ("train_trip", lambda slave: slave.set("Codice_RSC", 0)),
        ("train_trip", lambda slave: slave.set("Codice_RSC", -(2**31))),
        ("train_trip", lambda slave: slave.set("V_ESECUZIONE", -10.001)),
        ("train_trip", two_packets),
    ],
)
def test_after_a_misuse_it_gives_an_error_and_runs_no_further(block, misuse, exported):
    with opened(exported(block)) as slave:
        slave.power_on()
        with pytest.raises(FMICallException):
            misuse(slave)
        with pytest.raises(FMICallException):
            slave.fmu.doStep(slave.fmu.getRealStatus(fmpy.fmi2.fmi2LastSuccessfulTime), 0.1)


@pytest.mark.parametrize("wrong", [{"T_funzione_min": 0.25}, {"T_funzione_min": 1000}])
def test_a_parameter_between_two_steps_or_against_an_assumption_is_refused(wrong, exported):
    with opened(exported("train_trip")) as slave, pytest.raises(FMICallException):
        slave.power_on(**wrong)


@thorough
def test_ziglang_builds_for_windows_and_linux_with_no_other_compiler(tmp_path, scmt, monkeypatch):
    require(find_spec("ziglang"), "ziglang")
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CC", raising=False)
    path = tmp_path / "unit.fmu"
    code, out, _ = scmt("export", "train_trip", "--format", "fmu", "--out", path)
    assert code == 0 and "linux64 and win64" in out
    assert validate_fmu(str(path)) == []
    compare(path, random_trace("train_trip", 100, 100), scmt)
    with zipfile.ZipFile(path) as archive:
        library = archive.read("binaries/win64/train_trip.dll")
    assert library.startswith(b"MZ") and b"PE\0\0\x64\x86" in library  # for x86-64
    assert b"\0fmi2DoStep\0" in library and b"\0fmi2Instantiate\0" in library
