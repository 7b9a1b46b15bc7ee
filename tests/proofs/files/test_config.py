import pytest

from proofs.files.config import config_lines, read_config, settings_from
from proofs.files.tomlfile import toml_from
from proofs.model import spec
from proofs.model.errors import BadInput


def test_values_are_raw_integers_under_their_own_names():
    settings = settings_from('t funzione MIN = 0.3\nRiarmo = "no"\nParam_TF_v = 2.5', "c.toml")
    assert settings.values == {"T_funzione_min": 3, "Riarmo": 1, "Param_TF_v": 2500}
    assert settings.places["Param_TF_v"] == "c.toml:3"
    assert settings.for_block("roll_away") == {"Param_TF_v": 2500, "Param_TF_s": 5000}
    assert settings.for_block("roll_away", free=True) == {"Param_TF_v": 2500}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_a_file_from_a_word_processor_is_read(tmp_path, encoding, ending):
    lines = ["# velocità", "Param_TF_v\xa0= 2,5", "Riarmo = “Sì”", "Tipo_Riarmo = Manuale"]
    path = tmp_path / "c.toml"
    path.write_bytes(ending.join(lines).encode(encoding))
    assert read_config(path).values == {"Param_TF_v": 2500, "Riarmo": 0, "Tipo_Riarmo": 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\nParam_TF_w = 1", "c:2: 'Param_TF_w' is not a parameter. The nearest valid name is Par"),
        ('Riarmo = "NOO"', "c:1: Riarmo: 'NOO' is not a known value. The nearest valid name is NO"),
        ("k = 1\nk = 2", "c:2: 'k' is set twice"),
        ("DR1 = 900\ndr_1 = 910", "c:2: DR1 is set twice: also at c:1"),
        ("T_funzione_min = 0.25", "c:1: T_funzione_min: '0.25' is not a multiple of 0.1 s"),
        ("Param_TF_s = -1", "'-1' is out of range"),
        ("Param_TF_s = nan", "'NaN' is not a number"),
        ("Param_TF_s = true", "'true' is not a number"),
        ("Param_TF_s = 1,200", "c:1: in '1,200', the comma may mark decimals or thousands"),
        ("Param_TF_s = 5 m", "c:1: '5 m' is not a number. Leave out the unit"),
        ("Param_TF_s = [5]", "Param_TF_s takes one value"),
        ("[roll_away]\nParam_TF_s = 5", "c:1: 'roll_away' is a table"),
        ("k = 1\nParam_TF_s: 5", "c:2: 'Param_TF_s: 5' is not valid TOML"),
    ],
)
def test_a_mistake_is_named_with_its_line(text, message):
    with pytest.raises(BadInput) as refusal:
        settings_from(text, "c")
    assert message in str(refusal.value)


def test_a_free_parameter_cannot_break_an_assumption_but_a_default_can():
    settings = settings_from("T_funzione_min = 5", "c")
    assert settings.for_block("train_trip", free=True) == {"T_funzione_min": 50}
    with pytest.raises(BadInput, match=r"c:1: .*T_funzione_max = 3 s \(the default\)"):
        settings.for_block("train_trip")
    both = settings_from("T_funzione_min = 5\nT_funzione_max = 4", "c")
    with pytest.raises(BadInput, match="T_funzione_min is at most T_funzione_max"):
        both.for_block("train_trip", free=True)


def test_written_lines_read_back():
    interface = spec.interface("onboard")
    values = interface.defaults() | {
        "Stot_iniziale": 123_456_789_012_345_678,
        "PGOS_alta_I": -10002,
    }
    assert settings_from("\n".join(config_lines(interface, values)), "c").values == values


def test_the_line_of_a_key_in_an_array_of_tables():
    file = toml_from("a = 1\n[[pi]]\nat = 1\n[[pi]]\n\nat = 2\n[train]\nl = {x = 1}", "s")
    assert [file.line_of(*key) for key in [("pi", 1, "at"), ("train", "l", "x"), ("b",)]] == [
        6,
        8,
        None,
    ]
