"""What the oil tests say: of water, of oxidation and of corrosive sulphur."""

from collections.abc import Iterator
from math import isnan

import pandas as pd

from pipeline.methods.standards.gas.gases import is_below_detection
from pipeline.methods.standards.grading.limits import load_limits
from pipeline.methods.standards.oil.quality import (
    FAIR,
    GOOD,
    OXIDATION,
    POOR,
    WATER_COLUMNS,
    WETNESS,
    classify,
    load_borders,
)
from pipeline.methods.verdict.fleet import (
    Fleet,
    Observation,
    Row,
    Standing,
    groups,
    histories,
    split,
    without_copies,
)
from pipeline.words import Message, mart_columns, say, sentences
from pipeline.words.codes import Mode, OilCondition, Technique

_OIL = ["transformer", "compartment"]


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
    of_samples = samples[["transformer_id", *_OIL, "at", "day", "hv_kv"]].take(results["sample"])
    return pd.concat([results, of_samples.reset_index(drop=True)], axis=1)


def oil_condition(fleet: Fleet, results: pd.DataFrame) -> pd.DataFrame:
    """The rows of `mart.oil_condition`: the worst of each property's newest result."""
    oldest = pd.Timestamp(fleet.validity.oldest_valid_day("oil_quality", fleet.as_of))
    is_current = results["compartment"].eq("main") & (results["day"] >= oldest)
    newest = results[is_current & (_places_from_last(results) == 0)]
    table = newest.groupby("transformer_id")[["at", "condition", *WATER_COLUMNS]].max()
    conditions = mart_columns(condition=[list(OilCondition)[int(n)] for n in table["condition"]])
    return (
        table.rename(columns={"at": "observed_at"})
        .assign(
            standard=fleet.settings.oil_standard,
            **{name: pd.array(own, dtype="str") for name, own in conditions.items()},
        )
        .reset_index()
    )


def _places_from_last(results: pd.DataFrame) -> pd.Series:
    return results.groupby(groups(results, [*_OIL, "property"])).cumcount(ascending=False)


def oil_observations(fleet: Fleet, results: pd.DataFrame) -> Iterator[Observation]:
    """`results` is that of `oil_results`."""
    if not (results["condition"] > GOOD).any():
        return
    results = results[_places_from_last(results) < 3]
    results = results.assign(is_wetness=results["property"].isin(WETNESS))
    for compartment, mode in (("main", Mode.OIL), ("tap_changer", Mode.TAP_CHANGER)):
        own = results[results["compartment"] == compartment]
        own = fleet.since_work(own, ["transformer", "property"], mode)
        for history in histories(own, ["transformer", "is_wetness"], own["condition"] > GOOD):
            if found := _observe(split(history, "property"), fleet):
                yield found


def _observe(runs: list[list[Row]], fleet: Fleet) -> Observation | None:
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

    weak_share = fleet.rules.limits.grave_breakdown_share
    if mode != Mode.TAP_CHANGER and any(
        result.property == "breakdown_kv" and result.value <= weak_share * result.limit
        for result in poor
    ):
        grave_rule = "soaking_oil" if mode == Mode.MOISTURE else "failing_oil"
        rule, quoted = (grave_rule if is_confirmed else "alarming_result"), poor
    elif poor:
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


def _result_text(result: Row) -> Message:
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
    marginal_ppm, corrosive_ppm = limits.dbds_ppm
    if not (samples["dbds_ppm"] > marginal_ppm).any():
        return
    samples = samples[samples["compartment"] == "main"]
    passivator = samples.groupby("transformer")["passivator_ppm"].last()
    newest = samples.dropna(subset="dbds_ppm").drop_duplicates("transformer", keep="last")
    is_found = (newest["dbds_ppm"] > marginal_ppm) & ~is_below_detection(newest, "dbds_ppm")
    for [sample] in histories(newest, ["transformer"], is_found):
        passivator_ppm = passivator[sample.transformer]
        is_passivated = passivator_ppm >= limits.passivator_ppm
        is_corrosive = sample.dbds_ppm > corrosive_ppm and not is_passivated
        facts = sentences(
            say("oil.dbds", ppm=sample.dbds_ppm, day=sample.day),
            say("oil.passivated", ppm=passivator_ppm) if is_passivated else None,
        )
        rule = "corrosive_sulphur" if is_corrosive else "marginal"
        yield Observation(sample.transformer_id, rule, Technique.DBDS, sample.at, facts)
