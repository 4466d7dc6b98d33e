"""The defects that inspections found, which the mean grade of a checklist would hide."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from pipeline.methods.standards.grading.components import component_of
from pipeline.methods.standards.grading.weights import load_weights
from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.visits import Level, Result, bare_records
from pipeline.words import say
from pipeline.words.codes import Mode, Technique


def inspection_results(fleet: Fleet) -> Iterator[Result]:
    """Read each item that is ever at the worst of findings. What a person saw needs no second."""
    scores = load_weights(fleet.validity.weights_file).findings
    rows = fleet.rows("inspections")
    rows = rows[rows["finding"].isin(list(scores))]
    worst = [name for name, (score, _) in scores.items() if score == 0]
    if not (rows["finding"].isin(worst).any() or fleet.in_question):
        return
    codes, items = pd.factorize(rows["item"])
    spellings = pd.array([" ".join(item.casefold().split()) for item in items], "str")
    rows = rows.assign(spelling=spellings.take(codes))
    rows = fleet.notable(rows, rows["finding"].isin(worst), "spelling")
    columns = (rows["item"], rows["spelling"], rows["finding"], component_of(rows))
    for record, item, spelling, finding, part in zip(bare_records(rows), *columns, strict=True):
        yield Result(
            record,
            "defect",
            spelling,
            Technique.BUSHING_INSPECTION if part == "bushings" else Technique.INSPECTION,
            Level.SERIOUS if finding in worst else Level.GOOD,
            partial(say, "test.inspected", item=item, day=record.day),
            part,
            part,
            is_certain=True,
            settles_since=record.day,
            mode=Mode.BUSHING if part == "bushings" else None,
        )
