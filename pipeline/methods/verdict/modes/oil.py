"""What the oil tests say: of water, of oxidation and of corrosive sulphur."""

from collections.abc import Iterator
from datetime import date
from functools import partial
from math import isnan
from typing import NamedTuple

import pandas as pd

from pipeline.methods.standards.gas.gases import is_below_detection
from pipeline.methods.standards.grading.limits import load_limits
from pipeline.methods.standards.oil.quality import (
    GOOD,
    POOR,
    WATER_COLUMNS,
    WETNESS,
    classify,
    load_borders,
)
from pipeline.methods.verdict.fleet import Fleet, groups, typed_rows
from pipeline.methods.verdict.visits import Level, Record, Result, level_of, sample_records, signs
from pipeline.words import Message, mart_columns, say, sentences
from pipeline.words.codes import Mode, OilCondition, Technique


class _Classed(NamedTuple):
    sample: int
    compartment: str
    property: str
    value: float
    condition: float
    limit: float
    hv_kv: float
    relative_saturation_pct: float
    paper_water_low_pct: float
    paper_water_high_pct: float


def oil_records(fleet: Fleet, samples: pd.DataFrame) -> list[Record]:
    """Return a record for each row of `oil_tests`, with all its results to tell a copy by."""
    numbers = fleet.rows("oil_tests").select_dtypes("float")
    figures = [name for name in numbers if name != "oil_temperature_c"]
    history = groups(samples, ["transformer", "compartment"])
    return sample_records(samples, history, figures, fleet.rules.limits)


def classed_oil(fleet: Fleet) -> pd.DataFrame:
    """Return the rows of `classify`, each with its sample's key and whether it `is_doubted`."""
    settings, samples = fleet.settings, fleet.rows("oil_tests", "hv_kv", "fluid")
    if settings.breakdown_method:
        samples = samples.fillna({"breakdown_method": settings.breakdown_method})
    tables = load_borders(settings.oil_limits_file, load_limits(fleet.validity.limits_file))
    classed = classify(samples, settings.oil_standard, tables)
    kept = ["transformer_id", "transformer", "compartment", "at", "day", "hv_kv", "doubts"]
    classed = classed.join(samples[kept], on="sample")
    doubts = classed.pop("doubts").dropna()
    names = classed["property"][doubts.index]
    doubted = [
        row for row, own, name in zip(doubts.index, doubts, names, strict=True) if name in own
    ]
    return classed.assign(is_doubted=classed.index.isin(doubted))


def oil_condition(fleet: Fleet, classed: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of `mart.oil_condition`: the worst of each property's newest day."""
    is_current = classed["day"] >= pd.Timestamp(fleet.oldest_valid_day(Technique.OIL_QUALITY))
    rows = classed[is_current & classed["compartment"].eq("main") & ~classed["is_doubted"]]
    last_day = rows["day"].groupby(groups(rows, ["transformer", "property"])).transform("max")
    columns = ["at", "condition", *WATER_COLUMNS]
    table = rows[rows["day"] == last_day].groupby("transformer_id")[columns].max()
    words = mart_columns(condition=[list(OilCondition)[int(n)] for n in table["condition"]])
    return (
        table.rename(columns={"at": "observed_at"})
        .assign(**{name: pd.array(own, dtype="str") for name, own in words.items()})
        .assign(standard=fleet.settings.oil_standard)
        .reset_index()
    )


def oil_results(fleet: Fleet, classed: pd.DataFrame) -> Iterator[Result]:
    """Read each property of each sample. `classed` is the result of `classed_oil`."""
    is_notable = (classed["condition"] > GOOD) | classed["is_doubted"]
    if not (is_notable.any() or fleet.in_question):
        return
    classed = classed.assign(is_wetness=classed["property"].isin(WETNESS))
    classed = fleet.notable(classed, is_notable, "compartment", "is_wetness")
    samples = fleet.rows("oil_tests")
    samples = samples[samples["transformer"].isin(classed["transformer"])]
    records = dict(zip(samples.index, oil_records(fleet, samples), strict=True))
    # A day's wettest sample comes last, and before that day's breakdown voltages.
    classed = classed.sort_values(["transformer", "day", "property", "condition"])
    dry_on: dict[int, date | None] = {}
    for one in typed_rows(classed, _Classed):
        record, is_main = records[one.sample], one.compartment == "main"
        if is_main and one.property == "water_ppm" and one.property not in record.doubts:
            dry_on[record.transformer] = record.day if one.condition == GOOD else None
        dry_day = dry_on.get(record.transformer) if one.property == "breakdown_kv" else None
        is_dry = dry_day and dry_day >= fleet.oldest_valid_day(Technique.OIL_QUALITY, record.day)
        level = level_of(int(one.condition))
        if not is_main:
            level = Level.SERIOUS if one.condition == POOR else Level.GOOD
        elif one.property == "breakdown_kv" and one.condition == POOR:
            is_grave = one.value <= fleet.rules.limits.grave_breakdown_share * one.limit
            level = Level.GRAVE if is_grave else level
        yield Result(
            record,
            ("wetness" if one.property in WETNESS else "oxidation") if is_main else "tap_oil",
            one.property,
            Technique.OIL_QUALITY if is_main else Technique.TAP_CHANGER_OIL,
            level,
            partial(_text, one, record.day),
            one.property,
            signs=signs(dry=is_dry),
            weight=-one.value if one.property == "breakdown_kv" else one.value,
            remark=partial(say, "oil.no_voltage") if is_main and isnan(one.hv_kv) else None,
            mode=Mode.OIL if is_main and is_dry else None,
        )


def _text(one: _Classed, day: date) -> Message:
    found = say(f"oil.{one.property}", value=one.value)
    if one.compartment != "main":
        found = say("oil.in_tap_changer", result=found)
    condition = list(OilCondition)[int(one.condition)]
    template = "oil.result" if isnan(one.limit) or one.condition == GOOD else "oil.result_and_limit"
    low, high = one.paper_water_low_pct, one.paper_water_high_pct
    saturation = one.relative_saturation_pct
    return sentences(
        say(template, result=found, day=day, condition=condition, limit=one.limit),
        None if isnan(saturation) else say("oil.saturation", percent=round(saturation)),
        None if isnan(low) else say("oil.paper_water", low=round(low, 1), high=round(high, 1)),
    )


def sulphur_results(fleet: Fleet) -> Iterator[Result]:
    """Read DBDS with the newest passivator, which leaves it in the oil but makes it harmless."""
    limits, rows = fleet.rules.limits, fleet.rows("oil_tests")
    marginal_ppm, corrosive_ppm = limits.dbds_ppm
    if rows["dbds_ppm"].isna().all():
        return
    rows = rows.assign(dbds_ppm=rows["dbds_ppm"].mask(is_below_detection(rows, "dbds_ppm"), 0))
    rows = rows[rows["compartment"] == "main"].dropna(
        subset=["dbds_ppm", "passivator_ppm"], how="all"
    )
    rows = fleet.notable(rows, (rows["dbds_ppm"] > marginal_ppm) | rows["doubts"].notna())
    newest: dict[tuple[int, str], Record] = {}
    # Of one day's records the worst comes last, whichever laboratory sent it.
    records = sorted(
        oil_records(fleet, rows),
        key=lambda one: (
            one.day,
            one.figures.get("dbds_ppm", 0),
            -one.figures.get("passivator_ppm", 0),
        ),
    )
    for record in records:
        for name in record.figures.keys() - record.doubts.keys() - record.repeats.keys():
            newest[record.transformer, name] = record
        quantity = "dbds_ppm" if "dbds_ppm" in record.figures else "passivator_ppm"
        dbds = record if quantity == "dbds_ppm" else newest.get((record.transformer, "dbds_ppm"))
        if dbds is None or (quantity in record.doubts and dbds is not record):
            continue
        ppm, tested = dbds.figures["dbds_ppm"], newest.get((record.transformer, "passivator_ppm"))
        passivator_ppm = tested.figures["passivator_ppm"] if tested else 0
        is_passivated = passivator_ppm >= limits.passivator_ppm
        yield Result(
            record,
            "sulphur",
            "dbds_ppm",
            Technique.DBDS,
            level_of((ppm > marginal_ppm) + (ppm > corrosive_ppm and not is_passivated)),
            partial(say, "oil.dbds", ppm=ppm, day=dbds.day),
            "dbds_ppm",
            weight=ppm,
            remark=partial(say, "oil.passivated", ppm=passivator_ppm) if is_passivated else None,
            is_certain=True,
            settles_since=tested.day if tested and is_passivated else None,
            column=quantity,
        )
