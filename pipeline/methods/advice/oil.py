"""What the oil tests say: of water, of oxidation and of corrosive sulphur."""

from collections.abc import Iterator
from math import isnan

import numpy as np
import pandas as pd

from pipeline.methods.advice.fleet import (
    Fleet,
    Observation,
    Row,
    Standing,
    histories,
    split,
    without_copies,
)
from pipeline.methods.advice.wording import Text, say, sentences
from pipeline.methods.condition.limits import load_limits
from pipeline.methods.gas.gases import is_below_detection
from pipeline.methods.oil.quality import (
    FAIR,
    GOOD,
    OXIDATION,
    POOR,
    WETNESS,
    classify,
    load_borders,
)
from pipeline.methods.vocabulary import Mode, OilCondition, Technique

_OIL = ["transformer_id", "compartment"]
_WATER_COLUMNS = ["relative_saturation_pct", "paper_water_low_pct", "paper_water_high_pct"]


def oil_results(fleet: Fleet) -> pd.DataFrame:
    """The rows of `classify`, each with its sample's transformer, compartment, `at` and `day`."""
    settings = fleet.settings
    samples = without_copies(
        fleet.rows("oil_tests", "hv_kv", "fluid"), _OIL, [*WETNESS, *OXIDATION]
    )
    if settings.breakdown_method:
        samples = samples.fillna({"breakdown_method": settings.breakdown_method})
    tables = load_borders(settings.oil_limits_file, load_limits(fleet.validity.limits_file))
    results = classify(samples, settings.oil_standard, tables)
    return results.join(samples[[*_OIL, "at", "day", "hv_kv"]]).reset_index(drop=True)


def oil_condition(fleet: Fleet, results: pd.DataFrame) -> pd.DataFrame:
    """The rows of `mart.oil_condition`: the worst of each property's newest result."""
    oldest = pd.Timestamp(fleet.validity.oldest_valid_day("oil_quality", fleet.as_of))
    current = results[results["compartment"].eq("main") & (results["day"] >= oldest)]
    newest = current.sort_values("at", kind="stable").drop_duplicates(
        ["transformer_id", "property"], keep="last"
    )
    table = newest.groupby("transformer_id")[["at", "condition", *_WATER_COLUMNS]].max()
    words = pd.Series(list(OilCondition.portuguese()), dtype="str")
    condition = words.array.take(table["condition"].to_numpy(int))
    table = table.rename(columns={"at": "observed_at"}).assign(
        standard=fleet.settings.oil_standard, condition=condition
    )
    return table.assign(
        condition_pt=table["condition"].map(OilCondition.portuguese())
    ).reset_index()


def oil_observations(fleet: Fleet, results: pd.DataFrame) -> Iterator[Observation]:
    """`results` is that of `oil_results`."""
    results = results.assign(is_wetness=results["property"].isin(WETNESS))
    results = results.sort_values("at", kind="stable").groupby([*_OIL, "property"]).tail(3)
    for compartment, mode in (("main", Mode.OIL), ("tap_changer", Mode.TAP_CHANGER)):
        own = results[results["compartment"] == compartment]
        own = fleet.since_work(own, ["transformer_id", "property"], mode)
        for history in histories(own, ["transformer_id", "is_wetness"], own["condition"] > GOOD):
            if found := _observe(split(history, "property")):
                yield found


def _observe(runs: list[list[Row]]) -> Observation | None:
    """Of one oil's wetness, or of its oxidation. `runs` holds each property's last results."""
    standings = [Standing.of([result.condition == POOR for result in run]) for run in runs]
    newest = [run[-1] for run in runs]
    poor = [result for result in newest if result.condition == POOR]
    disputed = [
        run
        for run, standing in zip(runs, standings, strict=True)
        if standing == Standing.DISPUTED and run[-1].condition == GOOD
    ]
    is_confirmed = len(poor) > 1 or Standing.CONFIRMED in standings
    first = newest[0]
    is_dry = any(r.property == "water_ppm" and r.condition == GOOD for r in newest)
    if first.compartment != "main":
        mode, confirmed_rule = Mode.TAP_CHANGER, "poor_tap_oil"
    elif not first.is_wetness:
        mode, confirmed_rule = Mode.OIL, "oxidised_oil"
    elif is_dry and not any(run[-1].property == "water_ppm" for run in disputed):
        mode, confirmed_rule = Mode.OIL, "weak_oil"
    else:
        mode, confirmed_rule = Mode.MOISTURE, "wet_oil"

    if poor:
        rule, quoted = (confirmed_rule if is_confirmed else "odd_result"), poor
    elif disputed:
        rule, quoted = "disputed", [run[-2] for run in disputed]
    elif mode != Mode.TAP_CHANGER and (fair := [r for r in newest if r.condition == FAIR]):
        rule, quoted = "marginal", fair
    else:
        return None
    facts = sentences(
        *map(_result_text, quoted),
        say("fact.confirmed") if Standing.CONFIRMED in standings else None,
        say("oil.no_voltage") if isnan(first.hv_kv) and mode != Mode.TAP_CHANGER else None,
    )
    technique = Technique.TAP_CHANGER_OIL if mode == Mode.TAP_CHANGER else Technique.OIL_QUALITY
    at = max(result.at for result in (newest if rule == "disputed" else quoted))
    return Observation(first.transformer_id, rule, technique, at, facts, is_confirmed, mode)


def _result_text(result: Row) -> Text:
    found = say(f"oil.{result.property}", value=result.value)
    if result.compartment != "main":
        found = say("oil.in_tap_changer", result=found)
    condition = list(OilCondition)[int(result.condition)]
    template = "oil.result" if isnan(result.limit) else "oil.result_and_limit"
    low, high = result.paper_water_low_pct, result.paper_water_high_pct
    saturation = result.relative_saturation_pct
    return sentences(
        say(template, result=found, day=result.day, condition=condition, limit=result.limit),
        None if isnan(saturation) else say("oil.saturation", percent=round(saturation)),
        None if isnan(low) else say("oil.paper_water", low=round(low, 1), high=round(high, 1)),
    )


def sulphur_observations(fleet: Fleet) -> Iterator[Observation]:
    """Passivator leaves the DBDS in the oil, so only its own result shows the work done."""
    limits, samples = fleet.rules.limits, fleet.rows("oil_tests")
    samples = samples[samples["compartment"] == "main"]
    passivator = samples.groupby("transformer_id")["passivator_ppm"].last()
    dbds = np.where(is_below_detection(samples, "dbds_ppm"), 0, samples["dbds_ppm"])
    newest = samples.assign(dbds_ppm=dbds).dropna(subset="dbds_ppm")
    newest = newest.drop_duplicates("transformer_id", keep="last")
    marginal_ppm, corrosive_ppm = limits.dbds_ppm
    for sample in newest[newest["dbds_ppm"] > marginal_ppm].itertuples():
        passivator_ppm = passivator[sample.transformer_id]
        is_passivated = passivator_ppm >= limits.passivator_ppm
        is_corrosive = sample.dbds_ppm > corrosive_ppm and not is_passivated
        facts = sentences(
            say("oil.dbds", ppm=sample.dbds_ppm, day=sample.day.date()),
            say("oil.passivated", ppm=passivator_ppm) if is_passivated else None,
        )
        rule = "corrosive_sulphur" if is_corrosive else "marginal"
        yield Observation(sample.transformer_id, rule, Technique.DBDS, sample.at, facts)
