import json
import subprocess

import pytest

from scmt.work import fleet_proofs

LOG = """\
block = "roll_away"

[define]
limit = "10 m"
slow = "2 km/h"

[[assume]]
id = "SLOW"
always = "v <= slow"

[[requirement]]
id = "OP-1"
text = "A creeping train is caught in time."
severity = "critical"
given = ["SLOW"]
when = "v == 0 km/h"
then = "Errore_Roll_Away"
within = "limit"

[[requirement]]
id = "OP-2"
only = ["a", "b"]
when = "v >= 4 km/h"
then = "not TF"

[[requirement]]
id = "HZ-3"
when = "v >= 1 km/h"
then = "not TF"
accepted = "A crawl counts as a standstill."
accepted_when = "v < 3 km/h"
"""
FILES = {
    "scmt.toml": 'format = 1\nhazards = ["hazards/*.toml"]\nvehicles = ["vehicles/*.toml"]\n',
    "hazards/log.toml": LOG,
    "vehicles/a.toml": 'unset = "default"\nParam_TF_s = 5\n',
    "vehicles/b.toml": 'unset = "default"\nParam_TF_s = 5\nDR1 = 1000\n',
    "vehicles/c.toml": 'unset = "default"\nParam_TF_s = 12\n\n[define]\nlimit = "15 m"\n',
    ".gitignore": "traces/\nout.*\n",
}


class Project:
    """A user's own repository, which is the current folder."""

    def __init__(self, folder, scmt):
        self.folder, self.scmt = folder, scmt
        for name, text in FILES.items():
            self.write(name, text)
        self.git("init", "-q", "-b", "main")
        self.commit()
        self.git("tag", "base")

    def git(self, *arguments):
        identity = ["-c", "user.name=scmt tests", "-c", "user.email=tests@scmt.invalid"]
        command = ["git", *identity, "-c", "commit.gpgsign=false", *arguments]
        done = subprocess.run(command, cwd=self.folder, check=True, capture_output=True, text=True)
        return done.stdout

    def commit(self):
        self.git("add", "-A")
        self.git("commit", "-q", "--allow-empty", "-m", "A change")

    def read(self, name):
        return (self.folder / name).read_text(encoding="utf-8")

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text, encoding="utf-8")

    def edit(self, name, old, new):
        """With None for `old` it writes the file, and with None for `new` it deletes it."""
        if new is None:
            (self.folder / name).unlink()
        else:
            assert old is None or old in self.read(name)
            self.write(name, new if old is None else self.read(name).replace(old, new, 1))

    def results(self, *arguments):
        """The exit code, the output, and each result by its title and its vehicle."""
        code, out, err = self.scmt(*arguments, "--json", self.folder / "out.json")
        found = json.loads(self.read("out.json"))
        assert "error" not in found, err
        own = [*found["obligations"], *found["not_applicable"]]
        return code, out, {(r["name"].partition(".")[2], r.get("vehicle")): r for r in own}


@pytest.fixture
def whole_project(tmp_path, monkeypatch, scmt):
    monkeypatch.chdir(tmp_path)
    return Project(tmp_path, scmt)


@pytest.fixture
def project(whole_project, monkeypatch):
    """Its commands leave out the specification's own obligations, which take most of their time."""
    monkeypatch.setattr(fleet_proofs, "_switch_jobs", lambda *_: [])
    return whole_project
