"""Events, decisions and the record of advice, from their files and commands to the mart."""

import json
from datetime import date, timedelta

import openpyxl
import pytest

import gridhealth
from tests import webhook as webhooks
from tests.support import ROOT

GASES = "transformer_id,sampled_at,h2_ppm,ch4_ppm,c2h2_ppm,c2h4_ppm,c2h6_ppm\n"
HOT = "2024-01-10,12,8,0,4,6", "2024-09-01,33,65,0,103,24", "2024-09-21,40,84,0,136,30"
DECISIONS = "transformer_id,mode,decided_at,decision,decided_by,reason,until,verdict\n"
CASE = "T1:main_tank_fault:2024-09-01"
STATUS = "SELECT transformer_id, status, verdict FROM mart.cases ORDER BY 1, mode"
WHO = "--by", "Desk", "--reason", "Because"


@pytest.fixture
def gassing(fleet):
    """T1 and T2 are `investigate`, due on 2024-10-21."""
    fleet.load("chromatography", GASES + "".join(f"T{n},{row}\n" for n in "12" for row in HOT))
    fleet.cli("score", "--as-of", "2024-10-01")
    return fleet


def test_a_bad_decision_is_refused_and_a_good_one_is_a_record(gassing):
    soon = str(date.today() + timedelta(days=9))
    refusals = {
        ("T1", "defer", *WHO): "needs its last day (--until)",
        ("T1", "defer", *WHO, "--until", "2024-10-30"): "must be after its start",
        ("T1", "close", *WHO, "--until", soon): "only a deferral or an override has an end",
        ("T1", "override", *WHO, "--until", soon): "an override needs one of the verdicts",
        ("T1", "accept", "--by", " ", "--reason", "Because"): "needs a name",
        ("T1", "accept", "--by", "Desk", "--reason", "n/a"): "needs a reason",
        ("T1", "accept", *WHO, "--on", "2024-08-01"): "was not yet open on 2024-08-01",
        ("T1", "accept", *WHO, "--mode", "paper"): f"Open on 2024-10-01 for T1: {CASE}",
        ("T1:main_tank_fault:2024-09-02", "accept", *WHO): "names no open case",
        ("T9", "accept", *WHO): 'no scored asset has the id "T9"',
    }
    for arguments, cause in refusals.items():
        assert cause in gassing.cli("decide", *arguments, code=1).err
    assert gassing.rows("SELECT count(*) FROM core.decisions") == [(0,)]

    reason = "=1+1; \"não\", 'x'\nnext line"
    project = gridhealth.Project(gassing.root)
    case_id = project.decide(
        "T1", "override", by="Desk", reason=reason, until=soon, verdict="watch"
    )
    assert case_id == CASE
    assert "more was loaded since" in gassing.cli("cases").err
    project.score()
    first, second = json.loads(gassing.cli("cases", "--format", "json").out)
    assert (first["transformer_id"], first["status"]) == ("T2", "open")
    assert (second["verdict"], second["decision_reason"]) == ("watch", reason)
    assert "Overridden to watch" in " ".join(gassing.cli("explain", "T1").out.split())
    assert "Sobreposto" in gassing.cli("explain", "T1", "--language", "pt").out


def test_the_workbook_loads_straight_back(gassing):
    path = gassing.root / "cases.xlsx"
    gassing.cli("cases", "-o", path)
    gassing.cli("load", "decisions", path)
    assert gassing.counts()[1:] == (0, 0, 0)

    book = openpyxl.load_workbook(path)
    sheet = book.active
    columns = {cell.value: cell.column for cell in sheet[1]}
    lists = {one.formula1 for one in sheet.data_validations.dataValidation if one.type == "list"}
    assert '"accept,defer,override,close"' in lists
    decided = {
        "decision": "defer",
        "decided_by": "Desk",
        "reason": "Peak",
        "until": date(2025, 3, 1),
    }
    for row in (2, 3):
        for name, value in decided.items():
            assert sheet.cell(row, columns[name]).value is None
            sheet.cell(row, columns[name], value)
    book.save(path)
    assert "decisions that were never loaded" in gassing.cli("cases", "-o", path, code=1).err

    # Drawn before the list was made, and reported after it.
    gassing.load("chromatography", GASES + "T2,2024-09-28,55,130,0,195,44\n")
    assert "Ignored" not in gassing.cli("load", "decisions", path).err
    gassing.cli("score", "--as-of", "2024-10-09")
    assert gassing.rows(STATUS) == [
        ("T1", "deferred", "investigate"),
        ("T2", "open", "investigate"),
    ]
    gassing.cli("cases", "-o", path)


def test_bad_rows_are_quarantined_and_a_decision_with_no_case_raises_an_alert(gassing):
    gassing.configure("[quality]\nmax_rejected_share = 1")
    rows = """T1,,2024-10-02,adiar,Desk,Peak,2024-12-01,
        T2,,2024-10-02,defer,Desk,Peak,2024-09-01,
        T2,,2024-10-03,defer,Desk,Peak,,
        T2,,2024-10-04,close,,Peak,,
        T2,,2024-10-05,override,Desk,Peak,2024-12-01,
        T2,,2024-10-06,close,Desk,Peak,soon,
        T2,engine,2024-10-07,close,Desk,Peak,,
        T2,paper,2024-10-08,close,Desk,Peak,,"""
    gassing.load("decisions", DECISIONS + rows.replace("        ", ""), name="decided.csv")
    assert gassing.counts() == (8, 2, 0, 6)
    assert "decided.csv, row 9" in gassing.cli("score", "--as-of", "2024-10-09").err
    assert gassing.rows(STATUS) == [
        ("T1", "deferred", "investigate"),
        ("T2", "open", "investigate"),
    ]
    assert gassing.rows("SELECT kind, asset_id FROM mart.data_alert") == [("unknown_case", "T2")]
    assert 'no case "paper" was open' in " ".join(gassing.cli("explain", "T2").out.split())

    gassing.cli(
        "batches", "rollback", gassing.rows("SELECT max(batch_id) FROM core.decisions")[0][0]
    )
    gassing.cli("score", "--as-of", "2024-10-09")
    assert gassing.rows("SELECT kind FROM mart.data_alert") == []


def test_the_log_keeps_advice_that_is_corrected_and_pruned(gassing):
    log = "SELECT as_of::text, transformer_id, verdict FROM mart.advice_log ORDER BY advice_id"
    issued = [("2024-10-01", name, "investigate") for name in ("T1", "T2")]
    gassing.configure("[history]\nkeep_days = 1\nkeep_month_ends = false")
    gassing.load("chromatography", GASES + "T1,2024-09-01,13,8,0,5,6\nT1,2024-09-21,14,9,0,4,7\n")
    gassing.cli("backfill", "--from", "2024-10-01", "--to", "2024-10-02")
    assert gassing.rows(log) == issued
    gassing.cli("run", "--as-of", "2024-10-09")
    gassing.cli("run", "--as-of", "2024-10-10")
    gassing.cli("score", "--as-of", "2024-02-01")
    assert gassing.rows(log) == [*issued, ("2024-10-09", "T1", "routine")]
    assert "2024-10-01 advised investigate" in gassing.cli("explain", "T1").out


def test_a_case_is_news_when_it_opens_is_overdue_comes_off_deferral_or_worsens(
    gassing, monkeypatch
):
    gassing.load("decisions", DECISIONS + "T1,,2024-10-25,defer,Desk,Peak,2024-11-10,\n")
    gassing.load("events", "transformer_id,occurred_at,kind\nT1,2024-11-20,Buchholz trip\n")
    nights = {"10-02": 1, "10-21": 0, "10-22": 1, "10-25": 0, "11-11": 1, "11-12": 0, "11-20": 1}
    with webhooks.listening() as server:
        for name, value in (server.variables | {"no_proxy": "127.0.0.1"}).items():
            monkeypatch.setenv(name, value)
        monkeypatch.delenv("GRIDHEALTH_NOTIFY_URLS")
        for night, count in nights.items():
            gassing.cli("run", "--as-of", f"2024-{night}")
            assert [subject for _, subject in server.take()].count("T1") == count, night


def test_an_outage_keeps_its_cause_and_an_event_its_units(fleet):
    fleet.load(
        "outages",
        "Equipamento;Início;Fim;Causa;Observações;Descrição\n"
        "T1;14/03/2024 10:00;;Atuação do relé Buchholz;;\n"
        "T2;14/03/2024 10:00;;Falha de equipamento;;Desarme pelo 87T\n"
        "L1;14/03/2024 10:00;;Diferencial;Ver laudo;\n",
    )
    fleet.load(
        "events",
        "Transformer,Date,Event,Fault current (A),Clearing time (s)\n"
        "T1,2024-03-01,Through fault,4000,0.25\n",
    )
    fleet.cli("score", "--as-of", "2024-03-15")
    assert fleet.rows(
        "SELECT verdict, service_state, fault_duty_ka2s FROM mart.verdict ORDER BY transformer_id"
    ) == [("take out", "switched out", 4.0), ("take out", "switched out", None)]
    assert fleet.rows("SELECT cause_text FROM core.outages WHERE asset_id = 'T1'") == [
        ("Atuação do relé Buchholz",)
    ]


def test_only_an_order_that_is_done_is_work_done(fleet):
    done, planned = (f"SELECT order_id FROM {name} ORDER BY 1" for name in (
        "core.work_orders", "mart.planned_work"
    ))  # fmt: skip
    fleet.cli("load", "work_orders", ROOT / "tests/sources/cases/orders_not_done.csv")
    assert fleet.rows("SELECT order_id, component FROM core.work_orders") == [("3", "tap_changer")]
    assert fleet.rows(planned) == [("1",), ("2",)]

    fleet.load("aliases", "system,alias,asset_id,valid_from\nerp,X1,T1,2020-01-01\n")
    fleet.load(
        "work_orders",
        "order_id,transformer_id,kind,status\n3,T1,repair,reopened\n4,X1,repair,open\n",
    )
    fleet.load("work_orders", "order_id,transformer_id,kind,closed_at\n1,T1,repair,2024-04-01")
    assert (fleet.rows(done), fleet.rows(planned)) == ([("1",)], [("2",), ("3",), ("4",)])

    unsure = "order_id,transformer_id,kind,closed_at,status\n5,T1,repair,2024-04-01,Half done"
    assert "status" in fleet.load("work_orders", unsure).err
    undated = "order_id,transformer_id,kind\n6,T1,repair"
    assert "closed_at" in fleet.load("work_orders", undated, code=1).err
