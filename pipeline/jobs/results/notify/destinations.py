"""Where notifications go: the JSON webhook, and email and chat through Apprise.

Their URLs are secrets, so they come from the environment and no message holds one.
"""

import hashlib
import html
import http.client
import json
import logging
import os
import re
import urllib.request
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, Protocol
from urllib.error import HTTPError, URLError
from urllib.parse import unquote, urlsplit

from pipeline.errors import GridhealthError
from pipeline.jobs.results.notify import audience
from pipeline.jobs.results.notify.events import Event
from pipeline.words import say

log = logging.getLogger(__name__)

WEBHOOK_VARIABLE = "GRIDHEALTH_WEBHOOK_URL"
SERVICES_VARIABLE = "GRIDHEALTH_NOTIFY_URLS"

_MOST_WEBHOOK_LINES = 30
_MOST_MESSAGES = 5
"""A service that limits a message's length gets the news in about this many."""
_TIMEOUT_SECONDS = 20
_TEAMS_OR_GOOGLE_CHAT = re.compile(
    r"https://[^/]*\b(logic\.azure|api\.powerplatform|chat\.googleapis)\.com\b", re.IGNORECASE
)


class NotDeliveredError(GridhealthError):
    """A destination did not accept the message."""


class Destination(Protocol):
    key: str
    """Stands for it in the warehouse."""
    choice: audience.Choice

    def send(self, project_name: str | None, events: Sequence[Event]) -> None: ...


def configured() -> list[Destination]:
    webhook = os.environ.get(WEBHOOK_VARIABLE, "").strip()
    if _TEAMS_OR_GOOGLE_CHAT.match(audience.split(webhook)[1]):
        log.warning(
            "Teams and Google Chat do not show what %s posts, though they may accept it. "
            "Put that URL in %s",
            WEBHOOK_VARIABLE,
            SERVICES_VARIABLE,
        )
    urls = [each[0] for each in audience.ENTRY.finditer(os.environ.get(SERVICES_VARIABLE, ""))]
    services: list[Destination] = [_Service(url, number) for number, url in enumerate(urls, 1)]
    # A key holds no secret, so URLs that differ only in theirs are told apart by their order.
    keys = [service.key for service in services]
    for place, service in enumerate(services):
        service.key = f"{keys[:place].count(service.key) + 1} {service.key}"
    return [_Webhook(webhook), *services] if webhook else services


def forget() -> None:
    """Take every destination out of the environment, for a process whose alarms are made up."""
    for name in (WEBHOOK_VARIABLE, SERVICES_VARIABLE):
        os.environ.pop(name, None)


def _title(project_name: str | None) -> str:
    return f"gridhealth: {project_name}" if project_name else "gridhealth"


def _lines(events: Sequence[Event], most: int) -> list[str]:
    lines = [" ".join(event.message.split()) for event in events[:most]]
    more = say("notice.more", count=len(events) - most)
    return [*lines, more.text(events[0].language)] if len(events) > most else lines


class _Webhook:
    key = "webhook"

    def __init__(self, entry: str) -> None:
        self.choice, self._url = audience.split(entry)

    def send(self, project_name: str | None, events: Sequence[Event]) -> None:
        text = "\n".join([_title(project_name), *_lines(events, _MOST_WEBHOOK_LINES)])
        body = {
            # Chat tools read <...> in `text` as a link or a mention.
            "text": html.escape(text, quote=False),
            "project": project_name,
            "events": [
                {name: getattr(event, name) for name in ("kind", "subject", "message")}
                | {"raised_at": event.raised_at.isoformat()}
                for event in events
            ],
        }
        if cause := self._post(json.dumps(body).encode()):
            raise NotDeliveredError(
                f"the webhook was not notified ({cause}): check {WEBHOOK_VARIABLE}"
            )

    def _post(self, body: bytes) -> str | None:
        """Gives the cause, if it fails."""
        try:
            address = urlsplit(self._url)
            if address.scheme not in ("http", "https") or address.username:
                raise ValueError
            request = urllib.request.Request(self._url, body, {"Content-Type": "application/json"})
            opener = urllib.request.build_opener(_NoRedirects)
            opener.open(request, timeout=_TIMEOUT_SECONDS).close()
        except HTTPError as error:
            return f"it answered {error.code}"
        except (ValueError, http.client.InvalidURL):
            return "its address is not of the form https://HOST/PATH"
        except (OSError, http.client.HTTPException) as error:
            inner = error.reason if isinstance(error, URLError) else error
            return getattr(inner, "strerror", None) or type(inner).__name__
        return None


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Following one would drop the body, and a login page would count as delivery."""

    def redirect_request(self, *_: Any) -> None:
        return None


class _Service:
    """Email, Teams, Google Chat, Slack or any other of Apprise's services."""

    def __init__(self, entry: str, number: int) -> None:
        import apprise

        # Their own lines can hold the URL.
        logging.getLogger("apprise").propagate = False
        for name in ("apprise", "urllib3.connectionpool"):
            logging.getLogger(name).setLevel(logging.WARNING)
        asset = apprise.AppriseAsset(
            app_id="gridhealth", app_desc="gridhealth", image_url_mask="", http_redirects=False
        )
        self.choice, url = audience.split(entry)
        self._url, self._number = url, number
        self._service = apprise.Apprise.instantiate(url, asset=asset)
        self._shown = self._service.url(privacy=True) if self._service is not None else ""
        self.key = hashlib.sha256(self._shown.encode()).hexdigest()[:12]

    def send(self, project_name: str | None, events: Sequence[Event]) -> None:
        import apprise

        if self._service is None:
            raise self._failure("it is no URL that Apprise knows")
        self._service.overflow_mode = apprise.OverflowMode.SPLIT
        room = self._service.body_maxlen * _MOST_MESSAGES
        fitting = sum(total <= room for total in accumulate(len(e.message) for e in events))
        lines = _lines(events, max(1, fitting))
        result = apprise.Apprise(self._service).notify(
            "\n\n".join(lines), _title(project_name), body_format=apprise.NotifyFormat.TEXT
        )
        if not result:
            raise self._failure(next((entry.message for entry in result.logs()), "it failed"))

    def _failure(self, cause: str) -> NotDeliveredError:
        for word in re.findall(r"[^/:@?&=]{4,}", unquote(self._url)) if self._shown else ():
            if word not in unquote(self._shown):
                cause = cause.replace(word, "***")
        return NotDeliveredError(
            f"URL {self._number} of {SERVICES_VARIABLE} was not notified ({cause.rstrip('.')})"
        )
