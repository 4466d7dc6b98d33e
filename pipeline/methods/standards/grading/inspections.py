"""What people found or graded: inspections (Dias, section 3.2.12) and ready-made grades."""

import numpy as np
import pandas as pd

from pipeline.methods.standards.grading.components import component_of
from pipeline.methods.standards.grading.readings import (
    Nameplates,
    Readings,
    group_max,
    group_numbers,
)
from pipeline.methods.standards.grading.structure import GRADES, TECHNIQUES
from pipeline.methods.standards.grading.weights import Weights

# These stand where a measured reading has the name of its table.
FINDING = "finding"
GIVEN = "given"


def findings_scale(weights: Weights) -> tuple[list[str], np.ndarray]:
    """The findings from best to worst, and the (score, weight) of each."""
    names = sorted(weights.findings, key=lambda name: (-weights.findings[name][0], name))
    return names, np.array([weights.findings[name] for name in names])


def inspection_readings(inspections: pd.DataFrame, fleet: Nameplates, weights: Weights) -> Readings:
    """Each item's newest finding; `value` is its place in the scale.

    A defect stands until its item is looked at again, or the finding expires.
    """
    records = fleet.registered(inspections)
    codes, items = pd.factorize(records["item"])
    spellings = np.array([" ".join(item.casefold().split()) for item in items], dtype=object)
    at = records["inspected_at"].to_numpy("datetime64[us]").astype(np.int64)
    slot = group_numbers(
        records["transformer"].to_numpy(),
        group_numbers(spellings)[codes],
        pd.factorize(records["component"])[0],
    )
    names, scale = findings_scale(weights)
    step = pd.Index(names).get_indexer(records["finding"])
    # A finding outside the scale is "not applicable".
    counts = (at == group_max(at, slot)) & (step >= 0)
    records, step = records[counts], step[counts]
    return fleet.blank(records, "inspected_at").having(
        technique=np.where(
            component_of(records) == "bushings",
            TECHNIQUES.index("bushing_inspection"),
            TECHNIQUES.index("inspection"),
        ),
        table=FINDING,
        value=step,
        grade=weights.grade_of(scale[:, 0])[step],
        place=records["item"].to_numpy(object),
    )


def given_grades(grades: pd.DataFrame, fleet: Nameplates) -> Readings:
    records = fleet.registered(grades[grades["technique"].isin(TECHNIQUES)])
    readings = fleet.blank(records, "graded_at").having(
        technique=pd.Index(TECHNIQUES).get_indexer(records["technique"]),
        table=GIVEN,
        grade=pd.Index(GRADES).get_indexer(records["grade"]),
    )
    return readings.newest(group_numbers(readings.transformer, readings.technique))
