"""The check job: read and validate a file with no warehouse."""

import logging
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from pipeline.config import Config, Source
from pipeline.datasets import DATASETS, Dataset, Kind
from pipeline.datasets.duplicates import Duplicates
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest import validate
from pipeline.jobs.ingest.batch import as_parts, fail_if_too_many_rejected
from pipeline.jobs.ingest.intake import Tally
from pipeline.sources.files import read_file

log = logging.getLogger(__name__)


def canonical_csv(config: Config, source: Source, path: Path) -> Iterator[str]:
    """The good rows as CSV, a piece at a time. Bad rows are logged; too many, or all, raise."""
    dataset = DATASETS[source.dataset]
    chunks = read_file(path, dataset, source.read_options(), config.timezone)
    read = bad = accepted = 0
    examples: list[str] = []
    duplicates = Duplicates(dataset)
    header = ",".join(dataset.names) + "\n"
    for part in as_parts(((str(path), chunk) for chunk in chunks), lambda _: None):
        rows = validate.with_defaults(dataset, part.rows)
        screened = validate.screen(dataset, rows, part.problems, config.quality.suites)
        for position, reason in screened.rejections["reason"].sort_index().items():
            problem = f"row {rows.at[position, 'source_row']}: {reason}"
            log.warning("%s, %s", path, problem)
            examples = [*examples, problem][:3]
        read, bad = read + len(rows), bad + len(screened.rejections)
        accepted += len(screened.accepted)
        duplicates.add(screened.accepted)
        yield header + _as_csv(dataset, screened.accepted)
        header = ""
    yield header
    lost_rows = duplicates.superseded()
    for lost, kept in lost_rows.loc[lost_rows["differs"], ["source_row", "kept_row"]].to_numpy():
        bad += 1
        problem = f"row {lost}: row {kept} has the same key with other values, and would be loaded"
        log.warning("%s, %s", path, problem)
        examples = [*examples, problem][:3]
    tally = Tally(read=read, rejected=bad, newly_bad=bad, examples=tuple(examples))
    fail_if_too_many_rejected(str(path), tally, config.quality)
    if not accepted:
        why = "every row is bad" if read else "it has no records"
        raise GridhealthError(f"{path}: nothing would load, as {why}")


def _as_csv(dataset: Dataset, rows: pd.DataFrame) -> str:
    text = rows.reindex(columns=dataset.names)
    for column in dataset.columns:
        if column.name not in rows:
            continue
        values = rows[column.name]
        if column.kind is Kind.INSTANT:
            stamps = values.dt.strftime("%Y-%m-%dT%H:%M:%S.%f").str.removesuffix(".000000")
            text[column.name] = stamps + "Z"
        elif column.kind is Kind.DATE:
            text[column.name] = values.dt.strftime("%Y-%m-%d")
        elif column.kind is Kind.BOOLEAN:
            text[column.name] = values.astype("str").str.lower()
    csv: str = text.to_csv(index=False, header=False, float_format="%.15g", lineterminator="\n")
    return csv
