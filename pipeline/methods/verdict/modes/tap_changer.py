"""What a tap changer's own gas says of its contacts."""

from collections.abc import Iterator
from functools import partial
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas import tap_changer
from pipeline.methods.standards.grading.readings import group_numbers
from pipeline.methods.verdict.fleet import Fleet, typed_rows
from pipeline.methods.verdict.modes.gas_samples import PPM, ppm_of
from pipeline.methods.verdict.visits import Level, Record, Result, sample_records, signs
from pipeline.words import Message, say, sentences
from pipeline.words.codes import Technique

_KEY_GASES = ["ch4_ppm", "c2h4_ppm", "c2h2_ppm"]


class _Sample(NamedTuple):
    series: int
    ch4_ppm: float
    c2h4_ppm: float
    c2h2_ppm: float
    kind: str
    """The registry's tap_changer_type, or ""."""
    zone: str
    tap_changer_fault: str
    tap_changer_worsening: bool


def tap_changer_results(fleet: Fleet, samples: pd.DataFrame) -> Iterator[Result]:
    """Read each sample against its own pattern since the last overhaul."""
    rows = samples[samples["compartment"].eq("tap_changer")].dropna(subset=_KEY_GASES)
    if rows.empty:
        return
    rows = rows.assign(series=_series(rows, fleet), sampled_at=rows["at"])
    rows = rows.sort_values("series", kind="stable")
    # A copy reads as its original does, and is no baseline of its own.
    same = ["series", *PPM]
    originals = rows.drop_duplicates(same)
    judged = pd.concat([originals[same], tap_changer.judge(originals, ppm_of(originals))], axis=1)
    rows = rows.merge(judged, "left", same)
    rows = fleet.notable(rows, rows["tap_changer_fault"].ne("none") | rows["doubts"].notna())
    rows = rows.assign(
        kind=rows["tap_changer_type"].fillna(""),
        zone=rows["duval_triangle_2"].fillna(rows["duval_triangle"]),
    )
    records = sample_records(rows, rows["transformer"].to_numpy(), PPM, fleet.rules.limits)
    pairs = zip(typed_rows(rows, _Sample), records, strict=True)
    for _, series in groupby(pairs, lambda pair: pair[0].series):
        past: list[tuple[_Sample, Record]] = []
        for sample, record in series:
            yield _result(
                sample, _as_one(record), [p for p in past if p[1].day < record.day], fleet
            )
            if "c2h4_ppm" not in record.repeats:
                past.append((sample, record))


def _series(rows: pd.DataFrame, fleet: Fleet) -> np.ndarray:
    """Number the runs between overhauls. A doubted sample is alone, so that it is no baseline."""
    transformers, days = (
        rows["transformer"].tolist(),
        rows["day"].to_numpy("datetime64[D]").tolist(),
    )
    runs = [
        -1 - place
        if doubts and doubts.keys() & _KEY_GASES
        else sum(work.day < day for work in fleet.work.on(transformer, "tap_gas", ""))
        for place, (transformer, day, doubts) in enumerate(
            zip(transformers, days, rows["doubts"], strict=True)
        )
    ]
    return group_numbers(np.array(transformers), np.array(runs))


def _as_one(record: Record) -> Record:
    """Doubt the ethylene along with any key gas, since the zone rests on all three."""
    doubt = next((record.doubts[name] for name in _KEY_GASES if name in record.doubts), None)
    return record._replace(doubts={"c2h4_ppm": doubt}) if doubt else record


def _result(
    sample: _Sample, record: Record, past: list[tuple[_Sample, Record]], fleet: Fleet
) -> Result:
    limits, fault, is_vacuum = fleet.rules.limits, sample.tap_changer_fault, sample.kind == "vacuum"

    def has_grown(since: _Sample) -> bool:
        by_arcing = is_vacuum and sample.c2h2_ppm > since.c2h2_ppm * (1 + limits.noise_share)
        return by_arcing or sample.c2h4_ppm > since.c2h4_ppm * (1 + limits.noise_share)

    has_moved = any(one.tap_changer_worsening for one in [sample, *(s for s, _ in past[-2:])])
    steady_since = max(
        (
            earlier.day
            for since, earlier in past
            if (record.day - earlier.day).days >= 2 * limits.steady_days and not has_grown(since)
        ),
        default=None,
    )
    is_grave = (
        sample.c2h4_ppm >= max(limits.runaway_ethylene_ppm, sample.c2h2_ppm)
        and sample.ch4_ppm >= limits.coking_methane_share * sample.c2h4_ppm
    )
    is_much = fault == "coking" and sample.c2h4_ppm >= fleet.rules.gases["c2h4"].grave
    if fault == "none":
        level = Level.GOOD
    elif fault == "arcing" and not is_vacuum:
        # An arc is no danger where the contacts are meant to break it in the oil.
        is_abnormal = sample.kind or any(since.zone == "N" for since, _ in past)
        level = Level.MARGINAL if is_abnormal else Level.GOOD
    else:
        level = Level.GRAVE if is_grave and (has_moved or not steady_since) else Level.SERIOUS
    # Some types always run in these zones, so one of unknown type must show more than its zone.
    is_untypical = is_grave or has_moved or sample.kind or (is_much and not steady_since)
    return Result(
        record,
        "tap_gas",
        "c2h4_ppm",
        Technique.TAP_CHANGER_GAS,
        level,
        partial(_text, sample, record),
        "zone",
        signs=signs(
            rising=level >= Level.SERIOUS and (has_moved or (past and has_grown(past[-1][0]))),
            coking=fault == "coking",
            untypical=is_untypical and fault != "undetermined",
            vacuum=is_vacuum and (has_moved or not steady_since),
        ),
        weight=sample.c2h4_ppm,
        settles_since=steady_since if level > Level.GOOD else None,
    )


def _text(sample: _Sample, record: Record) -> Message:
    if sample.tap_changer_fault == "none":
        return say("tap.normal", day=record.day)
    return sentences(
        say(
            "tap.gas",
            ethylene=sample.c2h4_ppm,
            acetylene=sample.c2h2_ppm,
            day=record.day,
            zone=sample.zone,
            fault=say(f"tap.{sample.tap_changer_fault}"),
        ),
        say("tap.worsening") if sample.tap_changer_worsening else None,
        None if sample.kind or sample.tap_changer_worsening else say("tap.no_type"),
    )
