"""A simulated run, saved in a random mix of all the forms that benches and people use.

With one planted fault it never conforms, and without one it never differs.
"""

import datetime
import gzip
import itertools
import math
import random
from dataclasses import dataclass, field

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from machines.vocabulary import OTHER_NAMES, SYNONYMS
from proofs.model import spec
from proofs.model.values import show
from scmt import cli
from scmt.api import BadInput, check
from tests.effort import examples

RUNS = [  # a scenario, the block that it is checked as, and the cycles that are kept of it
    ("signal_passed_at_danger", "train_trip", 450),
    ("signal_passed_at_danger", "supervision", 450),
    ("roll_away_on_a_slope", "roll_away", 500),
    ("missed_appointment_riarmo_si", "appointment", 600),
    ("missed_appointment_riarmo_no", "supervision", 600),
    ("night_time_reduction", "line", 400),
]
DAY_ZERO = datetime.datetime(1899, 12, 30)
STARTS = {
    "morning": datetime.datetime(2025, 3, 14, 8),
    "midnight": datetime.datetime(2025, 3, 14, 23, 59, 50),
    "spring": datetime.datetime(2025, 3, 30, 1, 59, 50),
    "autumn": datetime.datetime(2025, 10, 26, 2, 59, 50),
}
LAG = 2  # cycles


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    """For each scenario, its configuration and the text of its cycles."""
    runs = {}
    for name in dict.fromkeys(run[0] for run in RUNS):
        path = tmp_path_factory.mktemp("runs") / "run.csv"
        assert cli.main(["simulate", name, "--out", str(path)]) == 0
        lines = path.read_text("utf-8").splitlines()
        header, *rows = (line.split(",") for line in lines if not line.startswith("#"))
        config = [line for line in lines if line.startswith("# config")]
        runs[name] = config, [dict(zip(header, row, strict=True)) for row in rows]
    return runs


@dataclass
class Recording:
    block: str
    signals: list
    rows: list  # each a dictionary of texts by the signal's name, and "t" in seconds
    comments: list
    options: dict = field(default_factory=dict)
    is_open: bool = False  # something about its start or its rounding is unknown
    is_spoilt: bool = False  # it has lost data, and may be refused
    is_each_cycle: bool = True  # it has one row for each

    @property
    def outputs(self):
        return [s for s in self.signals if s in spec.interface(self.block).outputs]


def recording_of(simulated, rng):
    scenario, block, length = rng.choice(RUNS)
    config, cycles = simulated[scenario]
    interface = spec.interface(block)

    def text(cycle, signal):
        return cycle.get(signal.name, cycle.get(f"{block}.{signal.name}"))

    rows = [
        {"t": n / 10} | {s.name: text(cycle, s) for s in interface.signals}
        for n, cycle in enumerate(cycles[:length])
    ]
    used = [s for s in interface.inputs if s.name in ("v", "s", "Ora") or _is_used(s, rows)]
    discrete = [s for s in interface.outputs if not s.domain.is_number]
    outputs = [rng.choice(discrete), *rng.sample(interface.outputs, min(4, len(discrete)))]
    signals = [*used, *dict.fromkeys(outputs)]
    return Recording(block, signals, rows, [f"# block: {block}", *config])


def _is_used(signal, rows):
    return any(row[signal.name] not in ("", show(signal.domain, signal.default)) for row in rows)


def plant_fault(log, rng):
    """One output is wrong for a while, where the right one holds still. Gives those rows."""
    signal, length = log.outputs[0], rng.choice([1, 3, 12])
    values = [row[signal.name] for row in log.rows]
    steady = [n for n in range(20, len(values) - 40) if len(set(values[n - 15 : n + 30])) == 1]
    start = rng.choice(steady)
    wrong = next(v for v in signal.domain.labels or ("0", "1") if v != values[start])
    for row in log.rows[start : start + length]:
        row[signal.name] = wrong
    return log.rows[start : start + length]


def record(log, rng, is_faulty):
    """What the bench does to the run."""
    if rng.random() < 0.3:
        log.rows, log.is_open = log.rows[rng.randrange(5, len(log.rows) - 150) :], True
    wrong = plant_fault(log, rng) if is_faulty else []
    if wrong and rng.random() < 0.1:
        log.is_spoilt = True
        for row in wrong:
            row[log.outputs[0].name] = rng.choice(["#N/A", "=1+1"])
    if rng.random() < 0.3:
        log.is_open, way = True, rng.choice([math.floor, round])
        for row, name in itertools.product(log.rows, ("v", "s")):
            if name in row:
                row[name] = str(way(float(row[name])))
    if rng.random() < 0.2:
        log.options["lag"], delay = LAG / 10, rng.randint(0, LAG)
        for signal in log.outputs:
            values = [row[signal.name] for row in log.rows]
            first = ["Non Noto" if signal.domain.labels else "0"] if signal.event else values[:1]
            for row, value in zip(log.rows, first * delay + values, strict=False):
                row[signal.name] = value
    is_held = rng.random() < 0.2
    if is_held:
        _hold_events(log, rng)
    if rng.random() < 0.15:
        log.rows = [row | {"t": row["t"] + n / 20} for row in log.rows for n in range(2)]
        log.is_each_cycle = False
    elif rng.random() < 0.3 and not is_held:
        _only_changes(log, rng)
        log.is_each_cycle = False
    elif rng.random() < 0.25:  # stamped by a PC's clock
        tick, phase = rng.choice([1 / 64, 0.055]), rng.random()
        late = [math.ceil(row["t"] / tick + phase) * tick for row in log.rows]
        log.rows = [
            row | {"t": round(t - late[0] + log.rows[0]["t"], 3)}
            for row, t in zip(log.rows, late, strict=True)
        ]
        log.is_open = True


def _hold_events(log, rng):
    """The exporter goes on showing each event or packet, for some rows or until the next."""
    length, log.is_open = rng.choice([2, 5, 10**6]), True
    events = [s for s in log.signals if s.event and s not in log.outputs]
    packet = [s for s in events if not s.domain.is_bool]
    groups = [packet] if rng.random() < 0.5 else [[s] for s in packet]
    groups += [[s] for s in events if s.domain.is_bool]
    groups += [[s] for s in log.outputs[1:] if s.event and rng.random() < 0.5]
    for group in groups:
        shown, since = {}, 0
        for n, row in enumerate(log.rows):
            if any(_is_used(s, [row]) for s in group):
                shown, since = {s.name: row[s.name] for s in group}, n
            elif n < since + length:
                row.update(shown)


def _only_changes(log, rng):
    rows = [dict(row) for row in log.rows]
    for (above, now), row in zip(itertools.pairwise(log.rows), rows[1:], strict=True):
        for signal in log.signals:
            absent = signal.event and now[signal.name] == show(signal.domain, signal.default)
            if absent or (not signal.event and now[signal.name] == above[signal.name]):
                row[signal.name] = ""
    log.rows = [r for r in rows if r is rows[-1] or any(r[s.name] for s in log.signals)]
    if rng.random() < 0.5:
        log.comments.append("# outputs: on-change")
    else:
        log.options["outputs"] = "on-change"


def stamps(log, rng, shown):
    """The heading of the time, and a function from seconds to its cell."""
    forms = ["s", "s", "ms", "minutes", "clock", "dated", "days", "whole seconds"]
    form = rng.choice([*forms, "negative", "zoned"])
    if form == "negative":
        log.is_open, trigger = True, rng.choice(log.rows[1:])["t"]
        return "Time [s]", lambda t: round(t - trigger, 3)
    if form == "zoned":
        log.is_open = True
        return _zoned(log, rng)
    if form in ("s", "ms"):
        return f"t [{form}]", lambda t: round(t * (1000 if form == "ms" else 1), 3)
    log.is_open |= form != "minutes"
    log.is_spoilt |= form == "whole seconds"
    if form == "minutes":
        return (
            "Tempo",
            lambda t: shown(t / 86_400, "mm:ss.00") if shown else f"{t // 60:02.0f}:{t % 60:05.2f}",
        )
    when = rng.choice(list(STARTS)[: 4 if form in ("dated", "days") else 2])

    def stamp(t):
        t = round(t - log.rows[0]["t"], 3)
        change = {"spring": 3600, "autumn": -3600}.get(when, 0) * (t >= 10)
        instant = STARTS[when] + datetime.timedelta(seconds=t + change)
        days = (instant - DAY_ZERO) / datetime.timedelta(days=1)
        if form == "days":
            return round(days, 9)
        if shown and form == "dated":
            return shown(days, "dd/mm/yyyy hh:mm:ss.00")
        if shown and form == "clock":
            return shown(days - (STARTS[when] - DAY_ZERO).days, "hh:mm:ss.00")
        code = {"clock": "%H:%M:%S.%f", "dated": "%d/%m/%Y %H:%M:%S.%f"}.get(form, "%H:%M:%S")
        return instant.strftime(code)

    return "Data e ora", stamp


def _zoned(log, rng):
    """The stamps are in another zone than Italy's, and stand in for the column Ora."""
    month, ahead = rng.choice([(1, 1), (7, 2)])
    zone = datetime.timezone(datetime.timedelta(hours=rng.choice([0, 0, -5, 5.5])))
    first = log.rows[0]
    origin = datetime.datetime.fromisoformat(
        f"2025-0{month}-14T{first.get('Ora', '08:00:00')}+0{ahead}:00"
    )
    if log.is_each_cycle and all(row["t"] == round(row["t"], 1) for row in log.rows):
        log.signals = [s for s in log.signals if s.name != "Ora"]
    in_heading = not zone.utcoffset(None) and rng.random() < 0.5

    def stamp(t):
        instant = origin + datetime.timedelta(seconds=round(t - math.floor(first["t"]), 3))
        text = instant.astimezone(zone).isoformat(timespec="milliseconds")
        return text.replace("+00:00", "" if in_heading else "Z")

    return "Time (UTC)" if in_heading else "timestamps", stamp


def table_of(log, rng, shown):
    """The header, perhaps a row of units, and the rows."""
    heading, stamp = stamps(log, rng, shown)
    truth = rng.choice([(0, 1), ("FALSO", "VERO"), (False, True), ("0.000000", "1.000000")])
    spelt = {value: rng.choice([value, *others]) for value, others in SYNONYMS.items()}
    as_bytes = not shown and rng.random() < 0.15  # as asammdf writes a text

    def cell(signal, text):
        if signal.domain.is_bool and text in ("0", "1"):
            return truth[int(text)]
        if signal.domain.is_number and text.lstrip("-").replace(".", "").isdigit():
            is_ratio = shown and signal.domain.unit in ("‰", "%")
            per_one = 1000 if signal.domain.unit == "‰" else 100
            return shown(float(text) / per_one, "0.0%") if is_ratio else float(text)
        return repr(spelt.get(text, text).encode()) if as_bytes and text else spelt.get(text, text)

    shared = ("Inib_TT", "Inibizione Train Trip", "DRango", "DGdf")
    names = [
        rng.choice([s.name, *(n for n in OTHER_NAMES.get(s.name, ()) if n not in shared)])
        for s in log.signals
    ]
    rows = [[stamp(row["t"]), *(cell(s, row[s.name]) for s in log.signals)] for row in log.rows]
    if rng.random() < 0.2 and len(log.signals) < 10:
        lines = [
            [row[0], name, value]
            for row in rows
            for name, value in zip(names, row[1:], strict=True)
            if value != ""
        ]
        for n in range(2, len(lines) - 1, 7) if rng.random() < 0.5 else ():  # from two buses
            if lines[n][1] != lines[n + 1][1] and "Data" not in heading:
                lines[n], lines[n + 1] = lines[n + 1], lines[n]
        return [[heading, "Segnale", "Valore"], *lines, rows[-1][:1]]
    units = [["s" * ("[s]" in heading), *(s.domain.unit for s in log.signals)]]
    has_units = rng.random() < 0.3 and "m" in units[0]
    if rng.random() < 0.1 and "[s]" in heading:  # the outputs have a time column of their own
        log.is_spoilt, at = True, len(names) - len(log.outputs) + 1
        name, delay = rng.choice(["Time.1", "X2"]), rng.choice([0.3, 2])
        rows = [[*row[:at], round(row[0] + delay, 3), *row[at:]] for row in rows]
        return [[heading, *names[: at - 1], name, *names[at - 1 :]], *rows]
    if has_units and rng.random() < 0.5:
        return [["Unità", *_in_other_units(units[0], rows)[1:]], [heading, *names], *rows]
    return [[heading, *names], *units * has_units, *rows]


def _in_other_units(units, rows):
    for row, (n, unit) in itertools.product(rows, enumerate(units)):
        if unit in ("m", "km/h") and type(row[n]) is float:
            row[n] = round(row[n] * 100 if unit == "m" else row[n] / 3.6, 6)
    return [{"m": "cm", "km/h": "m/s"}.get(unit, unit) for unit in units]


def save_as_labview(log, rng, folder):
    def cell(signal, text):
        is_plain = signal.domain.is_number and text.lstrip("-").replace(".", "").isdigit()
        return float(text) if is_plain else text

    rows = [[row["t"], *(cell(s, row[s.name]) for s in log.signals)] for row in log.rows]
    units = _in_other_units(["", *(s.domain.unit for s in log.signals)], rows)[1:]
    is_even = log.is_each_cycle and all(row[0] == round(row[0], 1) for row in rows)
    times, mark = rng.choice(["One", "Multi", *["No"] * is_even]), rng.choice(".,")

    def line(label, cells, between=""):
        cells = [own for c in cells for own in (between, c)][1:] if times == "Multi" else cells
        texts = (f"{v:.6f}".replace(".", mark) if type(v) is float else v for v in (label, *cells))
        return "\t".join(texts)

    count, end = len(log.signals), "***End_of_Header***\t"
    lines = [*log.comments, "LabVIEW Measurement\t", f"X_Columns\t{times}", "Time\t09:00:00", end]
    comment, size = rng.choice(["", "\tComment"]), rng.choice([100, len(rows)])
    for start in range(0, len(rows), size):
        lines += ["\t", f"Channels\t{count}", line("Time", ["09:00:00"] * count)]
        lines += [line("Y_Unit_Label", units), line("X_Dimension", ["Time"] * count)]
        lines += [line("X0", [rows[start][0]] * count), line("Delta_X", [0.1] * count), end]
        lines += [line("X_Value", [s.name for s in log.signals], "X_Value") + comment]
        lines += [
            line("" if times == "No" else t, own, t) for t, *own in rows[start : start + size]
        ]
    (folder / "log.lvm").write_text("\r\n".join(lines), "utf-8")
    return folder


def save(log, rng, folder, workbooks):
    suffix = rng.choice([".csv", ".csv", ".csv", ".csv.gz", ".xlsx", ".ods", ".xls"])
    is_text = suffix.startswith(".csv")
    table = table_of(log, rng, None if is_text else workbooks.Shown)
    above = [[f"Canale {n}", "tempo", "ok"] for n in range(rng.choice([0, 0, 2, 150]))]
    above += [[comment] for comment in log.comments]
    footer = rng.choice([[], [["Fine registrazione"]], [[], ["Totale righe", len(table)]]])
    path, lines = folder / f"log{suffix}", [*above, *table, *footer]
    if is_text:
        delimiter, mark = rng.choice([(",", "."), (";", ","), ("\t", ".")])
        text = "\n".join(
            delimiter.join(
                f"{v:.15g}".replace(".", mark) if type(v) is float else str(v) for v in row
            )
            for row in lines
        )
        content = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
        path.write_bytes(gzip.compress(content) if suffix.endswith("gz") else content)
        return path
    merges, column = [], len(log.signals) - len(log.outputs) + 1
    if rng.random() < 0.5 and "Segnale" not in table[0] and table[0][0] != "Unità":
        cells = list(enumerate((row[column] for row in table), len(above)))[2:]
        for value, group in itertools.groupby(cells, lambda own: own[1]):
            numbers = [number for number, _ in group]
            merges += [(numbers[0], numbers[-1], column)] * (len(numbers) > 1 and value != "")
    cover = {"Copertina": [["Data e ora", "14/03/2025 08:00"], ["Media", "#N/A"]]}
    return workbooks.save(
        path, cover | {"Prova": lines} if rng.random() < 0.5 else {"Prova": lines}, merges
    )


def verdict_on(seed, is_faulty, simulated, folder, workbooks):
    rng = random.Random(seed)
    log = recording_of(simulated, rng)
    record(log, rng, is_faulty)
    is_labview = rng.random() < 0.15
    path = save_as_labview(log, rng, folder) if is_labview else save(log, rng, folder, workbooks)
    try:
        result = check(path, **log.options)
    except BadInput as error:
        return log, "refused", str(error)
    return log, result.status, result.message


@settings(max_examples=examples(45))
@given(seed=st.integers(0, 2**32), is_faulty=st.booleans())
def test_a_faulty_unit_never_conforms_and_a_correct_one_never_differs(
    simulated, tmp_path_factory, workbooks, seed, is_faulty
):
    folder = tmp_path_factory.mktemp("log")
    log, status, message = verdict_on(seed, is_faulty, simulated, folder, workbooks)
    allowed = {"differs" if is_faulty else "conforms"}
    allowed |= {"undecided"} if log.is_open or "lag" in log.options else set()
    allowed |= {"refused"} if log.is_spoilt else set()
    assert status in allowed, message
