"""What grades say: those of the electrical tests, those that an engineer gave, and inspections."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.local_time import local_days
from pipeline.methods.advice.fleet import Fleet, Observation, Row, histories, without_copies
from pipeline.methods.advice.wording import say, sentences
from pipeline.methods.condition import readings
from pipeline.methods.condition.electrical import electrical_readings
from pipeline.methods.condition.limits import load_limits
from pipeline.methods.condition.structure import TECHNIQUES
from pipeline.methods.condition.weights import load_weights
from pipeline.methods.life.components import component_of
from pipeline.methods.life.tables import TABLES, rank
from pipeline.methods.vocabulary import GRADES, Mode, Technique

_C, _D, _E = (GRADES.index(letter) for letter in "CDE")
# The measurements of the others have rules of their own.
_JUDGED_BY_GRADE = set(TECHNIQUES) - {
    *("dissolved_gas", "oil_quality", "paper_dp", "dbds", "inspection", "bushing_inspection")
}
_TEST = ["transformer_id", "technique"]
_SESSION = pd.Timedelta(days=3)


def newest_grades(fleet: Fleet, evidence: pd.DataFrame) -> pd.DataFrame:
    """Each transformer's and technique's last `grade` (0 to 4), `at`, `day` and `is_given`.

    `evidence` is the result of `grade_fleet`. Expired grades are kept.
    """
    known = evidence[evidence["last_grade"].notna()]
    # Insulation resistance only stands in for the tests of plain bushings.
    known = known[~known["reason"].str.contains("stands in", regex=False)]
    measured = known[_TEST].assign(
        at=known["observed_at"], grade=pd.Index(GRADES).get_indexer(known["last_grade"])
    )
    given = fleet.rows("grades")
    given = given[[*_TEST, "at"]].assign(
        grade=pd.Index(GRADES).get_indexer(given["grade"]), is_given=True
    )
    rows = pd.concat(
        [pd.concat([measured, _leakage_reactance(fleet)]).assign(is_given=False), given]
    )
    rows = rows[rows["transformer_id"].isin(fleet.nameplates.index)]
    rows = rows.sort_values(["at", "grade", "is_given"], kind="stable")
    rows = rows.drop_duplicates(_TEST, keep="last", ignore_index=True)
    return rows.assign(day=local_days(rows["at"], fleet.records.timezone).astype("datetime64[s]"))


def _leakage_reactance(fleet: Fleet) -> pd.DataFrame:
    rows = fleet.rows("electrical_tests")
    rows = rows[rows["test"].eq("leakage_reactance") & (rows["reference_value"] > 0)]
    rows = rows[rows["at"] >= rows.groupby("transformer_id")["at"].transform("max") - _SESSION]
    error_pct = 100 * (rows["value"] / rows["reference_value"] - 1).abs().to_numpy()
    grade = rank(error_pct, TABLES["scales"]["leakage_reactance"]).astype(int)
    rows = rows.assign(technique=rows["test"], grade=grade)
    return rows.groupby(_TEST, as_index=False)[["at", "grade"]].max()


def grade_observations(fleet: Fleet, grades: pd.DataFrame) -> Iterator[Observation]:
    """`grades` is the result of `newest_grades`."""
    grades = grades[
        grades["is_given"] | grades["technique"].isin([*_JUDGED_BY_GRADE, "leakage_reactance"])
    ]
    # Dias's limits of resistance are one fleet's percentiles, far above what service needs.
    is_harsh = grades["technique"].eq("insulation_resistance") & ~grades["is_given"]
    grades = grades.assign(level=grades["grade"] - is_harsh)
    grades = grades[grades["level"] >= _C]
    repeated = _bad_before(fleet, grades["transformer_id"][grades["level"] >= _D])
    for results in histories(grades, ["transformer_id"], grades["level"] >= _C):
        bad_windings = [
            result
            for result in results
            if result.level >= _D and fleet.rules.tests[result.technique].mode == Mode.WINDING
        ]
        for result in results:
            agreeing = bad_windings if result in bad_windings else [result]
            is_repeated = (result.transformer_id, result.technique) in repeated
            yield from _observe(result, agreeing, is_repeated and result.level >= _D, fleet)


def _observe(
    result: Row, agreeing: list[Row], is_repeated: bool, fleet: Fleet
) -> Iterator[Observation]:
    rule = fleet.rules.tests[result.technique].grades[result.level - _C]
    if not rule:
        return
    is_confirmed = result.is_given or is_repeated or len(agreeing) > 1
    turns = [
        one.level for one in agreeing if one.technique in ("turns_ratio", "excitation_current")
    ]
    if len(turns) == 2 and max(turns) == _E:
        rule = "shorted_turns"
    elif rule != "marginal" and not is_confirmed:
        rule = "alarming_result" if result.level == _E else "odd_result"
    facts = sentences(
        *(
            say(
                "test.given" if one.is_given else "test.graded",
                technique=Technique(one.technique),
                grade=GRADES[one.grade],
                day=one.day,
            )
            for one in agreeing
        ),
        say("fact.confirmed") if is_repeated else None,
    )
    technique = Technique(result.technique)
    yield Observation(result.transformer_id, rule, technique, result.at, facts, is_confirmed)


def _bad_before(fleet: Fleet, ids: pd.Series) -> set[tuple[str, str]]:
    """The transformers and techniques whose session before the last also had a D or an E."""
    if ids.empty:
        return set()
    rows = fleet.rows("electrical_tests")
    rows = rows[rows["transformer_id"].isin(ids)]
    rows = without_copies(rows, ["transformer_id", "test", "point", "tap"], ["value"])
    rows = rows[
        rows["at"] < rows.groupby(["transformer_id", "test"])["at"].transform("max") - _SESSION
    ]
    tables = readings.Fleet(
        fleet.records("transformers"),
        load_limits(fleet.validity.limits_file),
        fleet.records.timezone,
    )
    return {
        (tables.ids[transformer], TECHNIQUES[technique])
        for graded in electrical_readings(rows, tables)
        for transformer, technique in np.column_stack([graded.transformer, graded.technique])[
            graded.grade >= _D
        ]
    }


def inspection_observations(fleet: Fleet) -> Iterator[Observation]:
    """An item with the worst of findings, which an inspection's mean grade would hide."""
    scores = load_weights(fleet.validity.weights_file).findings
    rows = fleet.rows("inspections")
    rows = rows[rows["finding"].isin(list(scores))]
    rows = rows.assign(spelling=rows["item"].str.casefold().str.strip())
    rows = rows.drop_duplicates(["transformer_id", "spelling", "component"], keep="last")
    rows = rows[rows["finding"].isin([name for name, (score, _) in scores.items() if score == 0])]
    orders = fleet.rows("work_orders")
    orders = orders[orders["kind"] == "corrective"]
    repaired_at = orders.groupby(["transformer_id", "component"])["at"].max().to_dict()
    for item in rows.assign(part=component_of(rows)).itertuples():
        if repaired_at.get((item.transformer_id, item.part), item.at) > item.at:
            continue
        rule = {"bushings": "damaged_bushing", "cooling": "poor_cooling"}.get(item.part)
        technique = (
            Technique.BUSHING_INSPECTION if item.part == "bushings" else Technique.INSPECTION
        )
        facts = say("test.inspected", item=item.item, day=item.day.date())
        yield Observation(
            item.transformer_id, rule or "defective_part", technique, item.at, facts, True
        )
