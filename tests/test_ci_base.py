"""The base that CI gives the gate on each kind of push."""

import subprocess
from copy import copy

import pytest

from proofs.model.spec import ROOT

NONE = "0" * 40


@pytest.fixture
def base_of(checkout, tmp_path):
    """Runs the script in a fresh clone of one branch, as a CI job does."""

    def run(before, branch):
        clone = copy(checkout)
        clone.folder = tmp_path / f"{before}-{branch}"
        checkout.git(
            "clone", "--single-branch", "-b", branch, checkout.folder.as_uri(), clone.folder
        )
        command = [ROOT / ".ci/base", before, branch, "main"]
        done = subprocess.run(command, cwd=clone.folder, capture_output=True, text=True)
        return done.stdout.strip() if done.returncode == 0 else None

    return run


def commit(checkout, *options):
    checkout.git("commit", "--allow-empty", *options)
    return checkout.git("rev-parse", "HEAD").strip()


def test_each_kind_of_push_has_its_base(checkout, base_of):
    first, fork = commit(checkout, "-mFirst"), commit(checkout, "-mFork")
    assert base_of(first, "main") == first
    assert base_of(NONE, "main") == fork

    checkout.git("checkout", "-b", "topic")
    pushed, replaced = commit(checkout, "-mPushed"), commit(checkout, "-mReplaced")
    commit(checkout, "--amend", "-mForced")
    assert base_of(pushed, "topic") == pushed
    assert base_of(NONE, "topic") == base_of(replaced, "topic") == fork

    checkout.git("checkout", "main")
    commit(checkout, "--amend", "-mForced too")
    assert base_of(fork, "main") == fork
    assert base_of("1" * 40, "main") is None
