"""The register as ReqIF, read back by another implementation."""

import re
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from importlib.resources import files
from xml.etree import ElementTree

import pytest
import xmlschema
from reqif.parser import ReqIFParser

from proofs.verdicts.evidence import evidence, register
from proofs.verdicts.results import Request, Result, Status, Verdict
from proofs.verdicts.selection import select
from scmt import exits
from scmt.results.reqif import write_reqif
from scmt.work.provenance import Provenance

CLEAN = Provenance(datetime(2026, 3, 4, 5, 6, 7, tzinfo=UTC), "c0ffee" * 6)
HOSTILE = '</xhtml:div><b a="1">&amp; ]]> più \x00 \ufffe \udc80'


@pytest.fixture(scope="module")
def schema():
    """Its parts are all in the package, and nothing else may be opened."""
    return xmlschema.XMLSchema(str(files("reqif") / "reqif_schema" / "reqif.xsd"), allow="local")


@pytest.fixture(scope="module")
def results():
    return [Result(obligation, Verdict(Status.PROVED)) for obligation in select((), Request())]


@pytest.fixture(scope="module")
def found(results):
    return evidence(results)


@pytest.fixture
def export(tmp_path, results):
    def run(found, origin=CLEAN):
        write_reqif(tmp_path / "r.reqif", found, results, origin)
        return (tmp_path / "r.reqif").read_text(encoding="utf-8")

    return run


def rows(text):
    """The objects in the order of the hierarchy: level, identifier, and each attribute's text."""
    bundle = ReqIFParser.parse_from_string(text)
    assert bundle.exceptions == []
    names = {e.get("IDENTIFIER"): e.get("LONG-NAME") for e in ElementTree.fromstring(text).iter()}

    def plain(value):
        if isinstance(value, list):
            return names[value[0]]
        if not value.strip().startswith("<"):
            return value
        parsed = ElementTree.fromstring(f'<a xmlns:xhtml="x">{value}</a>')
        return "".join(parsed.itertext()).strip()

    (specification,) = bundle.core_content.req_if_content.specifications
    return [
        {"level": node.level, "identifier": node.spec_object}
        | {
            names[attribute.definition_ref]: plain(attribute.value)
            for attribute in bundle.get_spec_object_by_ref(node.spec_object).attributes
        }
        for node in bundle.iterate_specification_hierarchy(specification)
    ]


def by_id(text):
    return {row["ReqIF.ForeignID"]: row for row in rows(text) if row["level"] == 2}


def test_the_register_is_valid_and_comes_back_whole(export, found, schema):
    text = export(found)
    schema.validate(text)
    assert not schema.is_valid(text.replace(" LAST-CHANGE=", " CHANGED=", 1))
    assert rows(text)[0]["ReqIF.ChapterName"] == found[0].block
    read = by_id(text)
    assert [
        (n, r["Block"], r["ReqIF.Text"], r["Verification Status"]) for n, r in read.items()
    ] == [
        (item.requirement.id, item.block, item.requirement.sentence, item.status) for item in found
    ]
    proof = "train_trip.no_exit_without_standstill (proved): "
    assert proof in read["UC14.16"]["Verification Evidence"]
    assert read["UC14.19"]["Verification Note"].startswith("Missing: Proved only of a press")
    assert 'riarmo_exit = "ric_only"' in read["UC14.19"]["Departure"]
    assert f"Commit: {CLEAN.commit}" in text


def test_identifiers_outlast_other_changes_and_one_commit_gives_the_same_bytes(export, found):
    text = export(found)
    assert export(found) == text
    assert set(re.findall(r"\d{4}-\d\d-\d\dT[\d:+]+", text)) == {"2026-03-04T05:06:07+00:00"}
    added = replace(found[0], requirement=replace(found[0].requirement, id="UC99.1"))
    moved = [replace(item, block="other", status="open") for item in reversed(found)]
    edited = replace(CLEAN, changed=("machines/a.py",), last_edit=CLEAN.date + timedelta(days=1))
    later = export([added, *moved], edited)
    assert "Not clean" in later and 'LAST-CHANGE="2026-03-05' in later
    before, after = ({n: r["identifier"] for n, r in by_id(t).items()} for t in (text, later))
    assert before.items() < after.items()
    assert before["UC14.16"] == "_40b579ae-c288-52f1-a27c-5e4bb2b7f828"  # what users have imported


def test_text_stays_text_and_an_id_that_is_there_twice_leaves_the_file_valid(export, found, schema):
    odd = replace(
        found[0], requirement=replace(found[0].requirement, id="a&<\x01", sentence=HOSTILE)
    )
    text = export([odd, odd])
    schema.validate(text)
    assert by_id(text)["a&<\\x01"]["ReqIF.Text"] == HOSTILE[:-5] + r"\x00 \ufffe \udc80"


def test_the_command_exports_no_proof_that_it_did_not_finish(scmt, tmp_path, schema):
    code, _, _ = scmt("requirements", "--reqif", tmp_path / "r.reqif", "--timeout", "0.001")
    assert code == exits.UNDECIDED
    text = (tmp_path / "r.reqif").read_text(encoding="utf-8")
    schema.validate(text)
    statuses = [row["Verification Status"] for row in by_id(text).values()]
    assert len(statuses) == len(register())
    assert "open" in statuses and "proved" not in statuses


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--reqif", "r.reqifz"], "ends in .reqif"),
        (["--reqif", "."], "ends in .reqif"),
        (["--reqif", "r", "--json", "r"], "another output"),
    ],
)
def test_the_command_refuses_a_bad_name(scmt, arguments, cause):
    code, _, error = scmt("requirements", *arguments)
    assert code == exits.BAD_INPUT
    assert cause in error
