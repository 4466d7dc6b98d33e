"""How worn the paper is, by its measured degree of polymerisation (DP) or by furfural."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas.gases import is_below_detection
from pipeline.methods.standards.grading.laboratory import dp_from_furfural
from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.modes.oil import oil_records
from pipeline.methods.verdict.records import believed
from pipeline.methods.verdict.visits import Record, Result, level_of
from pipeline.words import say
from pipeline.words.codes import Technique

_NEW_DP = 1000


def paper_results(fleet: Fleet) -> Iterator[Result]:
    """Read each DP, and each furfural as the DP that it stands for."""
    limits, rows = fleet.rules.limits, fleet.rows("oil_tests", "fluid", "commissioned_on")
    rows = rows[rows["compartment"] == "main"]
    if rows.empty:
        return
    rows = fleet.notable(
        rows,
        (np.fmin(rows["paper_dp"], _furfural_dp(rows)) <= limits.paper_dp[0])
        | rows["doubts"].notna(),
    )
    if rows.empty:
        return
    # A DP needs no second one, unless youth or clean furfural speaks against it.
    believed_dp = _furfural_dp(believed(rows)).groupby([rows["transformer"], rows["day"]])
    newest_dp = believed_dp.transform("min").groupby(rows["transformer"]).ffill()
    age_years = (rows["day"] - rows["commissioned_on"]).dt.days / 365.25
    is_denied = (newest_dp > limits.sound_paper_dp) | (age_years < limits.young_paper_years)
    for record, furfural_dp, denied in zip(
        oil_records(fleet, rows), _furfural_dp(rows).tolist(), is_denied.tolist(), strict=True
    ):
        if "paper_dp" in record.figures:
            measured = _result(record, "paper_dp", record.figures["paper_dp"], fleet)
            yield measured._replace(is_certain=not denied)
        # The paper itself says more than the same sample's furfural.
        if furfural_dp >= 0 and ("paper_dp" not in record.figures or "paper_dp" in record.doubts):
            yield _result(record, "furfural_ppm", furfural_dp, fleet)._replace(is_indirect=True)


def _furfural_dp(rows: pd.DataFrame) -> pd.Series:
    """Return the DP that furfural gives in mineral oil. None detected is paper as new."""
    ppm = rows["furfural_ppm"].where(rows["fluid"] == "mineral")
    is_detected = (ppm > 0) & ~is_below_detection(rows, "furfural_ppm")
    by_furfural = pd.Series(dp_from_furfural(ppm.where(is_detected)), rows.index).clip(lower=0)
    return by_furfural.mask(ppm.notna() & ~is_detected, _NEW_DP)


def _result(record: Record, column: str, dp: float, fleet: Fleet) -> Result:
    template = "paper.measured" if column == "paper_dp" else "paper.furfural"
    return Result(
        record,
        "paper",
        "dp",
        Technique.PAPER_DP,
        level_of(sum(dp <= limit for limit in fleet.rules.limits.paper_dp)),
        partial(say, template, dp=round(dp), ppm=record.figures[column], day=record.day),
        column,
        weight=-dp,
        column=column,
    )
