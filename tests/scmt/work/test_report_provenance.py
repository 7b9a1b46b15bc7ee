"""Which commit the evidence is said to be of."""

import subprocess

import pytest

from proofs.model import spec
from scmt.work.provenance import provenance


def git(folder, *arguments):
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    command = ["git", "-C", folder, *identity, "-c", "commit.gpgsign=false", *arguments]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


def write(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def commit(folder):
    git(folder, "init")
    git(folder, "add", ".")
    git(folder, "commit", "-m", "All")


@pytest.fixture(params=["", "in/a folder"])
def root(request, tmp_path, monkeypatch):
    """A specification at the top of what may become a repository, or further down."""
    folder = tmp_path / request.param
    for name in ("machines/__init__.py", "machines/a.py", "properties/__init__.py", "sim/b.py"):
        write(folder / name, name)
    monkeypatch.setattr(spec, "ROOT", folder)
    monkeypatch.setenv("GIT_CEILING_DIRECTORIES", str(tmp_path.parent))
    monkeypatch.setenv("GIT_COMMITTER_DATE", "2026-03-04T05:06:07+01:00")
    return folder


def test_a_clean_checkout_stays_clean_beside_its_own_results(root, tmp_path):
    commit(tmp_path)
    for name in ("evidence.html", "register.reqif", "machines/__pycache__/a.pyc"):
        write(root / name)
    facts = dict(provenance().facts())
    assert facts.pop("Commit").startswith(git(tmp_path, "rev-parse", "HEAD"))
    assert facts == {"Commit date": "2026-03-04 05:06:07 +0100", "Working tree": "Clean"}


def test_every_kind_of_change_is_named(root, tmp_path):
    write(root / ".gitignore", "hidden.py")
    commit(tmp_path)
    git(root, "update-index", "--assume-unchanged", "properties/__init__.py")
    written = ["machines/hidden.py", "properties/__init__.py", "scmt/più/new.py", "sim/b.py"]
    for name in written:
        write(root / name, "changed")
    (root / "machines/a.py").unlink()
    found = provenance()
    assert found.changed == ("machines/a.py", *written)
    assert dict(found.facts())["Working tree"].startswith("Not clean")


def test_no_commit_is_named_unless_it_holds_the_specification(root, tmp_path, monkeypatch):
    def said():
        ((label, text),) = provenance().facts()
        assert label == "Commit" and not provenance().is_clean
        return text

    assert said().startswith("Unknown: the specification is not in a git checkout")
    git(tmp_path, "init")
    assert "that has a commit" in said()
    write(tmp_path / ".gitignore", "*.py")
    commit(tmp_path)
    assert "does not track it" in said()
    monkeypatch.setenv("PATH", "")
    assert "git is not on the PATH" in said()
