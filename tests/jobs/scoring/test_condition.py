"""Reliability and gas diagnosis through the real pipeline, read back from the mart."""

import xml.etree.ElementTree as xml

import pandas as pd
import pytest

from pipeline.methods.standards.grading.structure import TECHNIQUES
from tests.support import PUBLISHED

GAS = "transformer_id,sampled_at,h2_ppm,ch4_ppm,c2h2_ppm,c2h4_ppm,c2h6_ppm\n"


def test_the_twenty_published_reliabilities(workspace):
    evidence = pd.read_csv(PUBLISHED / "dias_evidence.csv")
    grades = evidence.melt("transformer_id", var_name="technique", value_name="grade").dropna()
    workspace.inbox("transformers", evidence[["transformer_id"]])
    workspace.inbox("grades", grades.assign(graded_at="2024-01-15"))
    workspace.cli("run", "--as-of", "2024-06-30")

    found = workspace.rows(
        "SELECT transformer_id, round(published_reliability::numeric, 6)::float8 "
        "FROM mart.transformer_reliability"
    )
    expected = pd.read_csv(PUBLISHED / "dias_results.csv", index_col="transformer_id")
    assert dict(found) == expected["reliability"].to_dict()
    assert workspace.rows("SELECT count(*), count(grade) FROM mart.evidence") == [
        (280, len(grades))
    ]

    # The exported priors are the fleet's: 1 E in 19 gas results, and 10 default units with none.
    network = xml.fromstring(workspace.cli("bayesnet").out.encode())
    tables = {d.findtext("FOR"): d.findtext("TABLE").split() for d in network.iter("DEFINITION")}
    assert set(TECHNIQUES) < set(tables)
    assert float(tables["dissolved_gas"][4]) == pytest.approx((1 + 0.05) / (19 + 10 + 0.25))


def test_a_developing_arc_from_samples_to_explain(workspace):
    workspace.inbox("transformers", "transformer_id,commissioned_on\nARC,2000\nCALM,2000\nNEW,\n")
    workspace.inbox("lines", "line_id,voltage_kv,length_km\nL1,230,80\n")
    workspace.inbox(
        "aliases",
        "system,alias,asset_id,valid_from\nerp,BAY1,CALM,\nerp,BAY1,ARC,2024-03-01\n"
        "erp,7,ARC,\nlab,7,CALM,\nlab,NEW,ARC,\n",
    )
    workspace.inbox("network_components", "component_id,kind\nB1,breaker\nS1,busbar\nS2,busbar\n")
    workspace.inbox("network_links", "from_id,to_id\nS1,B1\nB1,S2\n")
    workspace.inbox(
        "work_orders",
        "order_id,transformer_id,closed_at,kind\n1,CALM,2023-09-01,oil_treatment\n",
    )
    workspace.inbox(
        "chromatography",
        GAS + "ARC,2023-06-01,10,5,<1,3,2\nARC,2024-01-01,12,5,<1,3,2\n"
        "CALM,2023-06-01,30,5,<1,3,2\nCALM,2024-01-01,2,1,<2,1,1\n",
    )
    workspace.cli("run", "--as-of", "2024-01-31")
    workspace.inbox("chromatography", GAS + "ARC,2024-06-01,40,12,8,9,2\n", "june.csv")
    workspace.cli("run", "--as-of", "2024-06-30")

    assert workspace.rows(
        "SELECT transformer_id, dangerous, action, reliability IS NULL "
        "FROM mart.transformer_reliability ORDER BY priority"
    ) == [
        ("ARC", False, "test first", False),
        ("NEW", False, "test first", True),
        ("CALM", False, "operate normally", False),
    ]
    assert workspace.rows(
        "SELECT fault, ieee_status, c2h2_rate_ppm_year > 0, next_sample_due::text "
        "FROM mart.gas_diagnosis WHERE day = '2024-06-01'"
    ) == [("D2", 3, True, "2024-06-08")]
    assert workspace.rows(
        "SELECT max(tdcg_rate_ppm_day) FROM mart.gas_diagnosis WHERE transformer_id = 'CALM'"
    ) == [(None,)]
    assert workspace.rows(
        "SELECT as_of::text, count(*) FROM mart.gas_diagnosis_history GROUP BY 1 ORDER BY 1"
    ) == [("2024-01-31", 4), ("2024-06-30", 5)]

    screen = workspace.cli("explain", "ARC").out
    assert len(screen.splitlines()) < 40
    for words in ("RESAMPLE", "dissolved gas A -> B", "was due on 2024-06-08", "Life"):
        assert words in " ".join(screen.split())
    assert "ROUTINE" in workspace.cli("explain", "ARC", "--as-of", "2024-02-15").out
    assert "NO DATA" in workspace.cli("explain", "NEW").out
    assert "forced outage" in workspace.cli("explain", "L1").out
    assert "trip commands" in workspace.cli("explain", "B1").out
    assert "did you mean ARC?" in workspace.cli("explain", "arc", code=1).err
    assert workspace.cli("explain", "BAY1").out == screen
    assert workspace.cli("explain", "BAY1", "--as-of", "2024-02-15").out.startswith("CALM:")
    assert "give the id: ARC or CALM" in workspace.cli("explain", "7", code=1).err

    workspace.write("ours.toml", "[h2_ppm]\nlimits = [100, 70, 1800, 5400]")
    workspace.configure('[reliability]\nlimits_file = "ours.toml"')
    assert "ours.toml: h2_ppm: grades overlap" in workspace.cli("score", code=1).err
