"""An entry that says nothing is vacuous, in any order of writing, and assumptions hide no value."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proofs.files.tomlfile import toml_from
from proofs.hazards import hazard_log_from
from proofs.loading.suite import suite_of
from proofs.verdicts.results import Request, Status
from proofs.verdicts.vacuity import witness
from tests.effort import examples

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def log_of(block, entries, assumed=""):
    text = f'block = "{block}"\n' + f"[[assume]]\nid = 'A'\nalways = '{assumed}'\n" * bool(assumed)
    for number, entry in enumerate(entries):
        text += f"[[requirement]]\nid = 'H{number}'\n" + "given = ['A']\n" * bool(assumed)
        text += "".join(f"{key} = '{value}'\n" for key, value in entry.items())
    return text


def witnessed(block, entries, assumed="", **config):
    """What the check for vacuity says of each entry."""
    log = hazard_log_from(toml_from(log_of(block, entries, assumed), "log.toml"))
    suite = suite_of(block, (log,), alone=True)
    found = dict(witness(suite, Request(config), suite.entries))
    return [found[name] for name in suite.entries]


ERROR = "Errore_Roll_Away"


@pytest.mark.parametrize("then", ["false", "not TF"])
@pytest.mark.parametrize(
    ("entry", "assumed", "config"),
    [
        ({"when": "v > 5", "within": "1 s", "until": "not before.v <= 5 or v <= 5"}, "", {}),
        ({"when": "rose(v > 5)", "within": "1 s", "until": "held(v > 5, 1 s) or v <= 5"}, "", {}),
        ({"when": "v > 5", "within": "1 s", "until": "v == 0"}, "before.v == 0 or v == 0", {}),
        ({"when": "v > 5", "within": "10 m"}, "s <= 9 m", {}),
        ({"when": "v > 5", "within": "10 m", "until": "s > 9 m"}, "", {}),
        ({"when": "v > 5", "within": "Param_TF_s"}, "s <= 9 m", {"Param_TF_s": 9001}),
        ({"when": "Param_TF_s <= 1 m", "for": "Param_TF_s - 1 m"}, "", {}),
        ({"when": f"rose({ERROR} and not TF)"}, "", {}),
    ],
)
def test_an_entry_whose_then_is_never_owed_is_vacuous(entry, assumed, config, then):
    (verdict,) = witnessed("roll_away", [entry | {"then": then}], assumed, **config)
    assert verdict.status is Status.VACUOUS


@pytest.mark.parametrize(
    ("entry", "assumed"),
    [
        ({"when": "rose(v > 5)", "within": "1 s", "until": "held(v > 5, 1.2 s) or v <= 5"}, ""),
        ({"when": "v > 5", "within": "10 m"}, "s <= 10 m"),
        ({"when": "v > 5", "within": "500 s", "until": "v == 0"}, ""),
    ],
)
def test_a_deadline_that_can_just_come_is_enough(entry, assumed):
    (verdict,) = witnessed("roll_away", [entry | {"then": "not TF"}], assumed)
    assert verdict.status is Status.PROVED


def test_a_then_that_the_configuration_makes_true_is_vacuous():
    entry = {"when": "v > 5", "then": "not TF or Param_TF_v < 4"}
    assert witnessed("roll_away", [entry])[0].status is Status.PROVED
    assert witnessed("roll_away", [entry], Param_TF_v=3000)[0].status is Status.VACUOUS


def test_an_alternative_that_is_never_needed_is_named():
    entries = [{"always": f"Stato_TT != RIARMO or {x}"} for x in ("TT or Ico_TT", "Ico_TT or TT")]
    for verdict in witnessed("train_trip", entries):
        assert verdict.status is Status.PROVED
        assert [remark.split("`")[1] for remark in verdict.remarks] == ["Ico_TT"]


TESTS = (
    "TF",
    "TT",
    "Ico_TT",
    "Proc_Emerg",
    "before.TT",
    "rose(TT)",
    "Inib_TT_CMT",
    "Stato_TT == RIARMO",
    "Stato_TT != RIARMO",
    "Stato_TT == FRENATURA",
    "T_funzione_max > 5 s",
    ("in", ["RIARMO", "FRENATURA"]),
)
FORMULAS = st.recursive(
    st.sampled_from(TESTS),
    lambda inner: (
        st.tuples(st.sampled_from(["or", "and"]), st.lists(inner, min_size=2, max_size=4))
        | st.tuples(st.just("=="), st.lists(inner, min_size=2, max_size=2))
        | st.tuples(st.just("not"), st.lists(inner, min_size=1, max_size=1))
    ),
    max_leaves=3,
)
LISTS = st.tuples(st.sampled_from(["or", "and"]), st.lists(FORMULAS, min_size=2, max_size=4))


def spelled(formula, order):
    """`order` arranges the operands of each operator."""
    if isinstance(formula, str):
        return f"({formula})"
    op, operands = formula[0], order(formula[1])
    if op == "in":
        return f"(Stato_TT in ({', '.join(operands)}))"
    words = f" {op} ".join(spelled(operand, order) for operand in operands)
    return f"(not {words})" if op == "not" else f"({words})"


@settings(max_examples=examples(25))
@given(formula=LISTS, key=st.sampled_from(["always", "never", "when", "then"]), data=st.data())
def test_the_order_of_operands_changes_no_verdict(formula, key, data):
    orders = (list, lambda items: items[::-1], lambda items: data.draw(st.permutations(items)))
    rest = {"when": {"then": "Inib_SR"}, "then": {"when": "P_RIC"}}.get(key, {})
    entries = [{key: spelled(formula, order), **rest} for order in orders]
    verdicts = witnessed("train_trip", entries, T_funzione_max=30)
    assert len({(verdict.status, len(verdict.remarks)) for verdict in verdicts}) == 1


@pytest.mark.parametrize(
    ("form", "one", "other"),
    [
        ("implies(now.done, {} or {})", "now.go", "now.x == 5"),
        ("implies(now.x == 5, {} or {})", "now.go", "not now.done"),
        ("{} or {}", "not (now.done and not now.go)", "not now.x == 5"),
        ("not ({} and {} and not now.go)", "now.done", "now.x == 5"),
    ],
)
def test_nor_does_it_in_an_invariant(toy, form, one, other):
    bodies = (form.format(one, other), form.format(other, one))
    suite = toy(
        properties="".join(
            f"\n@invariant()\ndef p{n}(now: Signals):\n    return {body}\n"
            for n, body in enumerate(bodies)
        )
    )
    found = dict(witness(suite, Request(), {"p0", "p1"}))
    assert found["p0"].status is found["p1"].status


TRIP = {"when": "Stato_TT == FRENATURA", "then": "Proc_Emerg"}
STEADY = "Modo_Operativo == before.Modo_Operativo"


@pytest.mark.parametrize(
    ("assumed", "ruled_out"),
    [
        (f"t == 0 s or {STEADY}", []),
        ("Codice_RSC != 270", ["Codice_RSC = 270"]),
        ("not rose(Inib_TT_CMT)", ["Inib_TT_CMT = 1, and leave only 0"]),
        ('V_ESECUZIONE == "Non Noto"', ["V_ESECUZIONE = any number, and leave only Non Noto"]),
    ],
)
def test_a_verdict_names_the_values_that_its_assumptions_rule_out(assumed, ruled_out):
    (verdict,) = witnessed("train_trip", [TRIP], assumed)
    assert list(verdict.remarks) == [f"the assumptions rule out {each}" for each in ruled_out]


def test_so_it_does_for_outputs_and_parameters():
    (verdict,) = witnessed("train_trip", [TRIP], "not TF")
    assert "the assumptions rule out Stato_TT = RIARMO" in verdict.remarks
    (verdict,) = witnessed("appointment", [{"possible": "TF"}], "Riarmo == SI")
    assert verdict.remarks == ("the assumptions rule out Riarmo = NO, and leave only SI",)


@pytest.mark.parametrize(
    ("assumed", "words"),
    [("v == before.v", "any number but 0 km/h, and leave only 0 km/h"), ("v > 0", "0 km/h")],
)
def test_and_for_the_default_of_a_number(assumed, words):
    (verdict,) = witnessed("roll_away", [{"possible": "TF"}], assumed)
    assert verdict.remarks[0] == f"the assumptions rule out v = {words}"


def test_the_text_and_the_json_say_that_only_one_mode_is_left(scmt):
    Path("h.toml").write_text(log_of("train_trip", [TRIP], STEADY))
    code, out, _ = scmt("prove", "H0", "--properties", "h.toml", "--json", "r.json")
    entry = json.loads(Path("r.json").read_text())["obligations"][0]
    assert (code, entry["status"], "H0  given A\n" in out) == (0, "proved", True)
    for text in (" ".join(out.split()), entry["detail"]):
        assert "Manovra" in text and "leave only CMT" in text


def test_so_does_a_comparison(scmt):
    Path("c.toml").write_text("")
    code, out, _ = scmt("diff", "train_trip", "--base-config", "c.toml", "--assuming", STEADY)
    assert (code, "leave only CMT" in " ".join(out.split())) == (0, True)
