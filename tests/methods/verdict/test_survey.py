"""A transformer against its own fleet. The fleets are synthetic."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from pipeline.methods.verdict.survey.steps import Changes, likeliest_step
from tests.methods.verdict.stories import (
    ARC,
    AS_OF,
    ago,
    copy,
    gas,
    nameplate,
    oil,
    reading,
    score,
    work,
)

YEARS = (1130, 765, 400, 35)
USUAL = {"h2": 30, "ch4": 30, "c2h4": 40, "c2h6": 30, "co": 660, "co2": 5000}


def fleet(size=30, seed=0, noise=0.08, names="AAAA", **factors):
    """Four yearly samples each, taken over a month. `factors` scale a gas, sample by sample."""
    random = np.random.default_rng(seed)
    return {
        f"T{n}": [
            gas(
                days - n % 30,
                more={"laboratory": names[year]},
                **{
                    name: round(
                        ppm * factors.get(name, [1] * 4)[year] * random.lognormal(0, noise), 1
                    )
                    for name, ppm in USUAL.items()
                },
            )
            for year, days in enumerate(YEARS)
        ]
        for n in range(size)
    }


def with_last(records, **ppm):
    dataset, row = records[-1]
    return [*records[:-1], (dataset, row | {f"{name}_ppm": level for name, level in ppm.items()})]


def verdicts(tables):
    return tables["verdict"].set_index("transformer_id")


def shifts(tables):
    return tables["laboratory_shift"][["laboratory", "quantity", "factor"]].to_numpy().tolist()


def about(factor):
    return pytest.approx(factor, rel=0.08)


@pytest.mark.parametrize("seed", range(20))
def test_the_step_is_the_one_that_a_search_of_every_day_finds(seed):
    random = np.random.default_rng(seed)
    start = random.integers(0, 1500, 200)
    end, size = start + random.integers(100, 500, 200), random.choice([-3, 3, 5]) * np.log(1.2)
    ratios = random.normal(0, 0.1, 200) + size * ((start < 900) & (end >= 900))
    step = likeliest_step(Changes(np.arange(200), start, end, ratios))
    left = {day: np.abs(ratios - size * ((start < day) & (day <= end))).sum() for day in end}
    assert step.day == min(sorted(left), key=left.get)
    assert step.log_ratio == pytest.approx(size, abs=0.1)


@pytest.mark.parametrize("names", ["AAAA", "AAAB"])
def test_a_shift_is_found_once_and_gives_no_finding(names):
    stories = fleet(names=names, co=[1, 1, 1, 1.67])
    tables = score(stories)
    assert shifts(tables) == [[names[-1], "co_ppm", about(1.67)]]
    assert tables["laboratory_shift"]["since"].item() == pd.Timestamp(ago(35))
    assert tables["finding"].empty
    unseen = score(stories, verdict={"rules": {"limits": {"shift_transformers": 99}}})
    assert unseen["finding"]["mode"].eq("paper").sum() > 25


def test_a_shift_excuses_no_acetylene_no_greater_rise_and_no_other_laboratory():
    stories = fleet(c2h4=[1, 1, 1, 2], h2=[1, 1, 1, 2.5])
    stories["T10"] = with_last(stories["T10"], c2h2=25, h2=85, c2h4=80)
    stories["T11"] = with_last(stories["T11"], c2h4=500, ch4=200)
    stories["T12"] = with_last(fleet(names="BBBB")["T12"], c2h4=90)
    stories["T13"] = [
        *stories["T13"],
        (stories["T13"][-1][0], copy(5, stories["T13"][-1])[1] | {"laboratory": None}),
    ]
    found = verdicts(score(stories))
    assert found["verdict"][found["verdict"] != "routine"].to_dict() == {
        "T10": "investigate",
        "T11": "investigate",
        "T12": "resample",
    }
    assert "Net of the laboratory's shift, that is 2" in found["reason"]["T11"]
    assert "to 500" in found["reason"]["T11"]


def test_a_copy_dated_after_a_shift_does_not_excuse_its_original():
    stories = fleet(co=[1, 1, 1, 2])
    hot = [gas(days, co=ppm, more={"laboratory": "A"}) for days, ppm in ((800, 700), (420, 1700))]
    found = verdicts(score(stories | {"once": hot, "twice": [*hot, copy(3, hot[-1])]}))
    assert found["verdict"][["once", "twice"]].tolist() == ["resample", "resample"]


def test_acetylene_and_oil_get_an_alert_and_no_allowance():
    stories = fleet()
    for n, records in enumerate(stories.values()):
        for year, (_, row) in enumerate(records[:4]):
            factor = (1 + (n * 7 + year * 3) % 10 / 100) * (2.5 if year == 3 else 1)
            row["c2h2_ppm"] = 1.6 * factor
            records.append(oil(YEARS[year], acidity_mg_koh_g=0.03 * factor))
    tables = score(stories)
    assert shifts(tables) == [["A", "c2h2_ppm", about(2.5)], ["", "acidity_mg_koh_g", about(2.5)]]
    assert not tables["laboratory_shift"]["is_allowed_for"].any()
    assert tables["verdict"]["reason"].str.contains("Acetylene rose").all()


def test_a_laboratory_that_reads_low_hides_no_rise():
    stories = fleet(c2h4=[2, 2, 2, 1])
    stories["T5"] = with_last(stories["T5"], c2h4=100, ch4=90)
    stories["T6"] = [
        *with_last(stories["T6"], c2h4=100, ch4=90),
        gas(2, c2h4=104, ch4=95, co=660, co2=5000, more={"laboratory": "A"}),
    ]
    tables = score(stories)
    assert shifts(tables) == [["A", "c2h4_ppm", about(0.5)]]
    assert "Ethylene rose" in verdicts(tables)["reason"]["T5"]
    assert verdicts(tables)["verdict"]["T6"] == "investigate"


def test_a_serious_rise_that_only_the_shift_explains_asks_for_another_laboratory():
    stories = fleet(c2h4=[1, 1, 1, 2])
    old = [(dataset, row | {"c2h4_ppm": 150}) for dataset, row in stories["T5"]]
    stories |= {"asked": with_last(old, c2h4=300)}
    for name, ppm in (("denied", 155), ("borne out", 310)):
        stories[name] = [
            *stories["asked"],
            gas(2, c2h4=ppm, co=660, co2=5000, more={"laboratory": "B"}),
        ]
    found = verdicts(score(stories))
    assert found["verdict"][["asked", "denied", "borne out"]].tolist() == [
        "resample",
        "watch",
        "resample",
    ]
    assert "Have another laboratory sample it" in found["reason"]["asked"]
    assert "Ethylene rose" in found["reason"]["borne out"]


def test_one_bad_year_is_two_steps():
    tables = score(fleet(co=[1, 1, 1.8, 1]))
    found = tables["laboratory_shift"].sort_values("since")["factor"].tolist()
    assert found == [about(1.8), about(1 / 1.8)] and tables["finding"].empty


def test_a_step_that_is_found_in_two_goes_is_one_row():
    found = score(fleet(co2=[1, 1, 3, 7]))["laboratory_shift"]
    assert sorted(found["since"]) == [pd.Timestamp(ago(400)), pd.Timestamp(ago(35))]


def test_ageing_noise_faults_and_treated_oil_are_no_shift():
    treated = {
        n: [*own, work(800, "oil_treatment")] for n, own in fleet(co=[1, 0.2, 0.5, 0.9]).items()
    }
    faults = fleet()
    faults |= {f"T{n}": with_last(faults[f"T{n}"], c2h4=400) for n in range(14)}
    for stories in (
        fleet(co=[0.3, 0.45, 0.68, 1]),
        fleet(noise=0.6),
        fleet(14, co=[1, 1, 1, 2]),
        treated,
        faults,
        fleet(c2h4=[1.5, 1.5, 1.5, 4.3]),
    ):
        assert shifts(score(stories)) == []


@pytest.mark.parametrize("seed", range(3))
def test_with_a_shift_more_gas_is_never_milder_and_no_order_or_name_matters(seed):
    stories = fleet(seed=seed, c2h4=[1, 1, 2, 2], ch4=[1, 1, 1, 1.6])
    base = stories["T0"]
    amounts = np.sort(np.random.default_rng(seed).uniform(0, 1.5, 10) ** 3)
    for n, times in enumerate(amounts):
        more = {name: base[-1][1][f"{name}_ppm"] + times * ppm for name, ppm in ARC.items()}
        stories[f"X{n}"] = with_last(base, **more)
    found = verdicts(score(stories))
    assert found["urgency"].filter(like="X").is_monotonic_increasing
    assert found["verdict"]["X9"] == "investigate"
    renamed = {
        name: [(dataset, row | {"laboratory": "Z"}) for dataset, row in reversed(own)]
        for name, own in reversed(stories.items())
    }
    assert verdicts(score(renamed))["reason"].to_dict() == found["reason"].to_dict()


def monitored(read, *found):
    """A monitor's hydrogen by the days ago, with a sample every 100 days, the last 20 days ago."""
    days = [20 + 100 * n for n in reversed(range(len(found)))]
    return [
        *(gas(day, more={"laboratory": "monitor"}, h2=read(day)) for day in range(400, -1, -2)),
        *(gas(day, more={"laboratory": "A"}, h2=ppm) for day, ppm in zip(days, found, strict=True)),
    ]


def test_three_samples_show_a_monitors_bias():
    def drifting(day):
        return 20 + 2 * (400 - day)

    thrice = monitored(drifting, 20, 21, 22)
    tables = score(
        {
            "drifting": thrice,
            "twice": monitored(drifting, 20, 21),
            "copied": [*monitored(drifting, 20, 21), copy(10, monitored(drifting, 20, 21)[-1])],
            "right": monitored(drifting, 400, 560, 800),
            "then a fault": monitored(
                lambda day: 3000 - 20 * day if day < 12 else drifting(day), 20, 21, 22
            ),
            "reset, then a fault": monitored(
                lambda day: {0: 700, 1: 20}.get(day // 9, drifting(day)), 20, 21, 22
            ),
            "a leap": monitored(lambda day: 1300 - day if day < 40 else 110, 20, 21, 22),
            "calibrated": monitored(lambda day: 25 if day < 50 else drifting(day), 20, 21, 22, 23),
            "low": monitored(lambda day: 5, 70, 71, 72),
            "mended": monitored(lambda day: 5 if day > 50 else 70, 70, 71, 72, 69),
        }
    )
    found = verdicts(tables)
    checked = tables["finding"].query("remedy == 'check the monitor'")["transformer_id"]
    assert set(checked) == {"drifting", "then a fault", "reset, then a fault", "a leap", "low"}
    assert found["verdict"].to_dict() == {
        "drifting": "maintain",
        "twice": "investigate",
        "copied": "investigate",
        "right": "investigate",
        "then a fault": "investigate",
        "reset, then a fault": "investigate",
        "a leap": "investigate",
        "calibrated": "routine",
        "low": "maintain",
        "mended": "routine",
    }
    # It read 380, 580 and 780 against 20, 21 and 22.
    assert (
        "hydrogen too high at 3 samples running, by 360, 559 and 758" in found["reason"]["drifting"]
    )
    assert "too low at 3 samples running, by 65, 66 and 67 ppm" in found["reason"]["low"]


def test_percentiles_are_counted_among_its_own_kind():
    random = np.random.default_rng(1)
    ethylene = random.integers(1, 90, 70)
    kinds = (
        [(False, "2000")] * 30 + [(True, "2000")] * 30 + [(False, "1970")] * 9 + [(False, "2000")]
    )
    stories = {
        f"T{n}": [gas(30, c2h4=ppm), nameplate(is_free_breathing=kind[0], commissioned_on=kind[1])]
        for n, (ppm, kind) in enumerate(zip(ethylene, kinds, strict=True))
    }
    stories["T69"].append(nameplate(fluid="natural_ester"))
    found = score(stories)["standing"].set_index("transformer_id")
    for n in range(69):
        # The nine old ones are too few, and are held against the sealed of any age.
        peers = [
            m
            for m in range(69)
            if m != n and (kinds[m] == kinds[n] or (n >= 60 and not kinds[m][0]))
        ]
        below = sum(ethylene[m] < ethylene[n] for m in peers)
        assert found.loc[f"T{n}", ["peers", "c2h4_percentile"]].tolist() == [
            len(peers),
            100 * below // len(peers),
        ]
    assert "T69" not in found.index
    top = found.loc[f"T{ethylene[:30].argmax()}"]
    assert top["reason"] == (
        f"It has more ethylene than {top['c2h4_percentile']}% of your 29 other sealed transformers "
        "of its fluid and age."
    )


def test_a_large_fleet_may_take_its_own_percentiles_but_not_for_acetylene_or_serious_gas():
    stories = {f"T{n}": [gas(30, ch4=50 + n, c2h4=60 + n)] for n in range(101)}
    stories |= {f"A{n}": [gas(30, c2h2=2), nameplate(fluid="silicone")] for n in range(5)}
    stories["rising"] = [gas(400), gas(30, ch4=135, c2h4=None)]
    usual, own = score(stories), score(stories, verdict={"typical_gas": "fleet"})
    assert usual["gas_percentile"]["typical_ppm"].isna().all()
    table = own["gas_percentile"].set_index(["fluid", "gas"])
    assert table.loc["mineral"].loc[["ch4", "c2h4"], "percentile_90_ppm"].tolist() == pytest.approx(
        [140, 150], abs=0.2
    )
    assert table.loc["mineral"].loc[["ch4", "c2h4", "h2"], "typical_ppm"].tolist() == pytest.approx(
        [140, 80, 40], abs=0.2
    )
    assert table["typical_ppm"].isna().sum() == 1 + 7
    assert verdicts(usual)["verdict"].filter(like="T").ne("routine").all()
    assert verdicts(own)["verdict"].filter(like="T").eq("routine").sum() == 21
    assert "Methane rose" in verdicts(own)["reason"]["rising"]


def test_sisters_are_compared_and_tested_when_one_fails():
    def sister(*records, maker="Acme", **more):
        return [nameplate(manufacturer=maker, rated_mva=40, **more), *records]

    tested = [reading(200, "turns_ratio", 10, 10)]
    stories = {
        "T1": sister(retired_on=ago(10), retired_reason="failure"),
        "hot": sister(gas(100, c2h4=70), *tested),
        "warm": sister(gas(100, c2h4=40), maker="ACME "),
        "since": sister(gas(5), reading(4, "turns_ratio", 10, 10)),
        "other": sister(gas(100), *tested, maker="Other"),
        "sold": sister(maker="Other", retired_on=ago(10), retired_reason="other"),
        "long ago": sister(maker="Other", retired_on=ago(800), retired_reason="failure"),
    }
    tables = score(stories)
    due = tables["test_due"].set_index(["transformer_id", "technique"])["due_on"].dt.date
    assert due["warm", "dissolved_gas"] == AS_OF + timedelta(20)
    assert due["hot", "turns_ratio"] == AS_OF + timedelta(170)
    for name in ("since", "other"):
        assert min(due[name, "dissolved_gas"], due[name, "turns_ratio"]) > AS_OF + timedelta(200)
    assert f"Its sister T1 failed on {ago(10)}" in verdicts(tables)["reason"]["warm"]
    assert tables["standing"]["reason"].tolist() == [
        "Sisters with at least half as much ethylene: 1 of 2."
    ]
