"""Keeps a folder of local copies in step with a server or an archive, fetching only what is new."""

import filecmp
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from lzma import LZMAError
from pathlib import Path
from shutil import copyfileobj
from tempfile import TemporaryDirectory
from typing import IO, Any
from urllib.parse import unquote, urlsplit

from fsspec import AbstractFileSystem
from fsspec.utils import glob_translate

from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.databases.failures import SourceUnavailableError
from pipeline.sources.remote import servers
from pipeline.sources.remote.location import Location

_VERSIONS = ("ETag", "etag", "mtime", "LastModified", "Last-Modified", "last_modified")
# zipfile raises RuntimeError for a password, or for a compression that it lacks.
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, LZMAError, EOFError, RuntimeError)

Wanted = Callable[[str], bool]
"""Tells by a file's name whether to copy it."""


@dataclass(frozen=True)
class _Original:
    version: str | None
    """Changes whenever the file does; None where nothing tells."""
    copy_to: Callable[[Path], None]


def of_server(location: Location, folder: Path, is_wanted: Wanted) -> list[Path]:
    """Return the copies of the files that a URL matches."""
    with servers.connected(location) as files:
        originals = {}
        for name, details in servers.listing(files, location).items():
            marks = [details[mark] for mark in _VERSIONS if details.get(mark)]
            version = f"{details['size']} {marks}" if marks else None
            path = unquote(urlsplit(name).path) if "://" in name else name
            size = details["size"] if marks else None  # A page made on demand may vary.
            originals[path] = _Original(version, partial(_download, files, name, size))
        return _synchronise(originals, folder, is_wanted)


def of_archive(path: Path, pattern: str, folder: Path, is_wanted: Wanted) -> list[Path]:
    """Return the copies of a zip's or a tar's members that match a pattern, in any case."""
    status, matches = path.stat(), re.compile(glob_translate(pattern), re.IGNORECASE).match
    version = f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
    try:
        with _members(path) as members:
            originals, total = {}, 0
            for count, (name, size, opener) in enumerate(members, 1):
                total += size
                limits.check_unpacked(total, status.st_size)
                limits.check_members(count)
                if opener and matches(name.removeprefix("./")) and "__MACOSX/" not in name:
                    originals[name] = _Original(version, partial(_extract, opener))
            return _synchronise(originals, folder, is_wanted)
    except _DAMAGE as error:
        cause = str(error).partition("\n")[0]
        raise GridhealthError(
            f"is not a zip or tar archive that can be opened ({cause}). It may be unfinished, or "
            "protected by a password."
        ) from None


@contextmanager
def _members(path: Path) -> Iterator[Iterator[tuple[str, int, Callable[[], Any] | None]]]:
    """Give each member's name, size and opener, one by one. A link or a folder has no opener."""
    if zipfile.is_zipfile(path) and not tarfile.is_tarfile(path):
        with zipfile.ZipFile(path) as zipped:
            yield (
                (m.filename, m.file_size, None if m.is_dir() else partial(zipped.open, m))
                for m in zipped.infolist()
            )
    else:
        with tarfile.open(path) as tar:
            yield (
                (m.name, m.size, partial(tar.extractfile, m) if m.isfile() else None) for m in tar
            )


def _extract(opener: Callable[[], IO[bytes]], target: Path) -> None:
    with opener() as member, target.open("wb") as file:
        copyfileobj(member, file)


def _download(files: AbstractFileSystem, name: str, size: int | None, target: Path) -> None:
    files.get_file(name, str(target))
    if size is not None and target.stat().st_size != size:
        raise SourceUnavailableError(f"{target.name} changed while it was fetched")


def _synchronise(originals: Mapping[str, _Original], folder: Path, is_wanted: Wanted) -> list[Path]:
    """Copy what is new or changed, and delete the copies of what has gone."""
    copies: dict[Path, str] = {}
    for name, original in originals.items():
        # No name may lead out of the folder.
        parts = [part for part in name.split("/") if part not in ("", ".", "..")] or ["index"]
        copy = folder.joinpath(*parts)
        if not is_wanted(copy.name):
            continue
        if copies.setdefault(copy, name) != name:
            raise GridhealthError(f'"{name}" and "{copies[copy]}" are one name. Rename one')
        mark = _version_file(copy)
        if copy.exists() and mark.exists() and mark.read_text() == original.version:
            continue
        copy.parent.mkdir(parents=True, exist_ok=True)
        # Other workers may be reading it, so it is replaced whole, and only if it differs.
        with TemporaryDirectory(dir=folder.parent) as scratch:
            original.copy_to(draft := Path(scratch, copy.name))
            if not copy.exists() or not filecmp.cmp(draft, copy, shallow=False):
                draft.replace(copy)
        mark.write_text(original.version or "unknown")
    for path in set(folder.rglob("*")) - {*copies, *map(_version_file, copies)}:
        if path.is_file():
            path.unlink(missing_ok=True)
    return sorted(copies)


def _version_file(copy: Path) -> Path:
    return copy.with_name(f".{copy.name}.version")
