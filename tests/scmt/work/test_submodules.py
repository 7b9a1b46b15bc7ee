"""A submodule that a clone has left empty must not be skipped."""

import pytest

from tests.scmt.work.test_earlier_files import add_submodule


@pytest.mark.parametrize("path", ["properties/logs", "vendor/logs"])
def test_a_submodule_that_is_not_checked_out_is_refused(checkout, path):
    add_submodule(checkout, path)
    if path.startswith("vendor"):
        (checkout.folder / "properties/logs").symlink_to(f"../{path}")
    (checkout.folder / "properties/empty").mkdir()
    assert checkout.scmt("prove", "roll_away")[0] == 0
    checkout.git("submodule", "deinit", "-f", path)
    for command in (["gate"], ["prove"], ["requirements"], ["report", "--out", "page.html"]):
        code, out = checkout.scmt(*command)
        assert (code, "properties/logs: this submodule is not checked out" in out) == (2, True), out
