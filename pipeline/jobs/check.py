"""The check job: read and validate a file with no warehouse."""

import logging
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from pipeline.config import Config, Source
from pipeline.datasets import DATASETS, Dataset, Kind
from pipeline.jobs import loading, screening
from pipeline.jobs.intake import Tally
from pipeline.sources.files import read_file

log = logging.getLogger(__name__)


def canonical_csv(config: Config, source: Source, path: Path) -> Iterator[str]:
    """The good rows as CSV, a piece at a time. Bad rows are logged; too many raise at the end."""
    dataset = DATASETS[source.dataset]
    chunks = read_file(path, dataset, source.read_options(), config.timezone)
    read = bad = 0
    examples: list[str] = []
    hashes = []
    header = ",".join(dataset.names) + "\n"
    for part in loading.as_parts(((str(path), chunk) for chunk in chunks), lambda _: None):
        rows = screening.with_defaults(dataset, part.rows)
        screened = screening.screen(dataset, rows, part.problems, config.quality.suites)
        for position, reason in screened.rejections["reason"].sort_index().items():
            problem = f"row {rows.at[position, 'source_row']}: {reason}"
            log.warning("%s, %s", path, problem)
            examples = [*examples, problem][:3]
        read, bad = read + len(rows), bad + len(screened.rejections)
        hashes.append(_hashes(dataset, screened.accepted))
        yield header + _as_csv(dataset, screened.accepted)
        header = ""
    yield header
    for lost, kept in _conflicts(hashes):
        bad += 1
        problem = f"row {lost}: row {kept} has the same key with other values, and would be loaded"
        log.warning("%s, %s", path, problem)
        examples = [*examples, problem][:3]
    tally = Tally(read=read, rejected=bad, newly_bad=bad, examples=tuple(examples))
    loading.judge(str(path), tally, config.quality)


def _hashes(dataset: Dataset, rows: pd.DataFrame) -> pd.DataFrame:
    def hashed(names: tuple[str, ...]) -> pd.Series:
        return pd.util.hash_pandas_object(rows[[n for n in names if n in rows]], index=False)

    key = hashed(dataset.key)
    if dataset.record_key and "record_id" in rows:
        key = key.where(rows["record_id"].isna(), hashed(dataset.record_key))
    return pd.DataFrame(
        {"key": key, "values": hashed(tuple(dataset.names)), "row": rows["source_row"]}
    )


def _conflicts(hashes: list[pd.DataFrame]) -> list[tuple[int, int]]:
    if not hashes:
        return []
    rows = pd.concat(hashes)
    rows = rows[rows.duplicated("key", keep=False)]
    kept = rows.groupby("key").transform("last")
    differs = rows["values"] != kept["values"]
    return list(zip(rows["row"][differs], kept["row"][differs], strict=True))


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
