"""Generated passwords, kept in files that only their owner can read."""

import os
import secrets
from pathlib import Path


def kept_in(path: Path) -> str:
    """The password in a file, which is made if need be."""
    if not path.exists() or not path.stat().st_size:
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT, 0o600), "w") as file:
            file.write(secrets.token_hex(24))
            file.flush()
            os.fsync(file.fileno())
    return path.read_text().strip()
