import datetime
import gzip

import openpyxl
import pytest

from machines.quantities import NESSUN_VINCOLO
from machines.vocabulary import OTHER_NAMES, SYNONYMS
from proofs.loading.own_properties import environment_in
from proofs.model import spec
from proofs.model.errors import BadInput
from proofs.model.values import show
from sim.logs.reading.log import Options, open_log
from sim.logs.reading.mapping import read_mapping

CLEAN = (
    "# block: roll_away\n# config: Param_TF_v = 2.5\n"
    "t,v,s,TF\n0,0,0,1\n0.2,1.5,1200,\n0.3,,1200.25,0\n"
)


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Gives the log, and for each signal in it the text of its value in every cycle."""
    monkeypatch.chdir(tmp_path)

    def read(content, block="roll_away", mapping=None):
        path = tmp_path / "log"
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        if mapping:
            (tmp_path / "map").write_text(mapping, "utf-8")
        names = read_mapping((tmp_path / "map").relative_to(tmp_path) if mapping else None)
        with open_log(path.relative_to(tmp_path), Options(block, mapping=names)) as log:
            cycles = list(log.cycles(outputs=True))
        values = {
            s.name: [show(s.domain, inputs[n]) for inputs, _ in cycles]
            for n, s in enumerate(log.interface.inputs)
        }
        for n, s in enumerate(log.recorded):
            values[s.name] = [rows[-1][1][n] if rows else None for _, rows in cycles]
        return log, values

    return read


EXPECTED = {
    "v": ["0", "0", "1.5", "1.5"],
    "s": ["0", "0", "1200", "1200.25"],
    "TF": [1, None, None, 0],
}
ITALIAN = (
    '"# block: roll_away";;;\r\n# config: Param_TF_v = 2,5;;;\r\nVelocità, prova 3;;;\r\n;;;\r\n'
    "T;V [km/h]; s (m) ;t_f\r\n0;0;0;VERO\r\n;;;\r\n0,2; 1,5 ;1200;\r\n0,3;;1.200,25;falso\r\n"
)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.replace("\n", "\r"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        "sep=,\nTime,12:00\n"
        + CLEAN.replace("0,0,0,1", '"0", "0" ,0,SI  # at rest, really\n# a, "b'),
        CLEAN.replace("TF\n", "TF,,\n").replace(",1\n", ",1,,\n"),
        ITALIAN.encode("cp1252"),
        pytest.param(gzip.compress(CLEAN.encode()), id="gzip"),
        pytest.param("Canale,tempo,ok\n" * 3000 + CLEAN + "\nFine,,,", id="preamble"),
        CLEAN.replace("TF\n", "TF\n[s],km/h,m,-\n"),
        CLEAN.partition("t,v")[0] + "Tempo;Segnale;Valore;Unità\n0;v;0;km/h\n0;s;0;cm\n0;TF;1;\n"
        "0,2;v;1,5;km/h\n0,2;s;120000;cm\n0,3;s;120025;cm\n0,3;TF;0;\nFine;;;",
    ],
)
def test_every_way_of_saving_gives_the_same_cycles(read, content):
    log, values = read(content, block=None)
    assert (log.config["Param_TF_v"], values) == (2500, EXPECTED)


def test_a_quoted_comment_keeps_its_own_quotes(read):
    log, _ = read('"# config: Riarmo = ""NO""";;\nt;s;TF\n0;0;0', "appointment")
    assert log.settings.values == {"Riarmo": 1}


def test_a_workbook(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    rows = [
        ["# block: roll_away"],
        [],
        ["t", "v", "s", "TF"],
        [datetime.time(8), 0, 0, True],
        [datetime.time(8, 0, 0, 200_000), 1.234, "1200,5", None],
    ]
    for row in rows:
        sheet.append([None, *row])
    book.save(tmp_path / "log")
    assert read(None, None)[1] == {
        "v": ["0", "0", "1.234"],
        "s": ["0", "0", "1200.5"],
        "TF": [1, None, None],
    }
    sheet["E5"] = "x"
    book.save(tmp_path / "log")
    with pytest.raises(BadInput, match=r"log:5: column 5 \(TF\): 'x' is neither"):
        read(None)
    sheet["E5"] = "#N/A"
    book.save(tmp_path / "log")
    with pytest.raises(BadInput, match=r"log:5: column 5 \(TF\): the cell holds the error"):
        read(None)


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("t", "0 0.1 0.3"),
        ("t", "-0.003 0.104 0.296"),
        ("t", "0 0.02 0.21"),
        ("t", "-0.2 -0.1 0.1"),
        ("t [ms]", "-5000 -4900 -4700"),
        ("t [ms]", "0 100 300"),
        ("timestamp", "1700000000.554 1700000000.648 1700000000.857"),
        ("t_ms", "1700000000554 1700000000654 1700000000854"),
        ("Tempo", "59:59,9 00:00,0 00:00,2"),
        ("Data/ora", "45730,99999884 45731 45731,00000231"),
        ("t [d]", "0,33333333 0,33333449 0,33333681"),
        ("t", "2025-03-30_01:59:59.9 2025-03-30_03:00:00 2025-03-30_03:00:00.2"),
        ("Tempo", "23:59:59.9 00:00:00 0.00.00,2"),
        ("t", "2025-03-31T23:59:59.9Z 2025-04-01T02:00:00+02:00 2025-04-01T00:00:00.2Z"),
        ("t", "02/03/2025_23:59:59,9 03/03/2025_00:00:00 03/03/2025_00:00:00,2"),
        ("t", "12/31/25_11:59:59.9_PM 1/1/26_12:00:00_AM 1/1/26_12:00:00.2_AM"),
    ],
)
def test_forms_of_time(read, header, times):
    rows = [f"{time.replace('_', ' ')};{v}" for v, time in enumerate(times.split(), 1)]
    assert read("\n".join([f"{header};v", *rows]))[1]["v"] == ["1", "2", "2", "3"]


def test_a_level_lasts_an_event_does_not_and_the_clock_runs_on(read):
    log, values = read("t,Ora,PdC,D_OBIETTIVO\n0.5,23:59:59,2,800\n2.5,,,\n2.6,23:59:59,,", "line")
    assert values["PdC"][4:7] == ["1", "2", "2"]
    assert values["D_OBIETTIVO"][4:7] == ["Non Noto", "800", "Non Noto"]
    assert [values["Ora"][n] for n in (14, 15, 25, 26)] == [
        "23:59:59",
        "00:00:00",
        "00:00:01",
        "23:59:59",
    ]
    assert "At their default until their first value: Ora, PdC." in log.notices()


def test_a_dense_log_is_sampled_and_a_lost_pulse_is_reported(read):
    log, values = read(
        "t,P_RIC,Fine_Rec_Emerg\n0,0,0\n0.03,1,1\n0.06,0,0\n0.1,0,0\n0.2,0,0", "train_trip"
    )
    assert (values["P_RIC"], values["Fine_Rec_Emerg"]) == (["0", "0", "0"], ["0", "1", "0"])
    assert log.remarks == [
        "P_RIC has a value at line 3 that ends within its cycle, so it is not sampled."
    ]


@pytest.mark.parametrize(
    ("content", "distance"),
    [
        ("t,s\n0,1.234", "1.234"),
        ("t;s\n0;1,234", "1.234"),
        ("t;s\n0;1.234\n0.5;2", "1.234"),
        ('t,s\n0,"1,234"\n"0,5",2', "1.234"),
        ("t;s\n0;1.234.567", "1234567"),
        ("t;s\n0;1 234,5", "1234.5"),
        ("t,s [km]\n0,1.5", "1500"),
        ("t,s\n0,12 m", "12"),
        ('n,t,s,note\n1,0,7,"a\nb"', "7"),
        ("n,t,s\n#1,0,7", "7"),
    ],
)
def test_numbers_with_one_meaning(read, content, distance):
    assert read(content)[1]["s"][0] == distance


@pytest.mark.parametrize(
    "content",
    [
        "t;s\n0,5;1.234",
        "t;s\n0;1.234\n0,5;2000",
        "t;s\n0;1.234",
        "t\ts\n0\t1,234",
        't,s\n0.5,"1,234"',
        't,s\n0,1.234\n"0,5",2000',
        "t;s\n0;1,234\n1;2\n2.5;2000",
        "t;s\n0,5;1\n0,6;1\n1.500;1",
    ],
)
def test_an_ambiguous_number_is_refused(read, content):
    with pytest.raises(BadInput, match="may mark decimals or thousands"):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("t,v\n1,0\n0.9,0", "log:3: column 1 (t): time runs backwards, from '1' to '0.9'"),
        ("t,v\n10:00:00,0\n09:59:59,0", "time runs backwards"),
        ("t,v\n00:00:00,0\n23:59:59.9,0", "either runs backwards or jumps"),
        ("t,v\n02/03/2025 00:00:00,0\n03/03/2025 10:00:00,0", "the day and the month are unclear"),
        ("t,v\n10:30,0", "'10:30' may be hours and minutes, or minutes and seconds"),
        ("t,v\n0,0\nnan,0", "log:3: column 1 (t): 'nan' is not a time"),
        ("t,v\n0,0\n#N/D,0", "log:3: column 1 (t): '#N/D' is not a time"),
        ("t,v\n0,0\n,1", "log:3: column 1 (t): the time is missing"),
        ("t,v\n1700000000000,0", "as in t [ms]"),
        (
            "t,v\n0,0\n2500000,0\n2600000,0",
            "log:4: column 1 (t): '2600000' makes the trace span over 30",
        ),
        ("t,s\n0,5\n1,4", "log:3: column 2 (s): the distance runs backwards, from 5 m to 4 m"),
        ("t,s,v\n0,0,NaN", "log:2: column 3 (v): 'NaN' is not a number"),
        ("t,v,TF\n0,0,#N/A", "log:2: column 3 (TF): the cell holds the error '#N/A'"),
        ("t,v,V\n0,0,0", "log:1: column 3 (V): v is repeated: see column 2 (v)"),
        ("t,v,t\n0,0,0", "column 3 (t): the time is repeated"),
        ("t,v,s\n0,0,0\n1,0", "log:3: column 3 (s): the row is cut short"),
        ("t,v\n0,1,5", "log:2: column 3 (no name): this cell lies beyond the header. With decimal"),
        ('t,v,note\n0,1,"a\n1,2,b', "log:2: a quote is not closed"),
        ('t,v,note\n0,1,"\n1,2,"', "log:2: a quote is not closed"),
        ("t,v [m/s]\ns,km/h\n0,0", "log:2: 'v [m/s]' has another unit here, 'km/h'"),
        ("t,v,TF\n0,0,#¡VALOR!", "column 3 (TF): the cell holds the error"),
        ("t,v\n0,0\nPausa,\n1,0", "log:3: column 1 (t): 'Pausa' is not a time. Start a remark"),
        ("t,v\n01:59:59,0\n03:00:00,0", "may have changed for daylight saving"),
        ("t;v\n45730,33333;0\n45730,33339;0", "day numbers, with too few decimals"),
        ("t,signal,value\n0,v,0\n0,s,x", "log:3: column 3 (s): 'x' is not a number"),
        ("t,signal,value\n0,v,1,5", "log:2: a cell lies beyond the header"),
        ("t,signal,value\n0,,1", "log:2: the value '1' names no signal"),
        ("# outputs: on-chnage\nt,v\n0,0", "log:1: 'on-chnage' is neither sampled nor on-change"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "the gzip file is damaged or cut short"),
        ("t,v,s\n0,0,0\n1,2,5,", "log:3: column 4 (no name): the row has 4 cells"),
        ("t,v [kg]\n0,0", "column 2 (v [kg]): the unit 'kg' cannot be used here. Valid: km/h, m/s"),
        ("t [m],v\n0,0", "log:1: column 1 (t [m]): the unit 'm' cannot be used"),
        ("t,v,Errore_Rol_Away\n0,0,0", "The nearest valid name is Errore_Roll_Away"),
        ("t,speed\n0,0", "log:1: no column is a signal of roll_away"),
        ("t,P_RIC\n0,0", "The columns fit the block train_trip"),
        ("t,v\n0,0\n# config: Param_TF_v = 1", "log:3: move this line above the header"),
        ("#\n# config: Param_TF_v = x\nt,v\n0,0", "log:2: Param_TF_v: 'x' is not a number"),
        ("t,v\n", "there is no row below the header"),
        ("v,s\n0,0", "there is no header with a column t"),
        ("", "the file is empty"),
        (b"\x7fELF\0\0\0\0\x01", "not a text file"),
        (b"PK\x03\x04 broken", "not a readable .xlsx, .ods or .xls workbook"),
        pytest.param("t,v\n0," + "1" * 2**20, "log:2: the line is over 1 MiB", id="long line"),
        pytest.param("t,v\n" + "0,0\n" * 2001, "rows fall in one cycle", id="time stands still"),
    ],
)
def test_a_refusal_names_the_place_and_the_cause(read, content, message):
    with pytest.raises(BadInput) as refusal:
        read(content)
    assert message in str(refusal.value)


def test_two_packets_in_one_cycle_are_refused(read):
    with pytest.raises(
        BadInput, match=r"log:3: .*two packets fall in the cycle at t = 1.1: see line 2"
    ):
        read("t,Q_CONSISTENZA,V_ESECUZIONE\n1.02,consistenti,\n1.08,,0", "train_trip")


def test_without_a_block_the_one_that_fits_is_used(read):
    assert read("t,s,TIP\n0,0,", None)[0].block == "appointment"
    assert read("t,s,TF\n0,0,1", None)[0].block == "roll_away"
    log, _ = read("t,v,Stato_TT\n0,0,", None)
    assert log.remarks[0] == "No block is named. The columns fit supervision, so that is used."
    with pytest.raises(BadInput, match=r"no block is named.*train_trip or appointment"):
        read("t,TF,Proc_Emerg\n0,0,0", None)


def test_the_names_and_values_of_the_documents(read):
    header = "t;M.O.;Codici_RSC_Filtrati;Inib_TT;Q_CONSISTENZA;Ve;Treno Fermo;Stato_TT"
    row = "0;RSC+CMT;75,000;attiva;Dati parziali;+30 km/h;1,0E+00;STATO RIARMO"
    log, values = read(f"{header}\n{row}", "train_trip")
    assert [own[0] for name, own in values.items() if name not in log.defaulted] == [
        *("CMT+RSC", "parziali", "30", "75", "1", "1", "1", 2)
    ]
    log, values = read("t;DRango;D_RANGO;VelocitàTettoRango;PdM;PdC\n0;5;7;Non Noto;1;2", "line")
    assert (values["D_RANGO"], values["Obiettivo_Rango_Distanza"]) == (["7"], [5000])
    assert (values["Tetto_Rango"], values["PdC"], log.ignored) == ([NESSUN_VINCOLO], ["2"], ["PdM"])


def test_every_other_spelling_is_that_of_a_signal_or_a_value():
    interfaces = [spec.interface(block) for block in spec.BLOCKS]
    signals = [s for own in interfaces for s in own.signals + own.parameters]
    values = {name for s in signals for name in (*s.domain.labels, *dict(s.domain.names).values())}
    assert set(OTHER_NAMES) <= {signal.name for signal in (*signals, *environment_in(()))}
    assert set(SYNONYMS) <= values


def test_a_time_of_day_sets_the_clock_unless_a_column_does(read):
    assert read("Ora;s\n23.59.59,8;0\n00.00.00,0;0", "line")[1]["Ora"] == [
        *("23:59:59", "23:59:59", "00:00:00")
    ]
    text = "Data e ora;s\n26/10/2025 02:59:59,9;0\n26/10/2025 02:00:00,0;0"
    assert read(text, "line")[1]["Ora"] == ["02:59:59", "02:00:00"]
    assert read("Orario;Ora\n08:00:00;ore 9\n08:00:01;", "line")[1]["Ora"][-1] == "09:00:01"


def test_a_packet_that_fast_rows_hold_is_one_packet_for_each_cycle(read):
    def packets(count):
        rows = [f"{n / 50},{'Linea' * (5 <= n < 5 + count)}" for n in range(21)]
        return read("\n".join(["t,TIP", *rows]), "appointment")[1]["TIP"].count("Linea")

    assert [packets(count) for count in (1, 5, 10)] == [1, 1, 2]


def test_what_is_not_read_is_reported(read):
    log, _ = read("Banco 2\nt,v\n0,0\nt,v\n1,0\nFine\nMedia,0\n2 righe,")
    assert (log.length, log.remarks) == (
        11,
        [
            "Not read, as a footer without a time: line 6 to 8.",
            "Lines of text above the header, which are not read: 1.",
        ],
    )


def test_a_shared_name_must_be_qualified(read):
    log, _ = read("t,Train_Trip.Proc_Emerg,odometry.v\n0,0,0", "onboard")
    assert [signal.name for signal in log.recorded] == ["v", "train_trip.Proc_Emerg"]
    with pytest.raises(BadInput, match=r"Write train_trip\.Proc_Emerg or appointment\.Proc_Emerg"):
        read("t,Proc_Emerg\n0,0", "onboard")


def test_other_columns_are_listed_as_text(read):
    log, _ = read("ID,t,,TF,Rec_Proc_Emerg,a\x1b[2J\n1,0,x,0,0,0", "train_trip")
    assert log.ignored == ["ID", "column 3 (no name)", "Rec_Proc_Emerg", r"a\x1b[2J"]


def test_a_mapping(read):
    mapping = """
        decimal = ","
        ignore = ["TFF"]
        [columns]
        Zeit = "t [ms]"
        Speed = "v [m/s]"
        Door = "P_RIC"
        [values.v]
        "n/a" = ""
    """
    log, values = read("Zeit;speed;s;TFF;Door\n0;2,5;1.200;x;x\n100;N/A;;;", mapping=mapping)
    assert (values, log.ignored) == ({"v": ["9", "9"], "s": ["1200", "1200"]}, ["TFF", "Door"])
    with pytest.raises(BadInput, match="the header says 'mph', but the mapping file 'm/s'"):
        read("Zeit;Speed [mph]\n0;1", mapping=mapping)


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        (
            "[colums]",
            "map:1: 'colums' is not a key of a mapping. The nearest valid name is columns",
        ),
        (
            '[columns]\nx = "Stato_T"',
            "map:2: 'Stato_T' is not a signal. The nearest valid name is St",
        ),
        ('[values.Stato_TT]\n\n0 = "INIZIO"', "map:3: Stato_TT: 'INIZIO' is not a known value"),
        ('[columns]\nignore = ["x"]', 'map:2: write "their name"'),
        ('ignore = "x"', "map:1: write ignore = ["),
    ],
)
def test_a_mistake_in_a_mapping(read, mapping, message):
    with pytest.raises(BadInput) as refusal:
        read(CLEAN, mapping=mapping)
    assert message in str(refusal.value)
