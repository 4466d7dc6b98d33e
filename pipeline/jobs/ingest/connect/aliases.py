"""Ids of a new source that the registry lacks, and the registry's ids that they nearly match."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from pipeline.datasets import DATASETS, REGISTRIES
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest.deliveries import discover
from pipeline.jobs.results.spreadsheet import never_a_formula
from pipeline.project import Project
from pipeline.quality.alerts.ids import near_ids
from pipeline.sources.files import read_file
from pipeline.warehouse import frames


@dataclass
class KnownIds:
    """What the registries hold, or will after the next run."""

    assets: dict[str, set[str]] = field(default_factory=lambda: {d.name: set() for d in REGISTRIES})
    aliases: set[tuple[str, str]] = field(default_factory=set)
    """Each system, and its alias."""

    def add(self, dataset: str, rows: pd.DataFrame) -> None:
        if dataset == "aliases":
            self.aliases.update(zip(rows["system"], rows["alias"], strict=True))
        elif dataset in self.assets:
            self.assets[dataset].update(rows[DATASETS[dataset].key[0]].dropna())

    def of(self, dataset: str) -> set[str]:
        return set().union(*(self.assets[name] for name in DATASETS[dataset].registries))


def known_ids(project: Project) -> KnownIds:
    known = KnownIds()
    for dataset, rows in (*_loaded(project), *_waiting_in_files(project)):
        known.add(dataset, rows)
    return known


def _loaded(project: Project) -> Iterator[tuple[str, pd.DataFrame]]:
    if project.embedded_server and not project.private_folder.exists():
        return
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        yield "aliases", frames.query(transaction, "load/identity/aliases_of_system", system="")
        for (dataset,), rows in frames.query(transaction, "load/identity/registry_ids").groupby(
            ["dataset"]
        ):
            yield str(dataset), rows.rename(columns={"asset_id": DATASETS[str(dataset)].key[0]})


def _waiting_in_files(project: Project) -> Iterator[tuple[str, pd.DataFrame]]:
    for name, source in discover.sources(project).items():
        dataset = DATASETS[source.dataset]
        # A registry that cannot be read is for `run` to report.
        with suppress(GridhealthError):
            deliveries = discover.of_source(project, name, source) if dataset in REGISTRIES else []
            for path in (path for delivery in deliveries for path in delivery.files):
                chunks = read_file(path, dataset, source.read_options(), project.config.timezone)
                yield from ((dataset.name, chunk.rows) for chunk in chunks if len(chunk.rows))


def propose(unknown: Collection[str], registered: Collection[str]) -> dict[str, str]:
    """For each id that is spelt like a registered one, or ends in one (NORTH.T1), that one."""
    tails = {given: re.split(r"[./\\:|]", given)[-1] for given in unknown}
    # NORTH.T1 and SOUTH.T1 are two transformers, whichever of them the registry calls T1.
    counts = Counter(tails.values())
    near = near_ids(counts, registered) | {tail: tail for tail in counts if tail in registered}
    by_tail = {
        given: near[tail] for given, tail in tails.items() if tail in near and counts[tail] == 1
    }
    return dict(sorted((by_tail | near_ids(unknown, registered)).items()))


def write(path: Path, system: str, aliases: dict[str, str]) -> None:
    """Adds them to the file, which keeps the rows that it has."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = path.read_text("utf-8-sig").splitlines() if path.exists() else []
    rows = [tuple(row) for row in csv.reader(lines)] or [("system", "alias", "asset_id")]
    rows += [(system, *map(never_a_formula, pair)) for pair in aliases.items()]
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(dict.fromkeys(rows))
