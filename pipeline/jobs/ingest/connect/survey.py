"""Works out one table's sources, with the user's help where the data leave a choice."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

import pandas as pd

from pipeline.datasets import DATASETS, REGISTRIES, Dataset
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest.connect import config_file, offers
from pipeline.jobs.ingest.connect.fits import Fit, best_of, companions, doubt_about, fit_of
from pipeline.jobs.ingest.connect.offers import Offer
from pipeline.jobs.ingest.connect.settings import as_source, for_dataset, merged
from pipeline.jobs.ingest.dry_run import DryRun, as_text
from pipeline.project import Project
from pipeline.sources.cells.dates import is_date
from pipeline.sources.files import naming
from pipeline.sources.mapping import derived
from pipeline.sources.reading import Reader
from pipeline.sources.refusal import Cause, RefusedError, Remedy, Settings, refusal
from pipeline.sources.table import listed, quoted

SHOWN_ROWS = 5


class Dialogue(Protocol):
    may_ask: bool

    def say(self, text: str) -> None: ...
    def show(self, rows: pd.DataFrame) -> None: ...
    def confirm(self, question: str) -> bool: ...
    def choose(self, cause: Cause) -> Settings: ...


@dataclass
class Proposal:
    offer: Offer
    dataset: Dataset
    settings: Settings
    keys: list[pd.DataFrame] = field(default_factory=list)
    """The distinct ids in the rows that would load."""


class Survey:
    """One table's datasets and options. An answer given for one dataset serves the others."""

    def __init__(self, project: Project, offer: Offer, flags: Settings, dialogue: Dialogue) -> None:
        self._config, self._offer, self._dialogue = project.config, offer, dialogue
        self._given = merged(offer.place, flags)
        self._is_named = False
        """The user has said which dataset it is."""

    def proposals(self, wanted: Sequence[str], tables: int) -> list[Proposal]:
        self._is_named = bool(wanted)
        with naming(self._offer.label):
            if wanted and tables == 1:
                datasets = [DATASETS[name] for name in wanted]
            else:
                datasets = self._datasets(self._fits(wanted or list(DATASETS)), wanted, tables)
            proposals = [self._settle(dataset, datasets) for dataset in datasets]
        if len(proposals) == 1:
            self._offer_snapshots(proposals[0])
        if dated := [each.settings for each in proposals if each.dataset.time]:
            zone = dated[0].get("timezone", self._config.timezone)
            self._dialogue.say(f"Times are shown in UTC. Any with no zone were read as {zone}.")
        return proposals

    def _settings(self, dataset: Dataset) -> Settings:
        """What the config has for these rows already, under the flags and the answers."""
        name = config_file.existing_name(self._config, dataset.name, self._offer.place)
        old = self._config.sources[name].model_dump(exclude_unset=True) if name else {}
        return merged({"dataset": dataset.name} | old, for_dataset(self._given, dataset))

    def _fits(self, names: Sequence[str]) -> list[Fit]:
        while True:
            fits, unsettled = [], []
            for dataset in map(DATASETS.__getitem__, names):
                options = as_source(dataset, self._settings(dataset)).read_options()
                try:
                    fits.append(fit_of(self._offer, dataset, options, self._config.timezone))
                except RefusedError as error:
                    unsettled.append(error)
            found = [each for each in fits if each]
            is_sure = any(not f.missing and not doubt_about(f, found) for f in found)
            if not unsettled or is_sure:
                return found
            self._ask(unsettled[0])

    def _datasets(self, fits: list[Fit], wanted: Sequence[str], tables: int) -> list[Dataset]:
        label = self._offer.label
        if tables > 1:  # A workbook's notes and summaries may share a header or two by chance.
            fits = [each for each in fits if len(each.substance) > each.missing or not each.missing]
        if wanted and fits:
            return [each.dataset for each in fits if each.missing == min(f.missing for f in fits)]
        if not (likeliest := best_of(fits, self._offer)):
            if tables > 1:
                self._dialogue.say(f"{label} feeds no dataset, and is left out.")
                return []
            self._offer.check_readable(as_source(REGISTRIES[0], self._given).read_options())
            raise GridhealthError(
                "its headers do not tell which dataset it feeds. Name that with --dataset, and "
                "the columns with --map"
            )
        best, *rivals = likeliest
        doubt = None if self._is_connected(best.dataset) else doubt_about(best, fits)
        if rivals or doubt:
            chosen = self._choose(likeliest, fits, doubt, may_leave_out=tables > 1)
            if chosen not in [each.dataset for each in fits]:
                return [chosen] if chosen else []
            best = next(each for each in fits if each.dataset is chosen)
        datasets = [best.dataset]
        for other, is_sure in companions(best, [each for each in fits if each is not best]):
            more = (
                f"{label} also has {listed(sorted(other.substance), 4)}, of {other.dataset.name}."
            )
            if is_sure or (
                self._dialogue.may_ask and self._dialogue.confirm(f"{more} Load those?")
            ):
                datasets.append(other.dataset)
            elif not self._dialogue.may_ask:
                self._dialogue.say(f"{more} To load those too, add --dataset {other.dataset.name}.")
        return datasets

    def _is_connected(self, dataset: Dataset) -> bool:
        return bool(config_file.existing_name(self._config, dataset.name, self._offer.place))

    def _choose(
        self, likeliest: list[Fit], fits: list[Fit], doubt: str | None, *, may_leave_out: bool
    ) -> Dataset | None:
        """Ask which dataset it is, offering the candidates first."""
        names = [each.dataset.name for each in likeliest]
        text = f"it could be {' or '.join(names)}"
        if doubt:
            others = [each.dataset.name for each in fits if each not in likeliest]
            text += f", but {doubt}" + f"; or else {' or '.join(others)}" * bool(others)
            names = list(dict.fromkeys([*names, *others, *DATASETS]))
        choices = [Remedy(name, {"dataset": name}) for name in names]
        choices += [Remedy("leave this sheet out", {"dataset": ""})] * may_leave_out
        answer = self._answer(refusal(Cause(f"{text}: say which with --dataset.", choices)))
        self._is_named = True
        return DATASETS.get(answer["dataset"])

    def _prefer_fuller(self, reader: Reader) -> bool:
        """Map the fuller of two columns that could feed one. Return whether any has changed."""
        block, names, chosen = reader.table.first_block, reader.table.names, {}
        for name, positions in reader.plan.rivals.items() if len(block) else ():
            filled = {at: len(block) - block.columns[at].text.null_count for at in positions}
            fullest, *others = sorted(positions, key=lambda at: -filled[at])
            if others and filled[fullest] > filled[others[0]]:
                chosen[names[fullest]] = name
                self._dialogue.say(
                    f"Took {quoted(names[fullest])} for {name}: it is filled in "
                    f"{filled[fullest]:,} rows, and {quoted(names[others[0]])} in "
                    f"{filled[others[0]]:,}."
                )
        self._given = merged(self._given, {"map": chosen})
        return bool(chosen)

    def _settle(self, dataset: Dataset, all_fed: list[Dataset]) -> Proposal:
        self._dialogue.say(f"\n{self._offer.label} -> {dataset.name}")
        while True:
            proposal = Proposal(self._offer, dataset, self._settings(dataset))
            if others := [
                other.name for other in all_fed if other is not dataset and not other.is_snapshot
            ]:
                proposal.settings["also_feeds"] = others
            options = as_source(dataset, proposal.settings).read_options()
            try:
                with self._offer.reader(dataset, options, self._config.timezone) as reader:
                    if not reader.table.is_pivoted and self._prefer_fuller(reader):
                        continue
                    self._try(reader, proposal)
                return proposal
            except RefusedError as error:
                self._ask(error)

    def _try(self, reader: Reader, proposal: Proposal) -> None:
        """Reads every row as a load would, shows the first, and keeps what the rows settled."""
        dataset, problems = proposal.dataset, list[str]()
        trial, first = DryRun(self._config, dataset, self._offer.label, problems.append), None
        for rows in trial.accepted_rows(reader.chunks()):
            first = rows.head(SHOWN_ROWS) if first is None or first.empty else first
            ids = rows.filter([dataset.asset] if dataset.asset else dataset.key)
            proposal.keys.append(ids.drop_duplicates())
            del problems[SHOWN_ROWS:]
        if first is not None:
            self._dialogue.show(as_text(dataset, first).dropna(axis="columns", how="all"))
        for problem in problems[:SHOWN_ROWS]:
            self._dialogue.say(f"Quarantined: {problem}")
        sampled = (
            "the first " if "url" in proposal.settings and trial.read >= offers.SAMPLED_ROWS else ""
        )
        self._dialogue.say(f"{trial.loaded:,} of {sampled}{trial.read:,} rows would load.")
        if not self._is_named and 2 * trial.bad > trial.read > 1:
            raise GridhealthError(
                f"most of its rows are no good as {dataset.name}. If it is that all the same, "
                f"add --dataset {dataset.name}"
            )

        # Tomorrow's export may hold only 03/04, or none of the tags that told its shape.
        settled = {
            "date_order": reader.order.agreed,
            "decimal": reader.decimal.agreed if reader.decimal.agreed == "," else None,
            "pivot": reader.table.pivoted_by,
            "watermark": "url" in proposal.settings and self._watermark(reader, dataset),
        }
        proposal.settings |= {k: v for k, v in settled.items() if v and k not in proposal.settings}

    def _offer_snapshots(self, proposal: Proposal) -> None:
        """Propose it for a registry, whose export is nearly always the whole list."""
        name, settings = proposal.dataset.name, proposal.settings
        if name not in ("transformers", "lines") or settings.keys() & {"snapshots", "watermark"}:
            return
        if not self._dialogue.may_ask:
            self._dialogue.say(f"If each export lists all your {name}, add `snapshots = true`.")
        elif self._dialogue.confirm(f"Does each export list all your {name}, as they are then?"):
            settings["snapshots"] = True

    def _watermark(self, reader: Reader, dataset: Dataset) -> str | None:
        column, why = self._offer.likely_watermark, "changed"
        time = reader.plan.rows[0].mappings.get(dataset.time or "")
        if reader.table.is_pivoted or dataset.is_snapshot:
            column = None
        if not column and time and dataset.name in derived.TELEMETRY:
            first = time.cells(reader.table.first_block).text[0].as_py() or ""
            is_iso = time.label in reader.table.names and first[:4].isdigit() and is_date(first)
            column, why = time.label if is_iso else None, "were measured"
        self._dialogue.say(
            f'By the watermark "{column}", a run reads only the rows that {why} lately.'
            if column
            else "No column can serve as a watermark, so every run reads all the rows."
        )
        return column

    def _ask(self, error: RefusedError) -> None:
        self._given = merged(self._given, self._answer(error))

    def _answer(self, error: RefusedError) -> Settings:
        if not self._dialogue.may_ask or not error.causes[0].remedies:
            raise error
        return self._dialogue.choose(error.causes[0])
