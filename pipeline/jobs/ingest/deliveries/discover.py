"""What a project's sources have to offer."""

import glob
import logging
import os
import re
from dataclasses import dataclass
from pathlib import Path

from pipeline.config import Source
from pipeline.datasets import DATASETS
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest.deliveries import snapshots
from pipeline.project import Project
from pipeline.sources.remote import location

log = logging.getLogger(__name__)

# Lock files, hidden files and transfers under way.
_IGNORED_PREFIXES = (".", "~$")
_IGNORED_SUFFIXES = (".tmp", ".part", ".partial", ".filepart", ".crdownload", ".swp", "~")
_IGNORED_NAMES = ("thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class Delivery:
    """What becomes one batch: a file, a query, or the files of a source that lists all there is."""

    source_name: str
    source: Source
    origin: str
    files: tuple[Path, ...] = ()


def sources(project: Project) -> dict[str, Source]:
    """Every source in loading order: by dataset, then as in the config, then the inbox."""
    ordered = {}
    for dataset in DATASETS:
        for name, source in project.config.sources.items():
            if source.dataset == dataset:
                ordered[name] = source.model_copy(update={"system": source.system or name})
        inbox = Source(dataset=dataset, files=f"inbox/{dataset}/**/*")
        if _files(project, f"inbox/{dataset}", inbox):
            ordered[f"inbox/{dataset}"] = inbox
    return ordered


def warn_of_misplaced_files(project: Project) -> None:
    """Files under inbox/ that no source reads, such as those in a misspelt folder."""
    read = {
        path for name, source in sources(project).items() for path in _files(project, name, source)
    }
    if misplaced := [path for path in _matches(project, "inbox/**/*") if path not in read]:
        log.warning(
            "%d files in inbox/ are in no dataset's folder and were not loaded, such as %s",
            len(misplaced),
            project.name_of(misplaced[0]),
        )


def of_source(project: Project, name: str, source: Source) -> list[Delivery]:
    """A source's deliveries, in loading order: files by name."""
    if source.files is None:
        return [Delivery(name, source, f"sources.{name}")]
    files = (
        fetch(project, source) if _is_elsewhere(project, source) else _files(project, name, source)
    )
    if not files and location.is_remote(source.files):
        return []
    if not files and _is_empty_drop_folder(project, source.files):
        log.warning('sources.%s: the folder of "%s" is empty. Is it mounted?', name, source.files)
        return []
    # TOML reads \n in "a\new" as a newline.
    if not files and re.search(r"[\\\x00-\x1f]", source.files):
        raise GridhealthError(
            f'sources.{name}: no file matches "{source.files}", since a backslash separates no '
            "folders here. Write / instead; a Windows share has to be mounted first"
        )
    if not files:
        raise GridhealthError(
            f'sources.{name}: no file matches "{source.files}". Check the path, and that its '
            "folder is mounted"
        )
    if source.snapshots:
        files = [snapshots.newest(name, files, source.date_order, project.today())]
    if lists_all(source):
        return [
            Delivery(name, source, with_sheet(location.shown(source.files), source), tuple(files))
        ]
    return [
        Delivery(name, source, with_sheet(project.name_of(path), source), (path,)) for path in files
    ]


def fetch(project: Project, source: Source) -> list[Path]:
    """Return local copies of a source's files that lie on a server, or inside archives."""
    from pipeline.jobs.ingest.deliveries import fetching  # It imports pandas; `status` must not.

    files = source.files or ""
    outer, members = location.split_archive(files)
    if location.is_remote(outer):
        found = fetching.download(project, outer, source.retries, _is_wanted)
    else:
        found = _matches(project, outer)
    if not members:
        return found
    unpacked = fetching.unpack(project, files, found, members, _is_wanted)
    if found and not unpacked:
        raise GridhealthError(f'nothing in {project.name_of(found[0])} matches "{members}"')
    return unpacked


def lists_all(source: Source) -> bool:
    """Whether its files together are all there is, and so load as one batch."""
    return source.lists_all or source.snapshots or DATASETS[source.dataset].is_snapshot


def with_sheet(file: str, source: Source) -> str:
    """A workbook's sheets are separate origins, and a row number means little without its sheet."""
    return f"{file} [{source.sheet}]" if source.sheet else file


def _is_empty_drop_folder(project: Project, files: str) -> bool:
    """Tell a pattern whose folder is there and has no file. Any other miss is a mistake."""
    folder, name = os.path.split(os.path.expanduser(files))  # noqa: PTH111
    return (
        glob.has_magic(name)
        and os.path.isdir(project.root / folder)  # noqa: PTH112
        and not _matches(project, f"{folder or '.'}/*")
    )


def _is_elsewhere(project: Project, source: Source) -> bool:
    """Tell whether its files must be copied first. A folder may be called "2024.zip"."""
    files = source.files or ""
    is_packed = location.split_archive(files)[1] and not _matches(project, files)
    return location.is_remote(files) or bool(is_packed)


def _files(project: Project, name: str, source: Source) -> list[Path]:
    found = _local_files(project, source)
    if name in project.config.sources:
        return found
    # A file that a configured source reads is not the inbox's.
    claimed = _claimed(project, source.dataset)
    return [path for path in found if path not in claimed]


def _claimed(project: Project, dataset: str) -> set[Path]:
    return {
        path
        for source in project.config.sources.values()
        if source.files and source.dataset == dataset
        for path in _local_files(project, source)
    }


def _local_files(project: Project, source: Source) -> list[Path]:
    """List the files that a source names on this machine: an archive, for its members."""
    if not source.files or location.is_remote(source.files):
        return []
    outer, members = location.split_archive(source.files)
    return _matches(project, source.files) or (_matches(project, outer) if members else [])


def _matches(project: Project, pattern: str) -> list[Path]:
    # Unlike pathlib's, these functions raise nothing for a path that is wrong or out of reach,
    # which would stop every other source too.
    if "\0" in pattern:
        return []
    names = glob.glob(os.path.expanduser(pattern), root_dir=project.root, recursive=True)  # noqa: PTH111, PTH207
    paths = (project.root / name for name in sorted(names))
    return [path for path in paths if os.path.isfile(path) and _is_wanted(path.name)]  # noqa: PTH113


def _is_wanted(name: str) -> bool:
    name = name.lower()
    return not (
        name.startswith(_IGNORED_PREFIXES)
        or name.endswith(_IGNORED_SUFFIXES)
        or name in _IGNORED_NAMES
    )
