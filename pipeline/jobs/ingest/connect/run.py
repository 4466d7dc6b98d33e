"""Surveys each table, names its sources, matches their ids, and writes them."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from pipeline.datasets import REGISTRIES
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest.connect import aliases, config_file, offers
from pipeline.jobs.ingest.connect.offers import Offer
from pipeline.jobs.ingest.connect.settings import as_source, columns_named
from pipeline.jobs.ingest.connect.survey import Dialogue, Proposal, Survey
from pipeline.project import Project
from pipeline.sources.mapping import derived
from pipeline.sources.refusal import Settings
from pipeline.sources.remote import location
from pipeline.sources.remote.servers import SCHEMES
from pipeline.sources.table import listed


@dataclass(frozen=True)
class Target:
    place: str
    """A file's path, or a database's URL."""
    table: str | None = None
    query: str | None = None


def connect(
    project: Project, target: Target, datasets: Sequence[str], flags: Settings, dialogue: Dialogue
) -> None:
    """Nothing is written unless every source that it finds would load."""
    with ExitStack() as cleanup:
        found = _offers(project, target, flags, cleanup)
        proposals = [
            proposal
            for offer in found
            for proposal in Survey(project, offer, flags, dialogue).proposals(datasets, len(found))
        ]
    if not proposals:
        raise GridhealthError(
            f"{found[0].label if found else target.place}: no sheet feeds a dataset"
        )
    columns = {name for each in proposals for name in derived.with_helpers(each.dataset).names}
    if unknown := columns_named(flags) - columns:
        fed = " or ".join(dict.fromkeys(each.dataset.name for each in proposals))
        raise GridhealthError(
            f"the options name {listed(sorted(unknown))}, which {fed} does not have"
        )
    sources = _named(project, proposals)
    _match_ids(project, sources, dialogue)
    written = config_file.write(project, {name: each.settings for name, each in sources.items()})
    dialogue.say(f"\nWrote to gridhealth.toml:\n\n{written}")
    if variable := proposals[0].offer.secret_variable:
        is_whole = proposals[0].settings["url"] == f"${{{variable}}}"
        secret = "the whole URL" if is_whole else "the password"
        dialogue.say(f"Set the environment variable {variable} to {secret}, which is not written.")


def _offers(project: Project, target: Target, flags: Settings, cleanup: ExitStack) -> list[Offer]:
    is_url = "://" in target.place or target.place.startswith("${")
    if not target.table and not target.query and _is_elsewhere(target.place):
        return offers.of_copies(project, target.place, flags, cleanup)
    if not is_url and not target.table and not target.query:
        options = as_source(REGISTRIES[0], flags | {"files": ""}).read_options()
        return offers.of_file(project, Path(target.place), options, cleanup)
    if bool(target.table) == bool(target.query):
        raise GridhealthError("a database needs either --table or --query")
    url = target.place if is_url else f"sqlite:///{project.name_of(Path(target.place))}"
    return [offers.of_database(project, url, target.table, target.query, cleanup)]


def _is_elsewhere(place: str) -> bool:
    """Tell a server's or an archive's files from a database and from a plain file."""
    outer, members = location.split_archive(place)
    return outer.partition("://")[0] in SCHEMES or bool(members and not Path(place).exists())


def _named(project: Project, proposals: list[Proposal]) -> dict[str, Proposal]:
    sources: dict[str, Proposal] = {}
    for each in proposals:
        offer = each.offer
        name = config_file.existing_name(project.config, each.dataset.name, offer.place)
        if name is None:
            is_one_of_its_kind = [p.dataset for p in proposals].count(each.dataset) == 1
            ending = (
                each.dataset.name
                if is_one_of_its_kind
                else f"{offers.slug(offer.place['sheet'])}_{each.dataset.name}"
            )
            is_alone = len(proposals) == 1 and "files" in offer.place
            wanted = offer.system if is_alone else f"{offer.system}_{ending}"
            name = config_file.free_name(wanted, {*project.config.sources, *sources})
            if name != offer.system and each.dataset.registries:
                each.settings.setdefault("system", offer.system)
        sources[name] = each
    return sources


def _match_ids(project: Project, sources: dict[str, Proposal], dialogue: Dialogue) -> None:
    """Proposes aliases for the ids that the registry lacks, and says what becomes of the rest."""
    if not any(each.dataset.registries for each in sources.values()):
        return
    known = aliases.known_ids(project)
    for each in sources.values():
        known.add(each.dataset.name, pd.concat(each.keys))
    groups: dict[tuple[str, tuple[str, ...]], list[Proposal]] = {}
    for name, each in sources.items():
        if each.dataset.registries:
            system = each.settings.get("system", name)
            groups.setdefault((system, each.dataset.registries), []).append(each)
    for (system, _), group in groups.items():
        registered = known.of(group[0].dataset.name)
        ids = {given for each in group for keys in each.keys for given in keys.iloc[:, 0]}
        unknown = {given for given in ids - registered if (system, given) not in known.aliases}
        if near := aliases.propose(unknown, registered):
            unknown -= _offer_aliases(project, system, near, dialogue)
        if not unknown or all(each.settings.get("register_assets") for each in group):
            continue
        lacking = f"\nThe registry lacks {listed(sorted(unknown), 5)}."
        if dialogue.may_ask and dialogue.confirm(f"{lacking} Add such ids to it as they come?"):
            for each in group:
                each.settings["register_assets"] = True
        else:
            dialogue.say(
                f"{lacking * (not dialogue.may_ask)} Their rows will wait in quarantine for the "
                "registry or an alias. --register-assets adds them instead.".lstrip(" ")
            )


def _offer_aliases(
    project: Project, system: str, near: dict[str, str], dialogue: Dialogue
) -> set[str]:
    """The ids that the user has made aliases. Unasked, they are only left ready for review."""
    dialogue.say("\nThese ids nearly match the registry's:")
    dialogue.show(pd.DataFrame({"alias": list(near), "asset_id": list(near.values())}))
    is_agreed = dialogue.may_ask and dialogue.confirm("Are they all the same assets?")
    file = f"{offers.slug(system)}_aliases.csv"
    path = project.root / ("inbox/aliases" if is_agreed else "") / file
    aliases.write(path, system, near)
    advice = "" if is_agreed else " Delete its wrong lines, and move it to inbox/aliases/."
    dialogue.say(f"Wrote {project.name_of(path)}.{advice}")
    return set(near) if is_agreed else set()
