"""The evidence page, from a small real run, as text and in a browser."""

import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from proofs.files.config import settings_from
from proofs.lifter.machine import lift
from proofs.model import spec
from proofs.verdicts.evidence import evidence
from proofs.verdicts.results import Request, Result, Status, Verdict
from proofs.verdicts.selection import select
from proofs.workers.pool import Pool
from properties.kit import Effect
from scmt import exits
from scmt.pages.evidence_page import write_evidence_page
from scmt.pages.trace_page import write_trace_page
from scmt.work import findings, proving
from scmt.work.evidence import Dossier
from scmt.work.provenance import Provenance

HOSTILE = '"></title></pre><img src=x onerror="alert(1)"><script>alert(2)</script>{{ 7 * 7 }}'
BROKEN = "train_trip.no_exit_without_standstill"
CLEAN = Provenance(datetime(2026, 3, 4, 5, 6, 7, tzinfo=UTC), "c0ffee" * 6)


@pytest.fixture(scope="module")
def dossier():
    """Train Trip under a reading that breaks it. The other blocks' requirements are set aside."""
    two = findings.stated_findings()[:2]
    with Pool(120, size=1) as pool, pytest.MonkeyPatch.context() as patch:
        patch.setattr(findings, "stated_findings", lambda: two)
        found = proving.prove(pool, settings_from('inactive_mode = "reset"', "x"), ["train_trip"])
        examined = findings.examine_all(pool)
    requirements = [
        item if item.block == "train_trip" else replace(item, status="external")
        for item in evidence(found.results)
    ]
    return Dossier(found, found.results, requirements, examined)


@pytest.fixture
def render(tmp_path):
    def run(dossier, origin=CLEAN):
        code = write_evidence_page(tmp_path / "e.html", dossier, origin).exit_code
        return code, (tmp_path / "e.html").read_text(encoding="utf-8")

    return run


def part(page, anchor, end):
    start = page.index(f'id="{anchor}"')
    return html.unescape(page[start : page.index(end, start)])


def having(dossier, proofs, **changes):
    proved = replace(dossier.proved, results=proofs)
    return replace(dossier, proved=proved, specified=proofs, **changes)


def sound(dossier):
    proofs = [result for result in dossier.proofs if result.status is Status.PROVED]
    requirements = [
        replace(item, status="external") if item.status == "open" else item
        for item in dossier.requirements
    ]
    return having(dossier, proofs, requirements=requirements)


def test_a_violation_is_shown_with_its_run_its_requirement_and_its_source(dossier, render):
    code, page = render(dossier)
    assert code == exits.FAILED
    assert "Failed" in part(page, "verdict", "</div>")
    assert "inactive_mode = reset" in part(page, "verdict", "</div>")
    assert "<b>reset</b> (not the default)" in part(page, "readings", "</table>")
    assert 'class="failing"' in part(page, f"x-{BROKEN}", "</article>")
    row = part(page, "r-UC14.16", "</tr>")
    assert "is-open" in row
    assert f'href="#o-{BROKEN}"' in row
    assert "def no_exit_without_standstill(" in part(page, f"o-{BROKEN}", "</div>")
    assert 'class="gap"' in part(page, "finding-2", "</article>")
    chart = part(page, "charts", "</article>")
    assert re.search(r"<text[^>]*>[^<]*UC14\.16", chart)
    assert "[dropped]" in chart and "left-out" not in chart
    assert "Supero Rosso lets the train pass." in chart
    assert spec.digest() in page
    assert render(dossier)[1] == page


@pytest.mark.parametrize(
    ("finding", "requirement", "expected", "style"),
    [
        (Status.VIOLATED, "external", exits.HOLDS, "is-proved"),
        (Status.VIOLATED, "open", exits.FAILED, "is-violated"),
        (Status.PROVED, "external", exits.FAILED, "is-violated"),
        (Status.UNDECIDED, "external", exits.UNDECIDED, "is-undecided"),
    ],
)
def test_requirements_and_findings_count(dossier, render, finding, requirement, expected, style):
    first, good = dossier.findings[0], sound(dossier)
    if finding is not Status.VIOLATED:
        first = replace(first, result=Result(first.result.obligation, Verdict(finding)))
    requirements = [replace(good.requirements[0], status=requirement), *good.requirements[1:]]
    code, page = render(replace(good, findings=[first], requirements=requirements))
    assert code == expected
    assert f'id="verdict" class="verdict {style}"' in page


def test_a_requirement_whose_properties_do_not_apply_is_not_shown_as_proved(dossier, render):
    proofs = [Result(r.obligation, Verdict(Status.NOT_APPLICABLE)) for r in dossier.proofs]
    page = render(having(dossier, proofs, requirements=evidence(proofs)))[1]
    assert "is-proved" not in part(page, "r-UC14.16", "</tr>")


def test_the_page_counts_as_the_commands_do_and_says_what_is_missing(dossier, render):
    proofs = [Result(r.obligation, Verdict(Status.PROVED)) for r in dossier.proofs]
    found = [item for item in evidence(proofs) if item.block == "train_trip"]
    page = render(having(dossier, proofs, requirements=found))[1]
    assert f"{len(proofs)} obligations: {len(proofs)} proved." in part(page, "verdict", "</div>")
    assert page.count('<div class="property"') == len(proofs)
    assert " 4 further checks" in part(page, "checks", "</p>")
    assert "Proved only of a press" in part(page, "partial", "</table>")
    verdict = part(page, "reservations", "</div>")
    assert "23 requirements: 16 proved, 6 partial, 0 tested, 1 external, 0 open" in verdict
    assert "2 findings: 2 confirmed. Confirmed: 0 gaps in the text, 2 ambiguities" in verdict
    assert "is-partial" in part(page, "r-UC14.19", "</tr>")
    assert "Missing: Proved only of a press" in part(page, "r-UC14.19", "</tr>")
    assert 'riarmo_exit = "ric_only"' in part(page, "departures", "</table>")


def test_findings_are_never_green_and_the_gravest_come_before_the_proofs(dossier, render):
    first, second = (
        replace(finding, gap=replace(finding.gap, effect=effect))
        for finding, effect in zip(dossier.findings, (Effect.UNBRAKED, Effect.WORDING), strict=True)
    )
    page = render(replace(sound(dossier), findings=[first, second]))[1]
    assert "1 confirmed finding can leave a train unbraked" in part(page, "reservations", "</div>")
    assert "finding" not in part(page, "verdict", "</div>")
    for anchor, end in (("reservations", 'id="proofs"'), ("findings", 'id="basis"')):
        assert "is-proved" not in part(page, anchor, end)
    assert "findings" not in part(page, "proofs", "</table>")
    assert first.result.obligation.title not in part(page, "obligations", 'id="files"')
    gravest = part(page, "gravest", "</table>")
    assert first.gap.title in gravest and second.gap.title not in gravest
    places = [page.index(f'id="{name}"') for name in ("gravest", "departures", "partial", "proofs")]
    assert places == sorted(places)


def test_a_finding_that_has_lost_its_witness_is_no_failed_obligation(dossier, render):
    gone = Result(dossier.findings[0].result.obligation, Verdict(Status.PROVED))
    page = render(replace(sound(dossier), findings=[replace(dossier.findings[0], result=gone)]))[1]
    assert "Failed: a check of the register or of a finding" in part(page, "verdict", "</div>")
    assert "2 passed, 1 failed" in part(page, "checks", "</p>")
    assert "the gap is gone" in part(page, "problems", "</article>")
    assert set(re.findall('href="#(o-[^"]*)"', part(page, "problems", "</article>"))) == set()


def test_the_page_names_its_commit_and_follows_its_configuration(dossier, render):
    origin = part(render(dossier)[1], "origin", "</dl>")
    assert CLEAN.commit in origin and "2026-03-04 05:06:07 +0000" in origin and "Clean" in origin
    config = settings_from('riarmo_exit = "ric_only"', "x").values
    other = replace(dossier, proved=replace(dossier.proved, config=config))
    page = render(other, replace(CLEAN, changed=("machines/<b>.py",)))[1]
    assert "Not clean" in page and "machines/&lt;b&gt;.py" in page
    assert "dropped" not in part(page, "charts", "</svg>")
    assert "frenatura → iniziale [dropped]" in part(page, "charts", "</table>")
    assert part(page, "departures", "</table>").count("is set in this run") == 1


def test_the_command_writes_an_undecided_page_when_time_runs_out(scmt, tmp_path):
    code, out, _ = scmt("report", "--out", tmp_path / "e.html", "--timeout", "0.001")
    page = (tmp_path / "e.html").read_text(encoding="utf-8")
    assert code == exits.UNDECIDED
    assert "Undecided" in part(page, "verdict", "</div>")
    assert all(f"<h3>{block}: " in page for block in spec.BLOCKS if lift(block).own_charts)
    total = f"{len(select((), Request()))} obligations: "
    assert total in out and total in part(page, "verdict", "</div>")


def test_the_command_refuses_a_name_that_is_not_a_page(scmt, tmp_path):
    code, _, error = scmt("report", "--out", tmp_path / "e.pdf")
    assert code == exits.BAD_INPUT
    assert "ends in .html" in error


# Opens each page in a frame as wide as a phone, and writes down what it finds there.
INSPECTOR = """<!DOCTYPE html><pre id="seen"></pre>
<iframe width="360" src="e.html#q=uc14.16+TRAIN_TRIP"></iframe>
<iframe width="360" src="t.html"></iframe>
<script>onload = () => {
  const pages = [...document.querySelectorAll("iframe")].map((frame) => frame.contentDocument);
  const all = (page, selector) => [...page.querySelectorAll(selector)];
  const rows = () => all(pages[0], ".matrix tr[id]").filter((r) => r.offsetHeight).map((r) => r.id);
  const typed = (text) => {
    pages[0].getElementById("search").value = text;
    pages[0].getElementById("search").dispatchEvent(new Event("input"));
    return rows();
  };
  const searches = [rows(), typed("no such words"), typed("")];
  pages[0].getElementById("sources").click();
  const closed = all(pages[0], ".property details:not([open])").length;
  seen.textContent = JSON.stringify({searches, closed, pages: pages.map((page) => {
    all(page, "details").forEach((details) => { details.open = true; });
    return {
      overhang: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      ids: all(page, "[id]").map((element) => element.id),
      links: all(page, "[href], [src]").map((element) => element.getAttribute("href")),
      scripts: all(page, "script, img, [onerror]").length,
      text: page.body.textContent,
    };
  })});
};</script>"""


@pytest.fixture(scope="module")
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if found is None:
        stop = pytest.fail if os.environ.get("SCMT_REQUIRE_BROWSER") else pytest.skip
        stop("there is no chromium on PATH, so the pages were not tested in a browser")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    return [found, *flags, "--allow-file-access-from-files", "--enable-logging=stderr"]


def test_both_pages_work_in_a_browser(browser, dossier, render, tmp_path):
    proofs = [Result(replace(r.obligation, sentence=HOSTILE), r.verdict) for r in dossier.proofs]
    render(having(dossier, proofs))
    interface = spec.interface("roll_away")
    cycles = [((n * 50, n * 900), (n < 9, 0)) for n in range(3000)]
    marks = [(0, HOSTILE), (2999, "end" * 99)]
    write_trace_page(tmp_path / "t.html", interface, {}, cycles, HOSTILE, marks)
    (tmp_path / "inspector.html").write_text(INSPECTOR)
    target = [f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "inspector.html").as_uri()]
    done = subprocess.run(
        [*browser, "--dump-dom", *target], capture_output=True, encoding="utf-8", timeout=120
    )

    assert [line for line in done.stderr.splitlines() if ":CONSOLE" in line] == []
    seen = json.loads(html.unescape(re.search('id="seen">(.*?)</pre>', done.stdout)[1]))
    by_fragment, nothing, everything = seen["searches"]
    assert "r-UC14.16" in by_fragment
    assert len(by_fragment) < 5
    assert nothing == []
    assert len(everything) == len(dossier.requirements)
    assert seen["closed"] == 0
    assert [page["scripts"] for page in seen["pages"]] == [1, 2]  # their own, and its data
    for page in seen["pages"]:
        anchors = {f"#{name}" for name in page["ids"]}
        assert len(anchors) == len(page["ids"])
        assert page["links"]
        assert set(page["links"]) <= anchors
        assert page["overhang"] == 0
        assert HOSTILE in page["text"]


# Asks a trace page for causes, with the mouse and then with the keyboard.
ASKER = """<!DOCTYPE html><pre id="seen"></pre><iframe width="WIDTH" src="t.html"></iframe>
<script>onload = () => {
  const page = document.querySelector("iframe").contentDocument;
  const lane = page.querySelector('.lane[data-signal="Stato_TT"]');
  const state = () => ({
    time: page.getElementById("why-time").value,
    chain: page.getElementById("why-chain").innerText,
    marked: [...page.querySelectorAll(".is-cause")].map((element) => element.dataset.signal),
    overhang: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  });
  const track = lane.querySelector(".track"), box = track.getBoundingClientRect();
  const clientX = box.left + 0.55 * box.width;
  track.dispatchEvent(new MouseEvent("click", {bubbles: true, clientX}));
  const clicked = state();
  lane.focus();
  page.activeElement.dispatchEvent(new KeyboardEvent("keydown", {key: "ArrowLeft"}));
  seen.textContent = JSON.stringify([clicked, state()]);
};</script>"""


@pytest.mark.parametrize("width", [360, 1300])
def test_a_trace_page_shows_causes_by_mouse_and_by_keyboard(browser, scmt, tmp_path, width):
    rows = "t,Q_CONSISTENZA,V_ESECUZIONE\n0,,\n0.5,consistenti,0\n0.9,,\n"
    (tmp_path / "t.csv").write_text(rows)
    scmt("run", tmp_path / "t.csv", "--block", "train_trip", "--out", tmp_path / "t.html")
    (tmp_path / "asker.html").write_text(ASKER.replace("WIDTH", str(width)))
    target = [f"--user-data-dir={tmp_path / 'profile'}", (tmp_path / "asker.html").as_uri()]
    done = subprocess.run(
        [*browser, "--dump-dom", *target], capture_output=True, encoding="utf-8", timeout=120
    )

    assert [line for line in done.stderr.splitlines() if ":CONSOLE" in line] == []
    tripped, earlier = json.loads(html.unescape(re.search('id="seen">(.*?)</pre>', done.stdout)[1]))
    assert (tripped["time"], earlier["time"]) == ("0.5", "0.4")
    assert "stop_order is true" in tripped["chain"]
    assert {"V_ESECUZIONE", "Modo_Operativo"} <= set(tripped["marked"])
    assert "P_RIC" not in tripped["marked"]
    assert "does not go to frenatura" in earlier["chain"]
    assert tripped["overhang"] == 0
