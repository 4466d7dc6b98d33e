"""Recognising content that has been loaded before."""

import hashlib
import json
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path

from pipeline.config import Source
from pipeline.project import Project
from pipeline.resources import sql
from pipeline.warehouse.connection import Warehouse
from pipeline.warehouse.loads.batches import Batch


def stamp(path: Path) -> str:
    """Changes whenever the file does."""
    status = path.stat()
    return f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def content_hashes(project: Project, warehouse: Warehouse, paths: list[Path]) -> dict[Path, str]:
    """Each file's SHA-256. A file that has not been touched since it was hashed is not read."""
    names = {path: project.name_of(path) for path in paths}
    hashes = {}
    with warehouse.transaction() as transaction:
        rows = transaction.rows(sql("load/batches/file_hashes"), paths=list(names.values()))
        known = {(row["path"], row["stamp"]): row["sha256"] for row in rows}
        for path, name in sorted(names.items()):
            now = stamp(path)
            if (name, now) not in known:
                known[name, now] = sha256(path)
                transaction.run(
                    "load/batches/keep_file_hash", path=name, stamp=now, sha256=known[name, now]
                )
            hashes[path] = known[name, now]
    return hashes


def sha256(path: Path, length: int | None = None) -> str:
    """Of the whole file, or of its first bytes."""
    digest = hashlib.sha256()
    left = path.stat().st_size if length is None else length
    with path.open("rb") as file:
        while block := file.read(min(left, 1 << 20)):
            digest.update(block)
            left -= len(block)
    return digest.hexdigest()


def fingerprint(project: Project, source: Source, content: str, files: Sequence[Path] = ()) -> str:
    """The same only for the same content, read the same way."""
    reading = source.read_options().model_dump(mode="json", exclude_defaults=True)
    reading.setdefault("timezone", project.config.timezone)
    if "{file}" in str(reading):  # The name becomes a value, so it is part of the content.
        content += str([path.name for path in files])
    if source.snapshots:
        reading["snapshots"] = True
    how = (source.dataset, source.system or "", source.register_assets, source.query, reading)
    return hashlib.sha256(json.dumps([content, how], sort_keys=True).encode()).hexdigest()


def of_attempt(project: Project, batch: Batch) -> str:
    """The same only for the same content, read and judged the same way by the same release."""
    quality = project.config.quality
    suite = quality.suites / f"{batch.dataset}.json" if quality.suites else None
    own_rules = suite and (sha256(suite) if suite.is_file() else suite.parent.is_dir())
    how = (batch.fingerprint, quality.model_dump_json(), own_rules, version("gridhealth"))
    return hashlib.sha256(json.dumps(how).encode()).hexdigest()
