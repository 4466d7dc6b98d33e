"""`gridhealth run` and its report."""

from datetime import date

import pytest

from pipeline.errors import GridhealthError
from pipeline.jobs.nightly import nightly

DAY = date(2024, 1, 31)


def test_a_run_refreshes_the_report_unless_switched_off(fleet):
    index = fleet.root / "report/index.html"
    fleet.configure("[report]\nrefresh = false")
    nightly(fleet.project, DAY)
    assert not index.exists()

    fleet.configure("")
    nightly(fleet.project, DAY)
    assert index.is_file()


def test_a_report_that_cannot_be_written_fails_the_run_but_not_the_scores(fleet, caplog):
    fleet.write("report", "a file in the way")
    fleet.inbox("oil_tests", "nothing,useful\n1,2\n")
    with pytest.raises(GridhealthError, match=r"scores are published.*refresh = false"):
        nightly(fleet.project, DAY)
    assert fleet.rows("SELECT as_of FROM mart.score_run") == [(DAY,)]
    assert "inbox/oil_tests/rows.csv" in caplog.text
