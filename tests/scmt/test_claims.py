"""What the register and the findings may claim."""

from dataclasses import replace
from functools import cache

import pytest

from proofs.files.config import settings_from
from proofs.loading.suite import suite_of
from proofs.model import spec
from proofs.verdicts import evidence
from proofs.verdicts.results import Result, Status, Verdict
from proofs.verdicts.setting import obligations
from properties.kit import Effect
from scmt.work import findings
from tools import update_docs

REGISTER = evidence.register()


@cache
def all_proved():
    own = (o for block in spec.BLOCKS for o in obligations(suite_of(block)))
    return [Result(obligation, Verdict(Status.PROVED)) for obligation in own]


def weighed(monkeypatch, name, results=None, **changes):
    entries = [(block, replace(e, **changes)) for block, e in REGISTER if e.id == name]
    monkeypatch.setattr(evidence, "register", lambda: entries)
    (found,) = evidence.evidence(results or all_proved())
    return found


def test_the_manual_gives_the_counts_that_the_proofs_give():
    counts = evidence.tally([item.status for item in evidence.evidence(all_proved())])
    assert counts.endswith(" 0 open")
    assert next(update_docs.counts()) == f"- {counts}."


def test_a_partial_requirement_is_not_proved_and_fails_nothing(monkeypatch):
    found = weighed(monkeypatch, "UC14.16", partial="Only on Sundays.")
    assert (found.status, found.reason) == ("partial", "Only on Sundays.")
    assert evidence.as_obligations([found])[1].status is Status.PROVED


def test_being_partial_does_not_excuse_a_violation(monkeypatch):
    violated = [Result(r.obligation, Verdict(Status.VIOLATED)) for r in all_proved()]
    assert weighed(monkeypatch, "UC14.19", violated).status == "open"


def test_what_is_refuted_cannot_be_claimed(monkeypatch):
    found = weighed(monkeypatch, "V3A8.20", partial="")
    assert found.status == "open"
    assert "refutes it" in found.reason


@pytest.mark.parametrize("name", ["UC5.37", "UC5.44", "UC8.30"])
def test_what_is_proved_only_under_a_switch_says_so(monkeypatch, name):
    found = weighed(monkeypatch, name)
    assert found.status == "partial"
    assert f"only with {found.requirement.departure.setting}" in found.reason


@pytest.mark.parametrize("departure", evidence.departures(), ids=lambda d: d.setting)
def test_each_departure_names_a_setting_that_undoes_it(departure):
    ((name, value),) = settings_from(departure.setting, "test").values.items()
    assert value != spec.interface("onboard").defaults()[name]


def test_findings_that_leave_a_train_unbraked_come_first():
    effects = [finding.gap.effect for finding in findings.gravest_first()]
    assert effects == sorted(effects, key=list(Effect).index)
    assert (effects[0], set(effects)) == (Effect.UNBRAKED, set(Effect))
