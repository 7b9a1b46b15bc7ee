import pytest

from proofs.model import spec
from proofs.model.codegen import Program
from proofs.model.conditions import parse_condition
from proofs.model.errors import BadInput
from proofs.model.lifter.machine import lift
from proofs.model.system import recording_of
from proofs.model.values import parse


def holds(text, **values):
    interface = spec.interface("onboard")
    row = [
        parse(s.domain, str(values[s.name])) if s.name in values else s.default
        for s in interface.signals
    ]
    return Program(recording_of(lift("onboard")), [parse_condition(text, interface)]).start({})(
        row
    )[0]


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
        ("Stato_TT = RIARMO", "Compare with =="),
        ("Stato_TT", "Compare it with a value"),
        ("Stato_TT > 1", "is not a number"),
        ("v > s", "do not go together"),
        ("v * v > 1", "only by a number"),
        ("t > 20", "write config.t"),
        ("__import__('os').getcwd()", "is not allowed here"),
        ("(" * 500 + "TF" + ")" * 500, "cannot be read"),
        ("v > 1e999", "cannot be read"),
        ("", "cannot be read"),
    ],
)
def test_a_bad_condition_is_refused(text, advice):
    with pytest.raises(BadInput, match=advice):
        parse_condition(text, spec.interface("onboard"))
