"""The defects that inspections found, which the mean grade of a checklist would hide."""

from collections.abc import Iterator
from functools import partial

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
    rows = fleet.notable(rows, rows["finding"].isin(worst))
    for record, item, finding, part in zip(
        bare_records(rows), rows["item"], rows["finding"], component_of(rows), strict=True
    ):
        yield Result(
            record,
            "defect",
            " ".join(item.casefold().split()),
            Technique.BUSHING_INSPECTION if part == "bushings" else Technique.INSPECTION,
            Level.SERIOUS if finding in worst else Level.GOOD,
            partial(say, "test.inspected", item=item, day=record.day),
            part,
            part,
            is_certain=True,
            settles_since=record.day,
            mode=Mode.BUSHING if part == "bushings" else None,
        )
