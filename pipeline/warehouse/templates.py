"""The statements in sql/load/merge/, sql/alerts/records/ and sql/scoring/, filled in for a dataset.

Only declared names enter a template. Users' values are always bound parameters.
"""

from functools import cache
from typing import Any

import jinja2

from pipeline import resources
from pipeline.datasets import Dataset, Kind
from pipeline.datasets.versions import RETIREMENT


def has_natural_key(dataset: Dataset) -> bool:
    """Whether core's primary key is the declared key itself, rather than `row_key`."""
    return dataset.record_key is None and all(dataset.by_name[k].required for k in dataset.full_key)


def table(dataset: Dataset) -> str:
    """Name the table that loads write. Where that is not core.DATASET, a trigger fills that."""
    return f"core.{dataset.stored_in or dataset.name}{'_versions' * dataset.is_versioned}"


def lineage(dataset: Dataset) -> list[str]:
    """The columns that say where a row came from. A snapshot's batch may span several files."""
    return ["batch_id", "source_row", *(["source_file"] if dataset.is_snapshot else [])]


def render(name: str, dataset: Dataset, folder: str = "load/merge", **context: Any) -> str:
    natural = has_natural_key(dataset)
    return (
        _environment()
        .get_template(f"{folder}/{name}.sql")
        .render(
            dataset=dataset,
            table=table(dataset),
            retirement=RETIREMENT,
            history=f"core.{dataset.name}_history",
            natural=natural,
            key=list(dataset.key) if natural else ["row_key"],
            lineage=lineage(dataset),
            stored=[*dataset.names, *lineage(dataset), *([] if natural else ["row_key"])],
            instants=[c.name for c in dataset.columns if c.kind is Kind.INSTANT],
            numbers=[c.name for c in dataset.columns if c.kind is Kind.NUMBER],
            **context,
        )
    )


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(
            [resources.folder("sql") / "load/merge", resources.folder("sql")]
        ),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["names"] = ", ".join
    environment.filters["of"] = lambda names, row: ", ".join(f"{row}.{name}" for name in names)
    return environment
