"""What has been tested, what has not, and when each test is next due."""

from functools import cache

import numpy as np
import pandas as pd

from pipeline.methods.advice.fleet import Fleet
from pipeline.methods.advice.wording import Text, say
from pipeline.methods.oil.quality import WETNESS
from pipeline.methods.vocabulary import Mode, Remedy, Technique

_TEST = ["transformer_id", "technique"]
_NOT_TESTS_OF_THEIR_MODE = ("particles", "bushing_inspection", "bushing_cts", "partial_discharge")


def tests_done(
    fleet: Fleet, gas: pd.DataFrame, oil: pd.DataFrame, grades: pd.DataFrame, loading: pd.DataFrame
) -> pd.DataFrame:
    """The last `day` on which each technique looked at each `mode`, and whether it `is_current`.

    The frames are those of `gas_samples`, `oil_results`, `newest_grades` and `life_loading`.
    """
    gas, samples = gas[gas["is_full"]], fleet.rows("oil_tests")
    furfural = samples[samples["compartment"].eq("main") & samples["furfural_ppm"].notna()]
    is_main_oil = oil["compartment"] == "main"
    # Gas and oil are read from their samples, since Dias grades some and not others.
    grades = grades[
        grades["is_given"] | ~grades["technique"].isin(["dissolved_gas", "oil_quality"])
    ]
    given_oil = grades[grades["technique"] == "oil_quality"]
    parts = [
        grades,
        given_oil.assign(mode=Mode.MOISTURE.value),
        gas.assign(
            technique=np.where(gas["compartment"] == "main", "dissolved_gas", "tap_changer_gas")
        ),
        oil.assign(
            technique=np.where(is_main_oil, "oil_quality", "tap_changer_oil"),
            mode=(is_main_oil & oil["property"].isin(WETNESS)).map({True: Mode.MOISTURE.value}),
        ),
        furfural.assign(technique="paper_dp"),
        loading.assign(technique="loading"),
    ]
    columns = {"transformer_id": "str", "technique": "str", "mode": "str", "day": "datetime64[us]"}
    done = pd.concat([part.reindex(columns=list(columns)).astype(columns) for part in parts])
    modes = {name.value: test.mode.value for name, test in fleet.rules.tests.items()}
    done["mode"] = done["mode"].fillna(done["technique"].map(modes).astype("str"))
    done = done.groupby([*_TEST, "mode"], as_index=False)["day"].max()
    oldest = {
        name: pd.Timestamp(fleet.validity.oldest_valid_day(name, fleet.as_of)) for name in modes
    }
    return done.assign(is_current=done["day"] >= pd.to_datetime(done["technique"].map(oldest)))


def untested_modes(fleet: Fleet, done: pd.DataFrame, findings: pd.DataFrame) -> pd.Series:
    """Each transformer's modes with no current test and no finding, separated by spaces."""
    current = done[done["is_current"] & ~done["technique"].isin(_NOT_TESTS_OF_THEIR_MODE)]
    seen = pd.concat([frame[["transformer_id", "mode"]] for frame in (current, findings)])
    nameplates = fleet.nameplates
    words = pd.Series("", nameplates.index, dtype="str")
    for mode in Mode:
        is_untested = ~nameplates.index.isin(seen["transformer_id"][seen["mode"] == mode])
        if mode == Mode.TAP_CHANGER:
            is_untested &= nameplates["has_tap_changer"].to_numpy(bool, na_value=True)
        words = words.mask(is_untested, words + f" {mode}")
    return words.str.strip()


def tests_due(fleet: Fleet, done: pd.DataFrame, findings: pd.DataFrame) -> pd.DataFrame:
    """The rows of `mart.test_due`: each test's next turn, or sooner where a finding asks."""
    nameplates, tests, today = fleet.nameplates, fleet.rules.tests, pd.Timestamp(fleet.as_of)
    applies = {
        Technique.TAP_CHANGER_GAS: nameplates["has_tap_changer"].to_numpy(bool, na_value=False),
        Technique.BUSHING_TESTS: nameplates["has_capacitive_bushings"].to_numpy(
            bool, na_value=True
        ),
        Technique.DBDS: nameplates["fluid"].eq("mineral").to_numpy(),
        Technique.PAPER_DP: nameplates["fluid"].eq("mineral").to_numpy(),
    }
    routine = pd.concat(
        pd.DataFrame({"transformer_id": nameplates.index[applies.get(name, slice(None))]}).assign(
            technique=name.value, days=round(365.25 * test.years), mode=""
        )
        for name, test in tests.items()
        if test.years
    )
    asks = findings["remedy"].isin([Remedy.MONITOR, Remedy.TEST_AGAIN, Remedy.LOCATE])
    asked = findings.loc[asks & findings["technique"].ne("loading"), [*_TEST, "mode", "due_on"]]
    last = done.groupby(_TEST)["day"].max().rename("last_tested_on")
    rows = pd.concat([asked, routine], ignore_index=True).join(last, on=_TEST)

    needs_outage = rows["technique"].isin([name for name, test in tests.items() if test.outage])
    # One that was never done is due now, or within a year if it must wait for an outage.
    first_due = today + pd.to_timedelta(365 * needs_outage, unit="D")
    next_turn = rows["last_tested_on"] + pd.to_timedelta(rows["days"], unit="D")
    rows = rows.assign(
        due_on=rows["due_on"].fillna(next_turn).fillna(first_due).astype("datetime64[us]"),
        needs_outage=needs_outage,
    )
    rows = rows.sort_values("due_on", kind="stable").drop_duplicates(_TEST).sort_values(_TEST)

    @cache
    def reason(mode: str, days: float, was_done: bool) -> Text:
        if mode:
            return say("due.finding", mode=Mode(mode))
        return say("due.routine", months=round(days / 30.44)) if was_done else say("due.never")

    said = [*map(reason, rows["mode"], rows["days"].fillna(0), rows["last_tested_on"].notna())]
    return (
        rows[[*_TEST, "due_on", "last_tested_on", "needs_outage"]]
        .assign(
            technique_pt=rows["technique"].map(Technique.portuguese()).astype("str"),
            reason=pd.array([text.en for text in said], dtype="str"),
            reason_pt=pd.array([text.pt for text in said], dtype="str"),
        )
        .reset_index(drop=True)
    )
