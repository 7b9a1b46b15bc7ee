import json
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from tools import validate_lines, validate_odometry
from tools.accuracy import measure
from tools.accuracy.cases import ALL, STEPS, Group
from tools.accuracy.gnss import true_speeds

HEADER = "timestamp,lambert72_x,lambert72_y\n"


def gnss(tmp_path, position):
    """A fix every 0.4 s for 32 s."""
    start = datetime(2020, 1, 1)
    rows = (
        f"{(start + timedelta(seconds=t)).isoformat()},{0.6 * position(t)},{0.8 * position(t)}\n"
        for t in (n * 0.4 for n in range(81))
    )
    path = tmp_path / "run.csv"
    path.write_text(HEADER + "".join(rows))
    return path


def test_the_true_speed_is_that_of_the_fixes(tmp_path):
    speeds = true_speeds(gnss(tmp_path, lambda t: 25 * t - 0.15 * t * t))
    assert speeds[98] == pytest.approx((25 - 0.3 * 10) * 3.6, abs=0.01)


def test_the_envelope_is_that_of_subset_041():
    assert [measure.speed_envelope(v) for v in (0, 30, 265, 500)] == [2, 2, 7, 12]
    assert measure.distance_envelope(1000) == 55


def test_a_braking_run_is_inside_the_envelope(tmp_path, capsys):
    run = gnss(tmp_path, lambda t: 25 * t - 0.15 * t * t)
    assert validate_odometry.main([str(run), "--every", "60"]) == 0
    assert "Required and outside: 0." in capsys.readouterr().out


def test_an_odometry_that_reads_low_fails(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(measure, "EDGES_PER_KMH", measure.EDGES_PER_KMH * 0.9)
    monkeypatch.setattr(validate_odometry, "GROUPS", validate_odometry.GROUPS[:1])
    assert validate_odometry.main([str(gnss(tmp_path, lambda t: 25 * t))]) == 1
    out = capsys.readouterr().out
    assert "OUTSIDE  speed" in out
    assert "OUTSIDE  distance" in out


def test_a_needless_fatal_error_fails(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(validate_odometry, "GROUPS", [Group("locks", ALL, STEPS, [(-1, -1)])])
    assert validate_odometry.main([str(gnss(tmp_path, lambda t: 25 * t)), "--every", "60"]) == 1
    out = capsys.readouterr().out
    assert "a fatal error: " in out and "step of 10 s" in out.partition("a fatal error: ")[2]


@pytest.mark.parametrize("jump", [1, -2, 30])
def test_a_jump_of_the_position_is_not_taken_for_the_truth(tmp_path, capsys, jump):
    run = gnss(tmp_path, lambda t: 25 * t + (jump if t > 10.1 else 0))
    assert validate_odometry.main([str(run)]) == 2
    assert "run.csv:28: the position jumps" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "at least 30 s"),
        ("a,b\n1,2\n", "run.csv:2: a row needs"),
        (HEADER + "2020-01-01T00:00:00,0,0\n" * 2, "run.csv:3: each fix"),
        (HEADER + "2020-01-01T00:00:00,0,0\n2020-01-01T00:00:01,nan,0\n", "run.csv:3: no train"),
    ],
)
def test_a_bad_run_is_refused(tmp_path, capsys, text, cause):
    (tmp_path / "run.csv").write_text(text)
    assert validate_odometry.main([str(tmp_path / "run.csv")]) == 2
    assert cause in capsys.readouterr().err


@pytest.fixture
def line(tmp_path):
    data = {
        "stops": {"values": [0, 1900]},
        "speed limits": {
            "units": {"position": "m", "velocity": "km/h"},
            "values": [[0, 120], [1300.5, 80], [1600, 100]],
        },
        "gradients": {
            "units": {"position": "m", "slope": "permil"},
            "values": [[0, -38], [200, -4.5], [1300.5, 3]],
        },
    }
    path = tmp_path / "line.json"
    path.write_text(json.dumps(data))
    return path


def test_a_line_gives_its_ceilings_and_targets(line, capsys):
    assert validate_lines.main([str(line)]) == 0
    assert "3 of 3" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("old", "new", "wrong"),
    [
        ("speed = 80.0\nnotice", "speed = 85.0\nnotice", "WRONG ceiling, target"),
        ("value = -4.5", "value = -4", "WRONG gradient"),
        ("at = 1600.0\nspeed = 100.0\nnotice", "at = 1610\nspeed = 100\nnotice", "distance"),
        ("duration = ", "duration = 20 # ", "WRONG ceiling"),
    ],
)
def test_a_run_that_differs_from_the_line_fails(line, capsys, monkeypatch, old, new, wrong):
    right = validate_lines.scenario_of
    monkeypatch.setattr(validate_lines, "scenario_of", lambda line: right(line).replace(old, new))
    assert validate_lines.main([str(line)]) == 1
    assert wrong in capsys.readouterr().out


def test_a_long_line_allows_for_the_rounding_of_s(capsys):
    assert validate_lines.main([str(Path(__file__).parent / "long_line.json")]) == 0
    assert "2 of 2" in capsys.readouterr().out


def test_a_bad_line_is_refused(line, capsys):
    line.write_text("[1]")
    assert validate_lines.main([str(line)]) == 2
    assert "not a usable TTOBench line" in capsys.readouterr().err
