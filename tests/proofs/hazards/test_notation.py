"""Notation with two likely meanings is refused or named, wherever a condition is read."""

import json
from pathlib import Path

import pytest

from proofs.hazards.conditions import parse_condition
from proofs.hazards.conditions.reader import Reader
from proofs.model import spec
from proofs.model.errors import BadInput, warn

ONBOARD = spec.interface("onboard")


def remarks_on(text, **definitions):
    reader = Reader(ONBOARD, definitions)
    reader.condition(text)
    return reader.remarks


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("v in [0 km/h, 30 km/h]", "For a range write 0 km/h <= v <= 30 km/h"),
        ("v not in [Param_TF_v, 30]", "two values"),
        ("s - before.s in [0, 2 m]", "two values"),
        ('Ora in ["08:00", "22:00"]', "two values"),
        ("v in [10-30]", "subtraction"),
        ("v in (2,5 km/h)", "decimal comma"),
        ("Ora >= 22", "22 beside a time of day is read as seconds"),
        ("22.30 < before.Ora", "22.3 beside"),
        ("T_INIZIO_RIDOTTA == 2200", "2200 beside"),
        ("Ora in (6, 0)", "6 beside"),
        ('Ora > "22:00" - 30', "30 beside"),
        ("min(Ora, 6) == Ora", "6 beside"),
        ("Ora > dusk", "20 beside"),
        ('"22:00" <= Ora < "06:00"', "midnight"),
        ("s > 1.500 m", "read as 1.5 m, and not as 1500 m"),
        ("s > 2.000", "read as 2, and not as 2000"),
        ("held(TF, 3)", "not as cycles"),
        ("v > 0 == TF", "chain"),
        ("TF == TT == Ico_TT", "chain"),
        ("v != v1d != v2d", "chain"),
    ],
)
def test_a_second_likely_meaning_is_named(text, words):
    (remark,) = remarks_on(text, dusk="20")
    assert words in remark


@pytest.mark.parametrize(
    "text",
    [
        "v in (0 km/h, 30 km/h) or v in [1, 2, 3]",
        "Codice_RSC in [75,120] and Modo_Operativo in [CMT, RSC]",
        'V_ESECUZIONE in [0 km/h, "Non Noto"]',
        'Ora > 0 and "06:00" <= Ora < "22:00" + 30 min',
        "s > 677.146 m or s > 0.500 m or s > 1.500 km",
        "held(TF, 3 s) and held(TF, 0.2) and t > config.T",
        "(v > 0) == TF and 3 < v <= 30 and v1d == v2d == 0",
    ],
)
def test_what_is_clear_gets_no_remark(text):
    assert not remarks_on(text)


@pytest.mark.parametrize(
    ("block", "text", "words"),
    [
        ("supervision", "T < 5 s", "'T' is ambiguous. Write t for the time"),
        ("supervision", "held(TF, T)", "ambiguous"),
        ("supervision", "Tx == T", "ambiguous"),
        ("supervision", "t_ > 1 s", "ambiguous"),
        ("roll_away", "T < 5 s", "write a small t"),
        ("roll_away", "v in (0 km/h, 30 km/h]", "For a range"),
        ("roll_away", "v in [0..30]", "For a range"),
        ("roll_away", "v in [0; 30]", "For a range"),
    ],
)
def test_what_cannot_be_told_apart_is_refused(block, text, words):
    with pytest.raises(BadInput, match=words):
        parse_condition(text, spec.interface(block))


def test_a_single_condition_gets_a_warning(caplog):
    warn.cache_clear()
    parse_condition("v in [0, 30]", ONBOARD)
    assert "two values" in caplog.text


def test_an_entry_keeps_its_meaning_and_its_verdict_says_which(scmt, caplog, in_scratch_folder):
    entry = 'id = "H"\nwhen = "v in [0 km/h, 30 km/h] and v > 0 km/h"\nthen = "not TF"'
    Path("h.toml").write_text(f'block = "roll_away"\n[[requirement]]\n{entry}')
    Path("c.toml").write_text("Param_TF_v = 3")
    options = ("--properties", "h.toml", "--config", "c.toml", "--json", "r.json")
    code, out, _ = scmt("prove", "H", *options)
    detail = json.loads(Path("r.json").read_text())["obligations"][0]["detail"]
    assert (code, "h.toml:4: when in H:" in caplog.text) == (0, True)
    assert "0 km/h <= v <= 30 km/h" in detail and "two values" in out
