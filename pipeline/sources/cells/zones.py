"""Time zones as a source names them: an offset, an abbreviation or a region."""

import re
from datetime import datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from pipeline.sources.cells.dates import read_offset

_HOURS = {
    "EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9,
    "AKDT": -8, "HST": -10, "ADT": -3, "BRT": -3, "BRST": -2, "ART": -3, "CLT": -4, "CLST": -3,
    "COT": -5, "PET": -5, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "AEST": 10, "AEDT": 11,
}  # fmt: skip
# Each of these means several offsets, unless it is the source's own zone's.
_AMBIGUOUS = ("CST", "IST", "BST", "AST", "AMT", "ET", "CT", "MT", "PT", "EPT", "CPT", "PPT")
_OFFSET = re.compile(r"(?i)(utc|gmt|z)? ?([-+](\d\d?|\d\d?:\d\d|[01]\d[034][05]))?")
# The places that name a zone in words, and are not the city of a region.
_PLACES = {
    "brasilia": "Sao_Paulo", "brasil": "Sao_Paulo", "peru": "Lima", "chile": "Santiago",
    "colombia": "Bogota", "argentina": "Buenos_Aires", "mexico": "Mexico_City", "lisboa": "Lisbon",
    "eastern": "New_York", "central": "Chicago", "mountain": "Denver", "pacific": "Los_Angeles",
}  # fmt: skip


def region_of(place: str) -> str | None:
    """Return the region whose clocks a place such as "Lima" or "Eastern" keeps."""
    city = "/" + _PLACES.get(place, place.title().replace(" ", "_"))
    return next((region for region in _regions() if region.endswith(city)), None)


def agrees(zone: str, home: str) -> bool:
    """Tell whether a zone has the offsets of the region `home`, in winter and in summer."""
    days = [datetime(datetime.now().year, month, 15) for month in (1, 7)]
    theirs = [ZoneInfo(zone).utcoffset(day) if is_region(zone) else offset_of(zone) for day in days]
    return theirs == list(map(ZoneInfo(home).utcoffset, days))


def is_region(text: str) -> bool:
    return "/" in text and text in _regions()


def is_zone(text: str) -> bool:
    return is_region(text) or text.upper() in _AMBIGUOUS or offset_of(text) is not None


def offset_of(text: str, home: ZoneInfo | None = None) -> timedelta | None:
    """Return the offset that "UTC-3" or "EDT" names. `home` decides what CST or IST is."""
    for month in (1, 7) if home else ():
        time = datetime(datetime.now().year, month, 15, tzinfo=home)
        if time.tzname() == text.upper():
            return time.utcoffset()
    if text.upper() in _HOURS:
        return timedelta(hours=_HOURS[text.upper()])
    text = "+0" if text == "0" else text.removesuffix(".0")
    return read_offset(text) if _OFFSET.fullmatch(text) else None


@cache
def _regions() -> set[str]:
    return available_timezones()
