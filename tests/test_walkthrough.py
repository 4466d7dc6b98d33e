"""docs/walkthrough.md, followed as written. tests/dags/test_runs.py follows it by the DAG."""

from tests import walkthrough
from tests.support import is_shown
from tests.workspace import gridhealth

CASES = "SELECT * FROM mart.cases_history ORDER BY as_of, case_id"
LOG = "SELECT * FROM mart.advice_log ORDER BY advice_id"


def test_each_command_prints_what_the_page_shows_and_a_backfill_gives_the_same_cases(
    workspace, tmp_path, monkeypatch
):
    (folder := tmp_path / "walk").mkdir()
    monkeypatch.chdir(folder)
    count = 0
    for arguments, shown in walkthrough.commands(folder):
        done = gridhealth(*arguments)
        assert done.code == 0, done.err
        assert is_shown(shown, done.out), f"{arguments} printed\n{done.out}"
        count += 1
    assert count == walkthrough.PAGE.read_text().count("$ gridhealth")

    nightly, log = workspace.rows(CASES), workspace.rows(LOG)
    with workspace.warehouse.transaction() as transaction:
        transaction.execute("DELETE FROM mart.cases_history; DELETE FROM mart.score_run")
        for table in transaction.column("SELECT name FROM work.score_table"):
            transaction.execute(f"DELETE FROM mart.{table}_history")
    for night in reversed(walkthrough.nights()):
        assert gridhealth("backfill", "--from", night, "--to", night).code == 0
    assert workspace.rows(CASES) == nightly
    assert workspace.rows(LOG) == log
