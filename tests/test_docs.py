"""Runs the manual.

In a `console` block each `$` line is run. It must exit 0 unless it ends in `# exits N`, and must
print the lines below it, but for `...`. A block that starts with `# file: NAME` is saved, a `diff`
block is applied, and any other `python` block is run.
"""

import re
import shlex
import subprocess
import sys

import pytest

from proofs.model.spec import ROOT
from tests.effort import THOROUGH
from tools import update_docs

BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.M | re.S)
PAGES = {page.name: page.read_text(encoding="utf-8") for page in update_docs.PAGES}
RUNNABLE = [name for name, text in PAGES.items() if re.search("^```(console|python)", text, re.M)]
SLOW = ("projects.md", "change-sheet.md", "hazards.md", "undecided.md")
FEWER_BLOCKS = {  # for pages whose examples would prove the whole specification
    "gate.md": ("appointment",),
    "proving.md": ("train_trip", "roll_away", "appointment"),
}


def run_session(checkout, session):
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", session, re.M):
        program, *arguments = shlex.split(command, comments=True)
        if program == "git":
            checkout.git(*arguments)
            continue
        if program == "cd":
            checkout.folder /= arguments[0]
            continue
        assert program == "scmt"
        code, out = checkout.scmt(*arguments)
        assert code == int(command.partition("# exits ")[2] or 0), f"{command}\n{out}"
        for line in shown.splitlines():
            assert line.strip() == "..." or line.strip() in out, f"{command}\n{out}"


def follow(checkout, language, text):
    """Does what one block of a page says. A block in any other language is left alone."""
    if text.startswith("# file: "):
        checkout.save(text)
    elif language == "diff":
        checkout.patch(text)
    elif language == "console":
        run_session(checkout, text)
    elif language == "python":
        script = f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{text}"
        subprocess.run([sys.executable, "-c", script], cwd=checkout.folder, check=True)


@pytest.mark.parametrize("name", RUNNABLE)
def test_the_examples_of_a_page_work(name, whole_checkout):
    if name in SLOW and not THOROUGH:
        pytest.skip("its examples take long; set SCMT_THOROUGH=1 to run them")
    if name in FEWER_BLOCKS and not THOROUGH:
        whole_checkout.keep_only(FEWER_BLOCKS[name])
    for language, text in BLOCK.findall(PAGES[name]):
        follow(whole_checkout, language, text)


@pytest.mark.parametrize("page", update_docs.PAGES, ids=lambda page: page.name)
def test_a_page_is_up_to_date_and_its_links_lead_somewhere(page):
    assert PAGES[page.name] == update_docs.updated(page), "Run: make docs"
    for target in re.findall(r"\]\(([^)#]+)", PAGES[page.name]):
        assert (page.parent / target).exists()
