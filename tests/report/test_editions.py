"""A report appears whole or not at all, and takes nothing else with it."""

import re
from concurrent.futures import ThreadPoolExecutor

import pytest

from pipeline.errors import GridhealthError
from pipeline.report import editions


def edition(text):
    def build(files):
        (files / "data.js").write_text(text)
        return f'<meta name="generator" content="gridhealth"><script src="{files.name}/data.js">'

    return build


def shown(index):
    return (index.parent / re.search('src="(.*)"', index.read_text())[1]).read_text()


def test_a_new_report_replaces_the_old_and_nothing_else(tmp_path):
    theirs = [tmp_path / "notes.txt", tmp_path / "files-0123456789ab" / "photo.jpg"]
    for path in theirs:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine")
    editions.publish(tmp_path, edition("first"))
    assert shown(editions.publish(tmp_path, edition("second"))) == "second"
    assert len(list(tmp_path.glob("files-*/data.js"))) == 1
    assert [path.read_text() for path in theirs] == ["mine", "mine"]


@pytest.mark.parametrize("failure", [OSError, KeyboardInterrupt])
def test_a_failure_leaves_the_old_report(tmp_path, failure):
    index = editions.publish(tmp_path, edition("first"))
    before = sorted(tmp_path.rglob("*"))

    def fail(files):
        edition("second")(files)
        assert shown(index) == "first"
        raise failure

    with pytest.raises(failure):
        editions.publish(tmp_path, fail)
    assert shown(index) == "first"
    assert sorted(tmp_path.rglob("*")) == before


def test_writers_at_once_leave_one_whole_report(tmp_path):
    texts = [str(number) for number in range(40)]
    with ThreadPoolExecutor(8) as pool:
        (index,) = set(pool.map(lambda text: editions.publish(tmp_path, edition(text)), texts))
    assert shown(index) in texts
    assert len(list(tmp_path.glob("files-*"))) == 1


def test_another_site_is_left_alone(workspace):
    page = workspace.write("site/index.html", "<h1>Our intranet</h1>")
    done = workspace.cli("report", "-o", page.parent, code=1)
    assert "is not a gridhealth report" in done.err
    assert list(page.parent.iterdir()) == [page]
    assert page.read_text() == "<h1>Our intranet</h1>"


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "report.html").touch()
    with pytest.raises(GridhealthError, match="is a file"):
        editions.publish(tmp_path / "report.html", edition(""))
