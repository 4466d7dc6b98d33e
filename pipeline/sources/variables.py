"""Environment variables in a source's URL, which keep its secrets out of the config."""

import os
import re
from urllib.parse import quote

from pipeline.errors import GridhealthError

VARIABLE = re.compile(r"\$\{(\w+)\}")
SECRET_KEY = re.compile("pass|pwd|secret|token|key", re.IGNORECASE)


def expand(url: str) -> str:
    """Put in the environment's value for each ${NAME}: a part of the URL, or the whole."""
    if whole := VARIABLE.fullmatch(url):
        return variable(whole[1])
    return VARIABLE.sub(lambda name: quote(variable(name[1]), safe=""), url)


def variable(name: str) -> str:
    if name not in os.environ:
        raise GridhealthError(f"needs the environment variable {name}: set it")
    return os.environ[name]
