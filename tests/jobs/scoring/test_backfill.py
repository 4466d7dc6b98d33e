"""Scores as of a date, and which dates are scored again."""

from datetime import date, timedelta

import pandas as pd
import pytest

from pipeline.config import Config
from pipeline.datasets import DATASETS
from pipeline.demo import fleet as synthetic
from pipeline.jobs.scoring import backfill, incremental, parallel
from pipeline.jobs.scoring import run as scoring
from pipeline.jobs.scoring.registry import SETTINGS
from pipeline.jobs.scoring.scores import grid
from pipeline.warehouse.scores import series

GRADES = "transformer_id,graded_at,technique,grade\n"
HALF_YEAR = ("--from", "2020-01-01", "--to", "2020-06-30", "--every", "month")


def scored_at(workspace):
    return dict(workspace.rows("SELECT as_of::text, scored_at FROM mart.score_run"))


def rescored(workspace, *command):
    before = scored_at(workspace)
    workspace.cli(*command)
    return sorted(day for day, when in scored_at(workspace).items() if before.get(day) != when)


def test_dates_of_a_range():
    first, last = date(2020, 1, 15), date(2020, 3, 30)
    assert backfill.dates_between(first, last, "month") == [date(2020, 1, 31), date(2020, 2, 29)]
    assert backfill.dates_between(first, last, "week")[:2] == [first, date(2020, 1, 22)]
    assert len(backfill.dates_between(first, last, "day")) == 76


def test_an_empty_warehouse_scores_without_error(workspace):
    workspace.cli("score")
    assert workspace.rows("SELECT count(*) FROM mart.maintenance_priority") == [(0,)]


def test_a_past_date_is_scored_as_if_nothing_later_were_known(new_workspace):
    today, then = date(2024, 6, 30), date(2024, 6, 20)
    end = pd.Timestamp(then + timedelta(days=1), tz="UTC")
    everything, at_the_time = new_workspace(), new_workspace()
    for name, rows in synthetic.generate(units=12, today=today, loading_days=20).items():
        everything.inbox(name, rows)
        if time := DATASETS[name].time:
            rows = rows[rows[time] < end]
        at_the_time.inbox(name, rows)

    for workspace in (everything, at_the_time):
        workspace.cli("run", "--as-of", then)

    later, earlier = everything.results(), at_the_time.results()
    assert later["core.loading"] != earlier["core.loading"]
    assert later["mart.thermal_ageing"]
    for table in later:
        if table.startswith("mart.") and table != "mart.quarantine":
            assert later[table] == earlier[table], table


def test_a_day_ends_in_the_projects_time_zone(fleet):
    fleet.configure('timezone = "America/Sao_Paulo"')
    fleet.load("grades", GRADES + "T1,2020-01-31 23:59,dbds,B\nT1,2020-02-01 00:00,dbds,E\n")
    fleet.cli("score", "--as-of", "2020-01-31")
    assert fleet.rows("SELECT grade FROM mart.evidence WHERE grade IS NOT NULL") == [("B",)]


def test_a_backfill_resumes_and_never_replaces_the_current_score(fleet, monkeypatch):
    fleet.cli("run", "--as-of", "2021-01-01")
    score = grid.score

    def interrupted(snapshot, *rest):
        if snapshot.as_of.month == 4:
            raise KeyboardInterrupt
        return score(snapshot, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(grid, "score", interrupted)
        fleet.cli("backfill", *HALF_YEAR, code=130)

    assert rescored(fleet, "backfill", *HALF_YEAR) == ["2020-04-30", "2020-05-31", "2020-06-30"]
    assert fleet.rows("SELECT DISTINCT as_of::text FROM mart.transformer_life") == [("2021-01-01",)]


def test_a_late_record_has_only_the_dates_after_it_scored_again(fleet):
    fleet.cli("backfill", *HALF_YEAR)
    fleet.load("grades", GRADES + "T1,2020-05-10,dissolved_gas,E\n")
    assert "2 dates" in fleet.cli("status").out

    assert rescored(fleet, "backfill", *HALF_YEAR) == ["2020-05-31", "2020-06-30"]
    assert rescored(fleet, "backfill", "--outdated") == []
    assert fleet.rows("SELECT min(as_of)::text FROM mart.evidence_history WHERE grade = 'E'") == [
        ("2020-05-31",)
    ]


def test_the_nightly_run_catches_up_on_the_newest_outdated_dates(fleet):
    fleet.configure("[history]\nrescore_dates = 2")
    fleet.cli("backfill", *HALF_YEAR)
    fleet.inbox("grades", GRADES + "T1,2020-03-10,dissolved_gas,E\n")

    assert rescored(fleet, "run", "--as-of", "2020-07-01") == [
        "2020-05-31",
        "2020-06-30",
        "2020-07-01",
    ]
    assert rescored(fleet, "backfill", "--outdated") == ["2020-03-31", "2020-04-30"]


def test_changed_settings_outdate_every_date_but_rewrite_none_unasked(fleet):
    fleet.cli("backfill", "--from", "2020-01-30", "--to", "2020-01-31")
    fleet.configure("[reliability]\ngas_valid_years = 1")
    assert rescored(fleet, "run", "--as-of", "2020-01-31") == ["2020-01-31"]
    assert fleet.rows("SELECT * FROM mart.outdated_score") == [(date(2020, 1, 30), False)]
    assert rescored(fleet, "backfill", "--outdated") == ["2020-01-30"]
    assert "up to date" in fleet.cli("backfill", "--outdated").out


def test_a_load_that_lands_during_a_scoring_is_covered_by_the_next(fleet):
    day, project = date(2020, 6, 30), fleet.project
    inputs = scoring.begin(project)
    incremental.refresh(project)
    for name in scoring.SCORES:
        scoring.stage(project, "slow run", day, name)
    fleet.load("grades", GRADES + "T1,2020-05-10,dissolved_gas,E\n")
    assert fleet.rows("SELECT count(*) FROM mart.evidence_history") == [(0,)]

    for _try in range(2):
        scoring.publish_staged(project, "slow run", day, inputs)

    assert scoring.outdated_dates(project) == [day]


def test_a_slow_run_does_not_overwrite_one_that_saw_more(fleet):
    day, project = date(2020, 6, 30), fleet.project
    inputs = scoring.begin(project)
    for name in scoring.SCORES:
        scoring.stage(project, "slow run", day, name)
    fleet.load("grades", GRADES + "T1,2020-05-10,dissolved_gas,E\n")
    fleet.cli("score", "--as-of", day)

    scoring.publish_staged(project, "slow run", day, inputs)

    assert fleet.rows("SELECT count(*) FROM mart.evidence WHERE grade = 'E'") == [(1,)]


def test_readers_are_not_blocked_and_see_no_half_of_a_run(fleet, monkeypatch):
    fleet.load("chromatography", "transformer_id,sampled_at,h2_ppm\nT1,2020-01-01,1\n")
    fleet.cli("score", "--as-of", "2020-06-01")
    fleet.load("chromatography", "transformer_id,sampled_at,h2_ppm\nT1,2020-01-01,5000\n")
    before, seen = fleet.results(), []
    forget_changes = series.forget_changes

    def read_before_the_commit(*arguments):
        forget_changes(*arguments)
        seen.append(fleet.results())

    monkeypatch.setattr(series, "forget_changes", read_before_the_commit)
    fleet.cli("score", "--as-of", "2020-06-01")

    assert seen == [before]
    assert fleet.results()["mart.gas_diagnosis"] != before["mart.gas_diagnosis"]


@pytest.mark.parametrize(("month_ends", "kept"), [("true", 3), ("false", 2)])
def test_retention_drops_old_dates(fleet, month_ends, kept):
    fleet.configure(f"[history]\nkeep_days = 1\nkeep_month_ends = {month_ends}")
    fleet.cli("backfill", "--from", "2020-01-30", "--to", "2020-02-03")
    assert len(scored_at(fleet)) == kept
    assert fleet.rows("SELECT count(DISTINCT as_of) FROM mart.evidence_history") == [(kept,)]


def test_a_date_in_the_future_is_refused(fleet):
    assert "future" in fleet.cli("score", "--as-of", "2206-01-01", code=1).err


def test_a_backfill_on_several_cores_equals_one_on_a_single_core(new_workspace, monkeypatch):
    monkeypatch.setattr(parallel, "_DATES_A_TASK", 3)
    first, last = date(2020, 1, 1), date(2020, 1, 6)
    together, alone = new_workspace(), new_workspace()
    for workspace in (together, alone):
        text = "".join(f"T1,2020-01-{day:02},{day * 50}\n" for day in range(1, 7))
        workspace.load(
            "chromatography", f"transformer_id,sampled_at,h2_ppm\n{text}", "--register-assets"
        )

    together.cli("backfill", "--from", first, "--to", last)
    for start, end in ((first, "2020-01-03"), ("2020-01-04", last)):
        alone.cli("backfill", "--from", start, "--to", end)

    assert together.results() == alone.results()
    assert len(scored_at(together)) == 6


def test_every_section_of_the_config_is_hashed_or_known_to_change_no_score():
    others = {"timezone", "sources", "quality", "history", "schedule", "report"}
    assert set(Config.model_fields) == SETTINGS | others
