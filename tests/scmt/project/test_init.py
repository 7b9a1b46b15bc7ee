import subprocess
import sys

import pytest

from tests.effort import thorough


@thorough
def test_init_and_gate_give_a_green_result(tmp_path, scmt):
    assert scmt("init", tmp_path / "new")[0] == 0
    command = [sys.executable, "-m", "scmt", "gate"]
    done = subprocess.run(
        command, cwd=tmp_path / "new", capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stdout
    assert "2 accepted" in done.stdout


def test_init_overwrites_nothing(tmp_path, scmt):
    (tmp_path / ".gitignore").write_text("mine\n")
    assert scmt("init", tmp_path)[0] == 0
    assert (tmp_path / ".gitignore").read_text() == "mine\n"
    assert "traces/" in (tmp_path / ".gitignore.scmt").read_text()
    (tmp_path / "scmt.toml").unlink()
    code, _, err = scmt("init", tmp_path)
    assert (code, "overwrites nothing" in err, (tmp_path / "scmt.toml").exists()) == (
        2,
        True,
        False,
    )


@pytest.mark.parametrize(
    ("given", "written"),
    [
        ("https://git.example.org/scmt.git@v1", "git+https://git.example.org/scmt.git@v1"),
        ("git@git.example.org:rail/scmt.git", "git+ssh://git@git.example.org/rail/scmt.git"),
        ('https://git.example.org/$(id)"', None),
        ("https://me:secret@git.example.org/scmt.git", None),
        ("scmt", None),
    ],
)
def test_ci_installs_from_the_url_that_is_given(tmp_path, scmt, given, written):
    assert scmt("init", tmp_path / "new", "--url", given)[0] == (0 if written else 2)
    assert (tmp_path / "new").exists() == bool(written)
    for name in (".github/workflows/scmt.yml", ".gitlab-ci.yml") if written else ():
        assert f'SCMT_URL: "{written}"' in (tmp_path / "new" / name).read_text()
