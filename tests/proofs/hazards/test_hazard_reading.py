import pickle
import re

import pytest

from proofs.files.tomlfile import toml_from
from proofs.hazards import Kind, entries_of, hazard_log_from, read_hazard_log
from proofs.model import spec, terms
from proofs.model.errors import BadInput
from proofs.verdicts.evidence import register

LOG = """\
block = "train_trip"

[define]
spad = "Q_CONSISTENZA == consistenti and V_ESECUZIONE == stop"
stop = "0 km/h"

[[assume]]
id = "A-1"
text = "Supero Rosso is not used."
always = "not Inib_TT_CMT"

[[requirement]]
id = "HZ-1"
text = "A signal at danger brakes the train."
cites = ["UC14.13", "SyRS-XX4"]
given = ["a-1"]
when = "spad"
then = "Proc_Emerg and V_ESECUZIONE != 5 km/h and (Ico_TT or TT)"
within = "0.3 s"
until = "TF"

[[requirement]]
id = "HZ-2"
block = "Roll-Away"
never = "TF and v >= Param_TF_v"
"""


def read(text):
    return hazard_log_from(toml_from(text, "log.toml"))


def edited(old, new):
    assert LOG.count(old) == 1
    return LOG.replace(old, new)


def only_entry(text, block="train_trip"):
    [entry] = entries_of(read(text), spec.interface(block))
    return entry


def test_an_entry_keeps_its_authors_words_and_lines():
    assert read(LOG).blocks == ("train_trip", "roll_away")
    entry = only_entry(LOG)
    assert (entry.id, entry.kind, entry.place.line) == ("HZ-1", Kind.RESPONSE, 12)
    assert entry.cites == ("UC14.13", "SSB_SSC-STM_GPI-SyRS-XX4")
    assert [(a.id, a.text, a.place.line) for a in entry.given] == [
        ("A-1", "Supero Rosso is not used.", 7)
    ]
    assert [(clause.text, clause.place.line) for clause in entry.clauses] == [
        (f"when spad, then {part} within 0.3 s until TF", 18)
        for part in ("Proc_Emerg", "V_ESECUZIONE != 5 km/h", "Ico_TT or TT")
    ]
    assert [(p.text, p.place.line) for p in entry.premises] == [
        ("spad", 17),
        ("(spad) and not (TF)", 20),
    ]
    other = only_entry(LOG, "roll_away")
    assert (other.text, other.given, other.state) == ("never TF and v >= Param_TF_v", (), {})


def test_a_log_and_its_entries_can_be_sent_to_a_worker():
    assert hash(pickle.loads(pickle.dumps(read(LOG)))) == hash(read(LOG))
    assert pickle.loads(pickle.dumps(only_entry(LOG))) == only_entry(LOG)


def test_an_entry_that_lasts_no_time_has_a_premise_that_cannot_occur():
    entry = only_entry(edited('within = "0.3 s"\nuntil = "TF"', 'for = "0 s"'))
    assert entry.premises[-1].term is terms.FALSE


@pytest.mark.parametrize(
    "rule",
    [
        'always = "not spad or Proc_Emerg"',
        'always = "not (spad and not Proc_Emerg)"',
        'never = "spad and not Proc_Emerg"',
    ],
)
def test_an_implication_has_its_premise_however_it_is_spelled(rule):
    [premise] = only_entry(
        f"{LOG.partition('[[assume]]')[0]}[[requirement]]\nid=1\n{rule}"
    ).premises
    assert premise.text == "Q_CONSISTENZA == consistenti and V_ESECUZIONE == stop"
    assert premise.term is only_entry(LOG).premises[0].term


def test_an_assumption_that_no_entry_lists_is_named():
    assert not read(LOG).unused_assumptions
    assert [a.id for a in read(edited('given = ["a-1"]', "")).unused_assumptions] == ["A-1"]


@pytest.mark.parametrize(
    ("defined", "short", "long"),
    [
        ('frenatura = "Stato_TT == FRENATURA"', "Frenatura", "FRENATURA == Stato_TT"),
        ('state = "Stato_TT"', "state == RIARMO", "Stato_TT == RIARMO"),
        ('limit = "V_ESECUZIONE"', 'limit != "Non Noto"', "V_ESECUZIONE"),
        ('on = "rose(TT)"', "TF == on", "TF == rose(TT)"),
        ("margin = 2.5", "V_ESECUZIONE > 2 * margin", "V_ESECUZIONE > 5 km/h"),
        ('"attività" = "TF or TT"', "not attivita", "not (TF or TT)"),
        ('wait = "T_funzione_max + 1 s"', "held(TF, wait)", "held(TF, T_funzione_max + 1 s)"),
    ],
)
def test_a_definition_stands_for_its_text(defined, short, long):
    start = f"block = 'train_trip'\n[define]\n{defined}\n[[requirement]]\nid = 1\nalways = "
    assert only_entry(f"{start}'{short}'").term is only_entry(f"{start}'{long}'").term


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (LOG, "utf-16"),
        (LOG.replace("\n", "\r\n"), "utf-8-sig"),
        (LOG.replace('"spad"', "“spad”").replace('"TF"', "TF"), "cp1252"),
        (LOG.replace("when", "When").replace("[[requirement]]", "[[Requirement]]"), "utf-8"),
    ],
)
def test_a_log_may_be_saved_as_a_configuration_may(tmp_path, text, encoding):
    path = tmp_path / "log.toml"
    path.write_bytes(text.encode(encoding))
    [entry] = entries_of(read_hazard_log(path), spec.interface("train_trip"))
    assert (entry.term, entry.premises[0].place.line) == (only_entry(LOG).term, 17)


STOP, ASSUMED, WITHIN = 'stop = "0 km/h"', 'always = "not Inib_TT_CMT"', 'within = "0.3 s"'
DOUBLING = "".join(f'\nd{n} = "d{n + 1} and d{n + 1}"' for n in range(40)) + '\nd40 = "TF"'
CHAIN = "".join(f'\nd{n} = "d{n + 1}"' for n in range(900)) + '\nd900 = "TF"'
UNLISTED = '\n[[assume]]\nid = "A-2"\n'


@pytest.mark.parametrize(
    ("old", "new", "start", "cause"),
    [
        ('"spad"', '"spud"', "17: when in HZ-1", "nearest valid name is spad"),
        ('"spad"', '"before.spad"', "17: when in HZ-1", "only with a signal"),
        ('"spad"', '"stop"', "17: when in HZ-1", "not true or false"),
        ('"spad"', '""', "17: when in HZ-1", "cannot be read"),
        ('"spad"', '["spad"]', "17: when in HZ-1", "one text"),
        ('"spad"', "\"open('x')\"", "17: when in HZ-1", "not a function"),
        ('"TF and v', '"spad and v', "4: spad in [define]", "of roll_away"),
        (STOP, 'stop = "0 m"', "4: spad in [define]", "km/h and m do not go together"),
        (STOP, 'stop = "0 kmh"', "5: stop in [define]", "nearest valid name is km/h"),
        (STOP, 'stop = "spad"', "4: spad in [define]", "circular: spad -> stop -> spad"),
        (STOP, STOP + '\nx = "y"\ny = "once(x)"', "6: x in [define]", "circular: x -> y -> x"),
        (STOP, STOP + '\nx = "x == 1"', "6: x in [define]", "circular: x -> x"),
        (STOP, STOP + '\nunused = "Ico_T"', "6: unused in [define]", "name is Ico_TT"),
        (STOP, STOP + '\nStop = "1"', "6: Stop in [define]", "set twice"),
        (STOP, STOP + '\nicott = "TF"', "6: icott in [define]", "hide the signal Ico_TT"),
        (STOP, STOP + '\nheld = "TF"', "6: held in [define]", "reserved"),
        (STOP, STOP + '\nat-rest = "TF"', "6: at-rest in [define]", "letters, digits"),
        (STOP, STOP + DOUBLING, "6: d0 in [define]", "more than 50 deep"),
        (STOP, STOP + DOUBLING.replace('d20 = "d21 and d21"', 'd20 = "TF"'), "6: d0", "5000 parts"),
        (STOP, STOP + CHAIN, "6: d0 in [define]", "more than 50 deep"),
        (WITHIN, 'within = "0.25 s"', "19: within in HZ-1", "finer than a cycle"),
        (WITHIN, 'within = "T_funzione_max + 50 ms"', "19: within in HZ-1", "finer than a cycle"),
        (WITHIN, 'within = "-1 s"', "19: within in HZ-1", "negative"),
        (WITHIN, 'within = "0,3 s"', "19: within in HZ-1", "decimal point"),
        (WITHIN, "within = 0.3", "19: within in HZ-1", "with its unit"),
        (WITHIN, 'within = "3 km/h"', "19: within in HZ-1", "neither a time nor a distance"),
        (WITHIN, 'within = "V_ESECUZIONE"', "19: within in HZ-1", "is a signal"),
        (WITHIN, 'within = "T_funzione_mx"', "19: within in HZ-1", "name is T_funzione_max"),
        (WITHIN, 'within = "5 m"', "19: within in HZ-1", "s, which train_trip lacks"),
        (WITHIN, 'witin = "1 s"', "19: witin in HZ-1", "nearest valid name is within"),
        (WITHIN, 'for = "1 s"', "19: for in HZ-1", "does not go with until"),
        (WITHIN, 'always = "TF"', "17: when in HZ-1", "does not go with always"),
        ('when = "spad"', "", "18: then in HZ-1", "needs when"),
        ("never =", "when =", "25: when in HZ-2", "needs then"),
        ("never =", "text =", "22: always in HZ-2", "nothing is stated"),
        ('id = "HZ-2"', 'id = "hz-1"', "23: id in hz-1", "repeated: line 12"),
        ('id = "HZ-2"', 'id = "A-1"', "23: id in A-1", "repeated: line 7"),
        ('id = "HZ-2"', "", "22: id in [[requirement]]", "missing"),
        ('id = "HZ-2"', 'id = "\\u001b[2J"', "23: id in [[requirement]]", "printable"),
        ('["a-1"]', '["A-11"]', "16: given in HZ-1", "nearest valid name is A-1"),
        ('["a-1"]', '["HZ-2"]', "16: given in HZ-1", "not the id of an assumption"),
        ('["a-1"]', '["a-1", "A-1"]', "16: given in HZ-1", "listed twice"),
        ('"Roll-Away"', '"rolaway"', "24: block in HZ-2", "nearest valid name is roll_away"),
        ('block = "train_trip"', "", "12: block in HZ-1", "missing"),
        ('block = "train_trip"', "format = 2\nnew = 1", "1: format in the file", "reads format 1"),
        ("[[assume]]", "[[asume]]", "7: asume in the file", "nearest valid name is assume"),
        ("[[assume]]", "[assume]", "7: assume in the file", "double brackets"),
        ("[define]", "[[define]]", "3: define in the file", "one table"),
        (ASSUMED, 'never = "TF"', "10: never in A-1", "always, or when and then"),
        (ASSUMED, f'when = "TF"\nthen = "TF"\n{WITHIN}', "12: within in A-1", "cannot have it"),
        (ASSUMED, 'always = "not TT"', "10: always in A-1", "Write before.TT"),
        (ASSUMED, 'when = "once(TT)"\nthen = "TF"', "10: when in A-1", "Write before.TT"),
        (STOP, f'{STOP}\ncut = "TT"{UNLISTED}always = "cut"', "9: always in A-2", "before.TT"),
        (STOP, f'{STOP}{UNLISTED}always = "P_RI"', "8: always in A-2", "name is P_RIC"),
    ],
    ids=lambda value: value[:24],
)
def test_a_mistake_is_refused_with_its_line_key_and_cause(old, new, start, cause):
    with pytest.raises(BadInput) as refused:
        read(edited(old, new))
    assert str(refused.value).startswith(f"log.toml:{start}")
    assert cause in str(refused.value)
    assert str(refused.value).isprintable()


def test_a_log_with_no_requirement_or_too_many_is_refused():
    with pytest.raises(BadInput, match="nothing is asked"):
        read(LOG.partition("[[requirement]]")[0])
    with pytest.raises(BadInput, match="the limit is 1000"):
        read("[[requirement]]\n" * 1001)


def test_the_example_is_read_and_cites_live_requirements_and_findings():
    path = spec.ROOT / "scmt/examples/hazards/unit.toml"
    entries = entries_of(read_hazard_log(path), spec.interface("supervision"))
    assert len(entries) == 15
    assert {cited for entry in entries for cited in entry.cites} <= {r.id for _, r in register()}
    findings = (spec.ROOT / "docs/findings.md").read_text(encoding="utf-8")
    titles = re.findall(r"Finding: (.*)\.", path.read_text(encoding="utf-8"))
    assert len(titles) == 5
    assert all(f". {title}\n" in findings for title in titles)
