"""A waiver with a condition excuses only its own runs. On the others, nothing may be lost."""

import pytest

from proofs.model.spec import ROOT
from tests.effort import roll_away_alone

STATES = "properties/train_trip/states.py"
NAME = "traction_is_cut_throughout_riarmo"
NOT_IMPLIED = "are not shown to imply it on the runs that are not waived"
HEAD = 'block = "roll_away"\n[define]\nfast = "v > Param_TF_v + 2 km/h"\n'
AT_ONCE = 'when = "fast"\nthen = "not TF"'
SOON = f'{AT_ONCE}\nwithin = "0.5 s"'
train_trip_alone = pytest.mark.parametrize("checkout", [["train_trip"]], indirect=True, ids=[""])


def gate(checkout):
    checkout.commit()
    code, out = checkout.scmt("gate", "--base", "HEAD~1")
    return code, " ".join(out.split())


def restate(checkout, name, claim):
    """Keeps the traction in Manovra, waives that, and puts a claim in the old invariant's place."""
    checkout.git("apply", "-C1", str(ROOT / "tests/data/edits/waiver_drops_invariant.patch"))
    with (checkout.folder / STATES).open("a") as file:
        file.write(f'''

from machines.vocabulary import Modo

@invariant("V3A14.12")
def {name}(before: Signals, now: Signals) -> bool:
    """The traction is cut, but not in Manovra."""
    riarmo, manovra = now.stato_tt is Stato.RIARMO, now.modo_operativo is Modo.MANOVRA
    begins = riarmo and before.stato_tt is not Stato.RIARMO
    return {claim}
''')


@train_trip_alone
def test_deleting_the_waived_invariant_is_red(checkout):
    checkout.git("apply", "-C1", str(ROOT / "tests/data/edits/waiver_drops_invariant.patch"))
    code, out = gate(checkout)
    assert (code, f"VIOLATED base.train_trip.{NAME}" in out) == (1, True), out
    assert f"it still holds, but it was removed, and the new invariants {NOT_IMPLIED}" in out


@train_trip_alone
@pytest.mark.parametrize(
    ("name", "claim", "code"),
    [
        (NAME, "implies(begins and now.modo_operativo is Modo.CMT, now.tt)", 1),
        (NAME, "implies(begins and not manovra, now.tt)", 1),  # it may come back in RIARMO
        ("other", "implies(riarmo and not manovra and (begins or before.tt), now.tt)", 0),
    ],
)
def test_the_new_invariant_may_exempt_only_the_waived_runs(checkout, name, claim, code):
    restate(checkout, name, claim)
    found, out = gate(checkout)
    assert (found, NOT_IMPLIED in out, "1 waived" in out) == (code, code == 1, code == 0), out


@roll_away_alone
@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (AT_ONCE, AT_ONCE.replace("fast", "fast and s <= 9 m"), 0),
        (AT_ONCE, AT_ONCE.replace("fast", "fast and s <= 8 m"), 1),
        (AT_ONCE, 'when = "v == 0"\nthen = "TF"', 1),
        ('possible = "TF and v > 1"', 'possible = "TF and (v > 1 or s > 9 m)"', 0),
        ('possible = "TF and v > 1"', 'possible = "TF"', 1),
        # Each version has a timer of its own, so one step of induction is not enough.
        (SOON, SOON.replace("fast", "fast and s <= 9 m"), 0),
        (SOON, SOON.replace("fast", "fast and s <= 9 m").replace("0.5", "0.6"), 1),
    ],
)
def test_so_may_a_hazard_entry(checkout, old, new, code):
    log = checkout.folder / "properties/hazards.toml"
    log.write_text(f'{HEAD}[[requirement]]\nid = "HZ-1"\n{old}\n')
    checkout.commit()
    checkout.edit("properties/hazards.toml", old, new)
    waiver = '[[waiver]]\nname = "roll_away.HZ-1"\nreason = "Far out."\nwhen = "s > 9 m"\n'
    (checkout.folder / "waivers.toml").write_text(waiver)
    found, out = gate(checkout)
    assert (found, NOT_IMPLIED in out, "1 waived" in out) == (code, code == 1, code == 0), out
