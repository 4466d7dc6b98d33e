"""Brings a source's remote and archived files into the project's private folder."""

import hashlib
import logging
import shutil
import time
from collections.abc import Sequence
from pathlib import Path

from pipeline.project import Project
from pipeline.sources.databases.failures import SourceUnavailableError
from pipeline.sources.files import naming
from pipeline.sources.remote import copies
from pipeline.sources.remote.copies import Wanted
from pipeline.sources.remote.location import Location, shown

log = logging.getLogger(__name__)


def download(project: Project, url: str, retries: int, is_wanted: Wanted) -> list[Path]:
    """Return the copies of what a URL matches, trying again after a passing fault."""
    with naming(shown(url)):
        location = Location.parse(url)
        # A new password or token must not make the files new.
        place = shown(location.url.geturl()) + location.public_query
        folder = _folder(project, f"{location.url.hostname}", f"{location.url.username} {place}")
        for retry in range(retries):
            try:
                return copies.of_server(location, folder, is_wanted)
            except SourceUnavailableError as error:
                log.warning("%s: %s. Trying again in %d s", shown(url), error, 2**retry)
                time.sleep(2**retry)
        return copies.of_server(location, folder, is_wanted)


def unpack(
    project: Project, files: str, archives: Sequence[Path], members: str, is_wanted: Wanted
) -> list[Path]:
    """Return the copies of the members that match, in each of the archives that `files` found."""
    folder = _folder(project, "unpacked", shown(files))
    found, kept = [], set()
    for archive in archives:
        name = project.name_of(archive)
        # The archive's name stays in the path, since it may hold a snapshot's date.
        own = folder / _digest(str(Path(name).parent)) / archive.name
        kept.add(own)
        with naming(name):
            found += copies.of_archive(archive, members, own, is_wanted)
    for gone in set(folder.glob("*/*")) - kept:
        if not gone.name.startswith("tmp"):  # Another worker's draft
            shutil.rmtree(gone, ignore_errors=True)
    return found


def _folder(project: Project, name: str, place: str) -> Path:
    return project.private_folder / "fetched" / f"{name}-{_digest(place)}"


def _digest(text: str) -> str:
    """Give a short name for a text, in letters, so that it never looks like a date."""
    return "".join(chr(ord("a") + byte % 26) for byte in hashlib.sha256(text.encode()).digest()[:8])
