from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.sources.databases import watermark

ZONE = ZoneInfo("America/Sao_Paulo")
AS_NUMBER = {
    "seconds": lambda when: int(when.timestamp()),
    "fractional seconds": lambda when: when.timestamp() + 0.5,
    "milliseconds": lambda when: int(when.timestamp()) * 1000,
    "nanoseconds": lambda when: int(when.timestamp()) * 10**9,
    "ticks": lambda when: (int(when.timestamp()) + 62_135_596_800) * 10**7,
    "yyyymmdd": lambda when: int(f"{when:%Y%m%d}"),
    "yyyymmddhh": lambda when: int(f"{when:%Y%m%d%H}"),
    "yyyymmddhhmmss": lambda when: int(f"{when:%Y%m%d%H%M%S}"),
    "yyyymmddhhmmssfff": lambda when: int(f"{when:%Y%m%d%H%M%S}999"),
}


@settings(derandomize=True, max_examples=60, deadline=None)
@given(st.datetimes(datetime(1995, 1, 1), datetime(2060, 1, 1)), st.sampled_from([None, 30]))
def test_a_number_that_is_a_time_looks_back_by_days(wall, look_back):
    when = wall.replace(tzinfo=ZONE)
    late = when - timedelta(days=look_back or 7, hours=-2)
    for name, as_number in AS_NUMBER.items():
        since = watermark.next_start(as_number(when), look_back, None, ZONE)
        assert as_number(when - timedelta(days=2000)) < since <= as_number(late), name


@pytest.mark.parametrize(
    ("mark", "look_back", "since"),
    [
        (5000, None, 4000),
        (5000, 10, 4990),
        (1_700_000_000_000, None, 1_699_395_200_000),
        (1_700_000_000_000, 3_600_000, 1_699_996_400_000),
        (20240103120000, None, 20231227120000),
    ],
)
def test_where_a_number_starts(mark, look_back, since):
    assert watermark.next_start(mark, look_back, None, ZONE) == since


def test_a_backfill_reads_all_of_a_numbered_source():
    assert watermark.next_start(20240103120000, None, date(2020, 1, 1), ZONE) is None


@pytest.mark.parametrize(
    ("mark", "kept"),
    [(22040101000000, 20240601000000), (4_102_444_800_000, 1_717_200_000_000), (5000, 5000)],
)
def test_a_mistyped_year_in_a_number_is_not_kept(mark, kept):
    assert watermark.no_later_than(mark, datetime(2024, 6, 1, tzinfo=UTC)) == kept
