"""How much the tests do. `make test` is kept short; with SCMT_THOROUGH=1, as in CI, all is run."""

import os

import pytest

THOROUGH = bool(os.environ.get("SCMT_THOROUGH"))

thorough = pytest.mark.skipif(not THOROUGH, reason="slow; set SCMT_THOROUGH=1 to run it")
roll_away_alone = pytest.mark.parametrize("checkout", [["roll_away"]], indirect=True, ids=["alone"])


def examples(count):
    """How many random examples to try, of the `count` that a thorough run does."""
    return count if THOROUGH else count // 3
