import re

from tests.effort import thorough


@thorough
def test_the_page_opens_with_the_users_own_work(whole_project):
    project = whole_project
    project.edit("hazards/log.toml", '"critical"', '"<b>grave</b>"')
    project.commit()
    assert project.scmt("report", "--out", "out.html")[0] == 0
    page = project.read("out.html")
    order = [
        project.git("rev-parse", "HEAD").strip(),
        "Passed, with 1 accepted hazard",
        *(f'<h2 id="{name}"' for name in ("vehicles", "entries", "accepted", "margins")),
        "12 m (3 m to spare)",
        '<h2 id="rests-on"',
        "10 m (for a, b); 15 m (for c)",
        '<h2 id="gravest"',
    ]
    positions = [page.index(text) for text in order]
    assert positions == sorted(positions)
    assert str(project.folder) not in page
    assert "<b>grave" not in page
    ids = re.findall(r' id="([^"]*)"', page)
    assert len(ids) == len(set(ids))
    assert set(re.findall(r'href="#([^"]*)"', page)) <= set(ids)
