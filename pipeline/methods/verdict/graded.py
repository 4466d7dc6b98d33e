"""What grades say: those of the electrical tests, those that an engineer gave, and inspections."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.local_time import local_days
from pipeline.methods.standards.grading import readings
from pipeline.methods.standards.grading.components import component_of
from pipeline.methods.standards.grading.electrical import electrical_readings
from pipeline.methods.standards.grading.limits import load_limits
from pipeline.methods.standards.grading.readings import group_max
from pipeline.methods.standards.grading.structure import TECHNIQUES
from pipeline.methods.standards.grading.weights import load_weights
from pipeline.methods.verdict.fleet import (
    Fleet,
    Observation,
    Row,
    groups,
    histories,
    instants,
    without_copies,
)
from pipeline.words import listed, say, sentences
from pipeline.words.codes import GRADES, Mode, Technique, Verdict

_C, _D, _E = (GRADES.index(letter) for letter in "CDE")
_WITH_RULES_OF_THEIR_OWN = (
    *("dissolved_gas", "oil_quality", "paper_dp", "dbds"),
    *("inspection", "bushing_inspection"),
)
_TESTS_OF_TURNS = ("turns_ratio", "excitation_current")
_LEAKAGE_REACTANCE_PCT = (1, 2, 3, 5)
_SESSION = np.timedelta64(3, "D")


def newest_grades(fleet: Fleet, evidence: pd.DataFrame) -> pd.DataFrame:
    """Each transformer's and technique's last `grade` (0 to 4), `at`, `day` and `is_given`.

    `evidence` is the result of `grade_fleet`. Expired grades are kept.
    """
    known = evidence[evidence["last_grade"].notna() & ~evidence["is_stand_in"]]
    given = fleet.records("grades")
    parts = [
        _grades(known, known["observed_at"], known["last_grade"], is_given=False),
        _grades(given, given["at"], given["grade"], is_given=True),
        *_leakage_reactance(fleet),
    ]
    rows = fleet.in_service(pd.concat(parts)).sort_values(
        ["at", "grade", "is_given"], kind="stable"
    )
    rows = rows.drop_duplicates(["transformer", "technique"], keep="last", ignore_index=True)
    return rows.assign(day=local_days(rows["at"], fleet.records.timezone).astype("datetime64[s]"))


def _grades(
    rows: pd.DataFrame, at: pd.Series, letters: pd.Series, *, is_given: bool
) -> pd.DataFrame:
    grade = pd.Index(GRADES).get_indexer(letters)
    columns = {"at": at, "grade": grade, "is_given": is_given}
    return pd.DataFrame({name: rows[name] for name in ("transformer_id", "technique")} | columns)


def _leakage_reactance(fleet: Fleet) -> Iterator[pd.DataFrame]:
    """Dias has no table for it, so it takes that of the health index."""
    rows = fleet.rows("electrical_tests")
    is_reading = rows["test"].eq("leakage_reactance") & (rows["reference_value"] > 0)
    if is_reading.any():
        rows = rows[is_reading].rename(columns={"test": "technique"})
        rows = rows[~_is_before_last_session(rows, ["transformer"])]
        error_pct = 100 * (rows["value"] / rows["reference_value"] - 1).abs().to_numpy()
        grade = np.digitize(error_pct.round(9), _LEAKAGE_REACTANCE_PCT, right=True)
        worst = np.array(GRADES)[group_max(grade, rows["transformer"].to_numpy())]
        yield _grades(rows, rows["at"], worst, is_given=False)


def _is_before_last_session(rows: pd.DataFrame, by: list[str]) -> np.ndarray:
    return instants(rows) < group_max(instants(rows), groups(rows, by)) - _SESSION


def grade_observations(fleet: Fleet, grades: pd.DataFrame) -> Iterator[Observation]:
    """`grades` is the result of `newest_grades`."""
    # Dias's limits of resistance are far above what service needs.
    is_harsh = grades["technique"].eq("insulation_resistance") & ~grades["is_given"]
    level = grades["grade"] - is_harsh
    counts = grades["is_given"] | ~grades["technique"].isin(_WITH_RULES_OF_THEIR_OWN)
    grades = grades.assign(level=level)[counts & (level >= _C)]
    repeated = _bad_before(
        fleet, grades["transformer"][(grades["level"] >= _D) & ~grades["is_given"]]
    )
    for results in histories(grades, ["transformer"], grades["level"] >= _C):
        windings = [one for one in results if fleet.rules.tests[one.technique].mode == Mode.WINDING]
        for result in results:
            is_bad = result.level >= _D
            agreeing = [one for one in windings if (one.level >= _D) == is_bad]
            is_repeated = is_bad and (result.transformer_id, result.technique) in repeated
            yield from _observe(
                result, agreeing if result in windings else [result], is_repeated, fleet
            )


def _observe(
    result: Row, agreeing: list[Row], is_repeated: bool, fleet: Fleet
) -> Iterator[Observation]:
    rule = fleet.rules.tests[result.technique].grades[result.level - _C]
    if not rule:
        return
    is_confirmed = result.is_given or is_repeated or len(agreeing) > 1
    of_turns = {one.technique: one.level for one in agreeing if one.technique in _TESTS_OF_TURNS}
    if result.technique in of_turns and len(of_turns) == 2 and max(of_turns.values()) == _E:
        rule = "shorted_turns"
    elif fleet.rules.findings[rule].verdict != Verdict.WATCH and not is_confirmed:
        rule = "alarming_result" if result.level == _E else "odd_result"
    alike = defaultdict(list)
    for one in agreeing:
        alike[one.grade, one.day, one.is_given].append(Technique(one.technique))
    facts = sentences(
        *(
            say(
                "test.given" if is_given else "test.graded",
                tests=listed(tests),
                grade=GRADES[grade],
                day=day,
            )
            for (grade, day, is_given), tests in alike.items()
        ),
        say("fact.confirmed") if is_repeated else None,
    )
    technique = Technique(result.technique)
    yield Observation(result.transformer_id, rule, technique, result.at, facts, is_confirmed)


def _bad_before(fleet: Fleet, transformers: pd.Series) -> set[tuple[str, str]]:
    """The ids and techniques whose session before the last also had a D or an E."""
    if transformers.empty:
        return set()
    rows = fleet.rows("electrical_tests")
    rows = rows[np.isin(rows["transformer"], transformers)]
    rows = without_copies(rows, ["transformer", "test", "point", "tap"], ["value"])
    rows = rows[_is_before_last_session(rows, ["transformer", "test"])]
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
    is_defect = rows["finding"].isin([name for name, (score, _) in scores.items() if score == 0])
    if not is_defect.any():
        return
    is_affected = group_max(is_defect.to_numpy(), rows["transformer"].to_numpy())
    rows = rows.assign(is_defect=is_defect)[is_affected & rows["finding"].isin(list(scores))]
    rows = rows.assign(spelling=rows["item"].str.lower().str.strip(), part=component_of(rows))
    rows = rows.drop_duplicates(["transformer", "spelling", "part"], keep="last")
    orders = fleet.rows("work_orders")
    orders = orders[
        orders["kind"].eq("corrective") & np.isin(orders["transformer"], rows["transformer"])
    ]
    repaired_at = {(order.transformer, order.component): order.at for order in orders.itertuples()}
    for item in rows[rows["is_defect"]].itertuples():
        if repaired_at.get((item.transformer, item.part), item.at) > item.at:
            continue
        rule = {"bushings": "damaged_bushing", "cooling": "poor_cooling"}.get(item.part)
        technique = (
            Technique.BUSHING_INSPECTION if item.part == "bushings" else Technique.INSPECTION
        )
        facts = say("test.inspected", item=item.item, day=item.day.date())
        yield Observation(
            item.transformer_id, rule or "defective_part", technique, item.at, facts, True
        )
