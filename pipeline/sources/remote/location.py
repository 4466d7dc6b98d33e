"""Where a source's `files` are: a path or a URL, perhaps inside an archive, and what is secret."""

import re
from dataclasses import dataclass
from typing import Self
from urllib.parse import SplitResult, parse_qsl, unquote, urlencode, urlsplit

from pipeline.errors import GridhealthError
from pipeline.sources.variables import SECRET_KEY, VARIABLE, expand

_CHAINED = re.compile(r"(?:zip|tar)://(?P<members>.*?)::(?:file://)?(?P<outer>.+)")
_WITHIN = re.compile(
    r"(?i)(?P<outer>.+?\.(?:zip|tar|tgz|tar\.(?:gz|bz2|xz)))/(?P<members>[^?]+)(?P<query>\?\w+=.*)?"
)
_URL = re.compile(r"\w\w+://|\$\{\w+\}$")
_PLAIN_SECRET = re.compile(r"(?i)://[^/:@]*:[^@]+@|[?&]\w*(pass\w*|pwd|secret|token|key|sig)=[^&]")
_QUERY = re.compile(r"\?(?=\w+=)")


def split_archive(files: str) -> tuple[str, str | None]:
    """Divide "a.zip/*.csv", or fsspec's "zip://*.csv::a.zip", into the archives and members."""
    if found := _CHAINED.fullmatch(files) or _WITHIN.fullmatch(files):
        return found["outer"] + (found.groupdict().get("query") or ""), found["members"]
    return files, None


def is_remote(files: str) -> bool:
    return bool(_URL.match(split_archive(files)[0]))


def shown(files: str) -> str:
    """Return `files` with no login and no options, for messages and the warehouse."""
    if not is_remote(files):
        return files
    return re.sub(r"(?<!zip)(?<!tar)://.*@", "://", _QUERY.split(files)[0], count=1)


def has_plain_secret(files: str) -> bool:
    return bool(_PLAIN_SECRET.search(VARIABLE.sub("", files)))


@dataclass(frozen=True, repr=False)
class Location:
    url: SplitResult
    """With no query."""
    query: str
    secrets: tuple[str, ...]

    @classmethod
    def parse(cls, files: str) -> Self:
        """Read a URL in which ${NAME} is an environment variable: a part, or the whole."""
        start, *query = _QUERY.split(expand(files), maxsplit=1)
        try:
            # A ? or a # in the path is a part of the pattern.
            url = urlsplit(start.replace("?", "%3F"), allow_fragments=False)
            is_sound = (
                url.hostname and url.port != 0 and not (":" in url.netloc and "@" in url.path)
            )
        except ValueError:
            is_sound = False
        if not is_sound:
            raise GridhealthError(
                "`files` is not of the form scheme://user:password@host/path. In a password, "
                "write @ as %40 and / as %2F."
            )
        options = parse_qsl("".join(query))
        secrets = [url.password or "", unquote(url.password or "")]
        secrets += [value for name, value in options if SECRET_KEY.search(name) or name == "sig"]
        return cls(url, "".join(query), tuple(filter(None, secrets)))

    @property
    def options(self) -> dict[str, str | bool]:
        truth = {"true": True, "false": False}
        return {name: truth.get(value, value) for name, value in parse_qsl(self.query)}

    @property
    def public_query(self) -> str:
        return urlencode([pair for pair in parse_qsl(self.query) if pair[1] not in self.secrets])

    @property
    def login(self) -> tuple[str | None, str | None]:
        user, password = self.url.username, self.url.password
        return user and unquote(user), password and unquote(password)

    def without_secrets(self, text: str) -> str:
        for secret in sorted(self.secrets, key=len, reverse=True):
            text = text.replace(secret, "***")
        return re.sub(r"\?\w+=[^\s'\"]*", "", text)
