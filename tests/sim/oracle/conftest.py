from functools import cache

import pytest

from tests.sim.oracle.kit import require_gcc
from tools.c_driver.building import code_of
from tools.c_driver.replay import Replay


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    """Gives the C of a block under the sanitizers. Each is compiled once."""
    require_gcc()

    @cache
    def replay_of(block, *properties):
        return Replay(code_of(block, properties), tmp_path_factory.mktemp(block))

    return replay_of
