"""Opens SFTP, S3, Azure and HTTP through fsspec, and lists what a pattern matches there."""

import base64
import glob
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import fsspec
from fsspec import AbstractFileSystem

from pipeline.errors import GridhealthError
from pipeline.sources.databases.failures import SourceUnavailableError
from pipeline.sources.remote.location import Location

# Scheme -> our extra, and the package that it brings.
SCHEMES = {
    "sftp": ("sftp", "paramiko"),
    "s3": ("s3", "s3fs"),
    **dict.fromkeys(("az", "abfs"), ("azure", "adlfs")),
    **dict.fromkeys(("http", "https"), ("http", "aiohttp")),
}
_TIMEOUT_S = 60
# A wrong password is not among these: tried a few times, it locks the account.
_PASSING = {
    "ConnectionError", "TimeoutError", "EOFError", "gaierror", "NoValidConnectionsError",
    "ClientConnectionError", "ClientPayloadError", "HTTPClientError", "ServiceRequestError",
    "ServiceResponseError",
}  # fmt: skip
_LASTING = {"AuthenticationException", "BadHostKeyException", "ClientSSLError", "SSLError"}
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


@contextmanager
def connected(location: Location) -> Iterator[AbstractFileSystem]:
    """Give a server's file system. Its errors become ours, with no secret in them."""
    scheme = location.url.scheme
    if scheme not in SCHEMES:
        raise GridhealthError(f"{scheme}:// is none of {', '.join(SCHEMES)}")
    extra, package = SCHEMES[scheme]
    if not find_spec(package):
        raise GridhealthError(f"to read {scheme}://, install gridhealth's extra [{extra}]")
    try:
        with {"sftp": _sftp, "http": _http}.get(extra, _cloud)(location) as files:
            yield files
    except GridhealthError:
        raise
    except Exception as error:  # Each client has errors of its own.
        causes = list(_causes(error))
        kind = SourceUnavailableError if _is_passing(causes) else GridhealthError
        said = " ".join(f"{type(causes[-1]).__name__}: {causes[-1]}".split())
        raise kind(location.without_secrets(f"cannot be read ({said})")) from None


def listing(files: AbstractFileSystem, location: Location) -> dict[str, dict[str, Any]]:
    """Give each file that matches, with its details. A folder that is not there is an error."""
    url, path = location.url, unquote(location.url.path)
    if url.scheme.startswith("http"):
        path = f"{url.scheme}://{url.netloc.rpartition('@')[2]}{url.path}"
        if "*" not in path:
            path += f"?{location.query}" * bool(location.query)
            return {path: files.info(path)}
    elif url.scheme != "sftp":
        path = f"{url.hostname}{path}"
    if not glob.has_magic(path):
        return {path: files.info(path)}
    # A pattern passes over a folder that it cannot list. A bucket's folders exist only when filled.
    folder = path[: min(path.find(mark) for mark in "*?[" if mark in path)].rpartition("/")[0]
    if url.scheme == "sftp":
        files.ls(folder or "/")
        found = files.glob(path, detail=True, on_error="raise")
    elif url.scheme.startswith("http"):
        files.ls(f"{folder}/")
        found = files.glob(path, detail=True)
    elif not (found := files.glob(path, detail=True)):
        try:
            files.ls(folder)
        except FileNotFoundError:
            with suppress(PermissionError):  # Its key may open only that folder.
                files.ls(url.hostname)
    names = [name for name, details in found.items() if details["type"] != "directory"]
    # A web page's links and a folder's symbolic links say nothing of their files.
    is_known = {
        name: found[name]["type"] == "file" and found[name]["size"] is not None for name in names
    }
    return {name: found[name] if is_known[name] else files.info(name) for name in names}


@contextmanager
def _sftp(location: Location) -> Iterator[AbstractFileSystem]:
    import paramiko
    from fsspec.implementations.sftp import SFTPFileSystem

    options, (user, password) = location.options, location.login
    known_hosts = Path(str(options.pop("known_hosts", "~/.ssh/known_hosts"))).expanduser()

    class Refuse(paramiko.MissingHostKeyPolicy):
        def missing_host_key(self, client: Any, hostname: str, key: Any) -> None:
            raise GridhealthError(
                f"the server's key ({key.fingerprint}) is not in {known_hosts}. Check it with its "
                f"owner, then add this line: {hostname} {key.get_name()} {key.get_base64()}"
            )

    class Verified(SFTPFileSystem):
        """fsspec's own loads no known hosts, and trusts any key."""

        def _connect(self) -> None:
            client.connect(self.host, **self.ssh_kwargs)
            self.ftp = client.open_sftp()
            self.ftp.get_channel().settimeout(_TIMEOUT_S)

    with paramiko.SSHClient() as client:
        if known_hosts.exists():
            client.load_system_host_keys(str(known_hosts))
        client.set_missing_host_key_policy(Refuse)
        uses_own_keys = not password and "key_filename" not in options
        yield Verified(
            location.url.hostname,
            port=location.url.port or 22,
            username=user,
            password=password,
            look_for_keys=uses_own_keys,
            allow_agent=uses_own_keys,
            timeout=_TIMEOUT_S,
            skip_instance_cache=True,
            **options,
        )


@contextmanager
def _http(location: Location) -> Iterator[AbstractFileSystem]:
    import aiohttp

    user, password = location.login
    login = base64.b64encode(f"{user}:{password or ''}".encode()).decode()
    client = {
        "timeout": aiohttp.ClientTimeout(sock_connect=_TIMEOUT_S, sock_read=_TIMEOUT_S),
        "headers": {"Authorization": f"Basic {login}"} if user else {},
        "trust_env": True,
    }
    yield fsspec.filesystem("http", client_kwargs=client, skip_instance_cache=True)


@contextmanager
def _cloud(location: Location) -> Iterator[AbstractFileSystem]:
    names = ("key", "secret") if location.url.scheme == "s3" else ("account_name", "account_key")
    login = {name: given for name, given in zip(names, location.login, strict=True) if given}
    yield fsspec.filesystem(
        location.url.scheme, skip_instance_cache=True, **login, **location.options
    )


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    while error:
        yield error
        error = error.__cause__


def _is_passing(causes: list[BaseException]) -> bool:
    kinds = {kind.__name__ for error in causes for kind in type(error).__mro__}
    is_busy = any(_status(error) in _PASSING_STATUSES for error in causes)
    return not kinds & _LASTING and bool(kinds & _PASSING or "SSHException" in kinds or is_busy)


def _status(error: BaseException) -> int | None:
    response = getattr(error, "response", None)
    if isinstance(response, dict):  # botocore
        return response.get("ResponseMetadata", {}).get("HTTPStatusCode")
    return getattr(error, "status", None) or getattr(error, "status_code", None)
