"""The verdict through the real pipeline, on the synthetic cases under tests/methods/verdict/."""

import re
import shutil

import pandas as pd
import pytest

from benchmarks.accuracy.verdict import AS_OF, CASES, HISTORIES, wrong_cases


def test_the_cases_from_their_files_to_explain(workspace):
    for path in CASES.glob("*.csv"):
        if path.stem != "expected":
            shutil.copy(path, workspace.root / "inbox" / path.stem)
    workspace.inbox(
        "oil_tests",
        "transformer_id,sampled_at,Water,Oil temperature,BDV,BDV method\n"
        "CLEAN,2026-06-20,10,60,35,D1816 1 mm\n",
    )
    workspace.inbox(
        "grades", "transformer_id,graded_at,technique,grade\nCLEAN,2026-06-20,Termografia,A\n"
    )
    workspace.inbox(
        "electrical_tests",
        "transformer_id,tested_at,test,value,reference_value\nSPENT-PAPER,2026-06-28,turns_ratio,11,10\n",
    )
    workspace.cli("run", "--as-of", AS_OF, "--no-report")

    verdicts = workspace.sql("SELECT * FROM mart.verdict").set_index("transformer_id")
    assert len(verdicts) == 26
    assert wrong_cases(verdicts).empty
    assert "external" not in verdicts["untested_modes"]["CLEAN"]
    assert workspace.rows(
        "SELECT DISTINCT v.action, l.action FROM mart.verdict v "
        "JOIN mart.transformer_reliability r USING (transformer_id) "
        "JOIN mart.transformer_life l USING (transformer_id) "
        "JOIN mart.maintenance_priority p ON p.asset_id = v.transformer_id "
        "WHERE v.action <> ANY (ARRAY[r.action, p.action, l.action]) ORDER BY 1"
    ) == [("operate normally", "normal maintenance"), ("watch", "periodic follow-up")]
    assert workspace.rows(
        "SELECT transformer_id FROM mart.transformer_life WHERE planned_year < 2036"
    ) == [("SPENT-PAPER",)]
    assert workspace.rows(
        "SELECT count(grade) FROM mart.evidence WHERE transformer_id = 'NEW-UNIT-OLD-TAG'"
    ) == [(0,)]

    def explained(name):
        return " ".join(workspace.cli("explain", name).out.split())

    wet = explained("WET")
    assert "Verdict MAINTAIN (moisture): dry now (it was due on 2025-08-09)." in wet
    assert "The record of 2026-06-10 repeats the figures of 2025-06-10" in wet
    assert "Once remedied or cleared" in wet
    assert "Oil: good by IEC 60422; water at 4% of saturation, 0.4 to 2.2%" in explained("CLEAN")
    assert "2026-06-30 First Winding, test again by 2026-07-05." in explained("SPENT-PAPER")
    assert "D2" not in explained("NEW-UNIT-OLD-TAG")


def test_cluttered_histories_from_their_files(workspace):
    for path in HISTORIES.glob("*.csv"):
        if path.stem != "expected":
            shutil.copy(path, workspace.root / "inbox" / path.stem.removesuffix("_later"))
    # One laboratory's slip must not cast doubt on another's arc of the same instant.
    workspace.inbox(
        "chromatography",
        "transformer_id,sampled_at,laboratory,h2_ppm,ch4_ppm,c2h2_ppm,c2h4_ppm,co2_ppm\n"
        "GRADED-E,2026-06-25,B,0.09,0.02,0.03,0.028,0.27\n"
        "COPIED,2026-06-05,B,0.04,0.01,0.01,0.012,0.26\n",
    )
    # The hottest nameplate at the highest load that is believed must not stop the report.
    workspace.inbox(
        "transformers",
        "transformer_id,rated_mva,thermal_class,top_oil_rise_k,hot_spot_gradient_k\nODD,10,55,90,50\n",
    )
    hours = pd.date_range("2026-06-01", "2026-06-30", freq="h")
    loads = "".join(f"ODD,{at},{2.95 - n % 2 / 100}\n" for n, at in enumerate(hours))
    workspace.inbox("loading", f"transformer_id,measured_at,load_pu\n{loads}")

    workspace.cli("run", "--as-of", AS_OF)

    verdicts = workspace.sql("SELECT * FROM mart.verdict").set_index("transformer_id")
    assert len(verdicts) == 25
    assert wrong_cases(verdicts, HISTORIES).empty
    assert "290 on 2026-06-25" in verdicts["reason"]["GRADED-E"]
    assert "Gas of 2026-06-25" in workspace.cli("explain", "ODD-NITROGEN").out
    assert not re.search(r"\d{8}|e\+\d", workspace.cli("explain", "ODD").out)
    assert workspace.rows(
        "SELECT max(max_top_oil_c) FROM mart.thermal_ageing WHERE transformer_id = 'HOT-OIL'"
    ) == [(141,)]


def test_gas_over_the_instruments_range_is_at_least_that(workspace):
    workspace.load("transformers", "transformer_id\nT1\n")
    loaded = workspace.load(
        "chromatography",
        "transformer_id,sampled_at,h2_ppm,ch4_ppm,c2h2_ppm,c2h4_ppm,co_ppm\n"
        "T1,2024-01-05,20,9,0,4,300\nT1,2024-06-20,>10000,> 5000,≥2000,>3000,310\n",
    )
    workspace.cli("score", "--as-of", "2024-06-30")

    assert 'took "≥2000" as that figure' in loaded.out + loaded.err
    assert workspace.rows("SELECT rule FROM mart.finding") == [("grave_gas",)]


@pytest.mark.parametrize("day", ["1983-05-02", "1970-01-01"])
def test_a_grave_sample_with_an_implausible_date_asks_for_another_until_it_is_dismissed(
    workspace, day
):
    workspace.load("transformers", "transformer_id,commissioned_on,hv_kv\nT1,1995,138\n")
    gases = "transformer_id,sampled_at,h2_ppm,ch4_ppm,c2h2_ppm,c2h4_ppm,c2h6_ppm\n"
    workspace.load(
        "chromatography", f"{gases}T1,{day},900,300,200,400,50\nT1,2024-03-01,9,5,0,3,4\n"
    )
    oil = "transformer_id,sampled_at,water_ppm,furfural_ppm\n"
    workspace.load("oil_tests", f"{oil}T1,{day},80,9\nT1,2024-03-01,8,\n")

    workspace.cli("score", "--as-of", "2024-06-30")

    assert workspace.rows("SELECT kind FROM mart.data_alert") == [("implausible_date",)] * 2
    assert workspace.rows("SELECT verdict FROM mart.verdict") == [("resample",)]
    workspace.cli("alerts", "dismiss", 1)
    workspace.cli("alerts", "dismiss", 2)
    workspace.cli("score", "--as-of", "2024-06-30")
    assert workspace.rows("SELECT verdict FROM mart.verdict") == [("routine",)]


def test_a_doubted_sample_shows_no_health_and_takes_no_rating_away(workspace):
    workspace.load("transformers", "transformer_id,commissioned_on,rated_mva\nT1,1995,25\n")
    gases = "transformer_id,sampled_at,h2_ppm,ch4_ppm,c2h2_ppm,c2h4_ppm,c2h6_ppm\n"
    workspace.load("chromatography", f"{gases}T1,2024-01-05,20,9,0,4,6\n")
    workspace.load("chromatography", f"{gases}T1,2024-06-20,0.002,0.001,0,0.001,0.001\n")
    workspace.cli("score", "--as-of", "2024-06-30")

    said = " ".join(workspace.cli("explain", "T1").out.split())

    assert "RESAMPLE" in said and "hydrogen 0.002" in said
    assert "Gas of 2024-01-05" in said and "Gas of 2024-06-20" not in said
    assert "No overload" not in said
