"""The check job: read and validate a file with no warehouse."""

import logging
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline.config import Config, Source
from pipeline.datasets import DATASETS, Dataset, Kind
from pipeline.datasets.duplicates import Duplicates
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest.batch import validate
from pipeline.jobs.ingest.batch.loading import (
    as_parts,
    fail_if_rules_broken,
    fail_if_too_many_rejected,
)
from pipeline.jobs.ingest.batch.tally import Tally
from pipeline.quality.alerts import samples
from pipeline.quality.alerts.doubt import Doubt
from pipeline.quality.gate.whole_batch import WholeBatch
from pipeline.sources.chunk import Chunk
from pipeline.sources.files import read_file
from pipeline.warehouse.loads.quarantine import BAD_CELL

log = logging.getLogger(__name__)


class DryRun:
    """Takes chunks through the gate as a load would. `report` hears of each bad row."""

    def __init__(
        self, config: Config, dataset: Dataset, origin: str, report: Callable[[str], None]
    ) -> None:
        self._quality, self._dataset, self._origin = config.quality, dataset, origin
        self._report = report
        self._examples: list[str] = []
        self.read = self.loaded = self.bad = 0

    def accepted_rows(self, chunks: Iterable[Chunk]) -> Iterator[pd.DataFrame]:
        """Raises at the end if too many rows are bad, or if none would load."""
        dataset, duplicates = self._dataset, Duplicates(self._dataset)
        suites = self._quality.suites
        whole_batch = WholeBatch(dataset, suites)
        for part in as_parts(((self._origin, chunk) for chunk in chunks), lambda _: None):
            rows = validate.with_defaults(dataset, part.rows)
            screened = validate.screen(dataset, rows, part.problems, suites, part.bad_cells)
            rejections = screened.rejections[["kind", "reason"]].sort_index()
            for position, kind, reason in rejections.itertuples():
                rest = " (the rest of the row would load)" * (kind == BAD_CELL)
                self._reject(rows.at[position, "source_row"], reason + rest)
            self.read += len(rows)
            self.loaded += len(screened.accepted)
            duplicates.add(screened.accepted)
            whole_batch.add(screened.accepted)
            warn_of_implausible(self._origin, dataset, screened.accepted)
            yield screened.accepted
        lost = duplicates.superseded()
        self.loaded -= len(lost)
        for row, kept in lost.loc[lost["differs"], ["source_row", "kept_row"]].to_numpy():
            self._reject(row, f"row {kept} has the same key with other values, and would be loaded")
        tally = Tally(self.read, self.bad, newly_bad=self.bad, examples=tuple(self._examples))
        fail_if_too_many_rejected(self._origin, tally, self._quality)
        breaches = whole_batch.judge()[1]
        for breach in breaches:
            log.warning('%s breaks "%s" (%s)', self._origin, breach.rule.name, breach.found)
        fail_if_rules_broken(self._origin, Tally(self.read, breaches=breaches))
        if not self.loaded:
            why = f"every row is bad ({self._examples[0]})" if self.read else "it has no records"
            raise GridhealthError(f"{self._origin}: nothing would load, as {why}")

    def _reject(self, source_row: int, reason: str) -> None:
        problem = f"row {source_row}: {reason}"
        self.bad += 1
        self._examples = [*self._examples, problem][:3]
        self._report(problem)


def warn_of_implausible(origin: str, dataset: Dataset, rows: pd.DataFrame) -> list[Doubt]:
    """Warn of the samples that a load would doubt with no history, and return those doubts."""
    if "below_detection" not in dataset.by_name or rows.empty:
        return []
    results = [c.name for c in dataset.columns if c.kind is Kind.NUMBER and c.unit != "°C"]
    values = rows.reindex(columns=results)
    below = rows.get("below_detection", pd.Series("", rows.index)).fillna("")
    for name in results:
        values[name] = values[name].mask(below.str.contains(rf"\b{name}\b"))
    values = values.assign(batch_id=0, is_accepted=False, series=np.arange(len(rows)))
    doubts = samples.wrong_values(values, values[:0], results, batch_ids=())
    for doubt in doubts:
        first = rows.at[doubt.records.index[0], "source_row"]
        more = f" and {len(doubt.records) - 1:,} more" * (len(doubt.records) > 1)
        log.warning(
            "%s, row %d%s: %s. `units` (--unit COLUMN=UNIT) gives a column's unit.",
            *(origin, first, more, doubt.looks_like.text()),
        )
    return doubts


def canonical_csv(config: Config, source: Source, path: Path) -> Iterator[str]:
    """The good rows as CSV, a piece at a time. Bad rows are logged."""
    dataset = DATASETS[source.dataset]
    chunks = read_file(path, dataset, source.read_options(), config.timezone)
    trial = DryRun(config, dataset, str(path), lambda problem: log.warning("%s, %s", path, problem))
    header = ",".join(dataset.names) + "\n"
    for rows in trial.accepted_rows(chunks):
        text = as_text(dataset, rows)
        yield header + text.to_csv(
            index=False, header=False, float_format="%.15g", lineterminator="\n"
        )
        header = ""


def as_text(dataset: Dataset, rows: pd.DataFrame) -> pd.DataFrame:
    """Every column of the dataset, with times, dates and truth as `check` prints them."""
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
    return text
