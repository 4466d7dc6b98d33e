"""Notifications from `gridhealth run`, to a webhook on loopback."""

import pytest

from pipeline.datasets.vocabulary import TECHNIQUES
from pipeline.jobs.results.notify import WEBHOOK_VARIABLE
from pipeline.warehouse.connection import URL_VARIABLE
from tests import webhook as webhooks
from tests.workspace import gridhealth

GRADES = "transformer_id,graded_at,technique,grade\n"
MISSING_SOURCE = "[sources.lab]\ndataset = 'chromatography'\nfiles = 'lab/*.csv'\n"


@pytest.fixture
def webhook(monkeypatch):
    with webhooks.listening() as server:
        monkeypatch.setenv(WEBHOOK_VARIABLE, server.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server


def test_a_unit_is_notified_when_it_turns_critical_or_worse(fleet, webhook):
    # Dias's TR16, TR18 and TR20: classes A+, D and E-.
    sound, poor, ruined = (dict.fromkeys(TECHNIQUES, grade) for grade in "ACE")
    history = [
        ("2024-02-01", poor, "high"),
        ("2024-02-02", {}, None),
        ("2024-02-03", ruined, "very high"),
        ("2024-02-04", poor, None),
        ("2024-02-05", sound, None),
        ("2024-02-06", poor, "high"),
    ]
    rows = [f"T1,{day},{name},{g}\n" for day, grades, _ in history for name, g in grades.items()]
    fleet.load("grades", GRADES + "".join(rows) + "T2,2024-01-01,paper_dp,A\n")
    for day, _, news in history:
        fleet.cli("run", "--as-of", day)
        messages = [event["message"] for body in webhook.bodies for event in body["events"]]
        assert all(message.startswith(f"T1 has {news}") for message in messages), messages
        assert webhook.take() == ([("unit_critical", "T1")] if news else []), day


def test_old_dates_are_never_news(fleet, webhook):
    fleet.load("grades", GRADES + "T1,2024-01-01,paper_dp,E\nT1,2024-02-01,paper_dp,A\n")
    fleet.cli("backfill", "--from", "2024-01-05", "--to", "2024-01-05")
    fleet.cli("run", "--as-of", "2024-02-02")
    fleet.cli("run", "--as-of", "2024-01-06")
    assert fleet.rows(
        "SELECT count(*) FROM mart.transformer_reliability_history WHERE dangerous"
    ) == [(2,)]
    assert webhook.take() == []


def test_a_source_is_notified_once_when_it_fails_and_once_when_stale(fleet, webhook):
    fleet.configure(MISSING_SOURCE + "stale_after_days = 30\n")
    fleet.cli("run", code=1)
    fleet.cli("run", code=1)
    assert webhook.take() == [("source_failed", "lab")]

    fleet.write("lab/a.csv", "transformer_id,sampled_at,h2_ppm\nT1,2024-01-01,5\n")
    fleet.cli("run")
    assert webhook.take() == []

    with fleet.warehouse.transaction() as transaction:
        transaction.execute("UPDATE raw.batch SET loaded_at = now() - interval '31 days'")
    fleet.cli("run")
    fleet.cli("run")
    assert webhook.take() == [("source_stale", "lab")]


@pytest.mark.parametrize("status", [503, 302])
def test_what_the_webhook_refuses_comes_later_even_if_it_is_over(fleet, webhook, status):
    fleet.configure(MISSING_SOURCE)
    webhook.status = status
    done = fleet.cli("run", code=1)
    assert f"it answered {status}" in done.err
    assert webhooks.SECRET not in done.err

    fleet.configure("")
    webhook.status = 200
    fleet.cli("run")
    assert webhook.take() == [("source_failed", "lab")]
    assert fleet.rows("SELECT * FROM work.notification") == []


@pytest.mark.parametrize("change", [("http://", ""), ("hooks", "ho oks"), ("//", "//user:s3cret@")])
def test_a_malformed_address_is_a_warning_that_does_not_show_it(
    fleet, webhook, monkeypatch, change
):
    monkeypatch.setenv(WEBHOOK_VARIABLE, webhook.url.replace(*change))
    fleet.configure(MISSING_SOURCE)
    done = fleet.cli("run", code=1)
    assert "its address is not of the form" in done.err
    assert "s3cret" not in done.err


def test_a_failure_is_sent_though_the_warehouse_is_away(workspace, webhook, monkeypatch):
    monkeypatch.setenv(URL_VARIABLE, f"{workspace.url}_missing")
    assert gridhealth("-C", workspace.root, "run").code == 1
    assert "cannot reach the warehouse" in webhook.bodies[0]["text"]
    assert webhook.take() == [("run_failed", "gridhealth run")]


def test_a_long_text_is_cut_and_users_text_is_no_markup(workspace, webhook):
    units = [f"<!channel>{number}" for number in range(40)]
    rows = "".join(f"{unit},2024-01-01,paper_dp,E\n" for unit in units)
    workspace.load("grades", GRADES + rows, "--register-assets")
    workspace.cli("run", "--as-of", "2024-01-02")
    [body] = webhook.bodies
    assert sorted(event["subject"] for event in body["events"]) == sorted(units)
    assert "<" not in body["text"]
    assert body["text"].endswith("and 10 more")
