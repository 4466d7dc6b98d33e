from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.sources import limits
from pipeline.sources.cells.dates import read_moment

SAO_PAULO = "America/Sao_Paulo"


def samples(*cells, header="Data"):
    return f"Trafo;{header};H2\n" + "".join(f"T1;{cell};1\n" for cell in cells)


@pytest.mark.parametrize(
    ("cell", "utc"),
    [
        ("2020-01-31", "2020-01-31 03:00"),
        ("2020-01-31T10:30:00", "2020-01-31 13:30"),
        ("2020-01-31T10:30:00Z", "2020-01-31 10:30"),
        ("2020-01-31 10:30:00.1234567 +05:30", "2020-01-31 05:00"),
        ("2020/1/31 10:30 UTC", "2020-01-31 10:30"),
        ("31.01.2020 10h30", "2020-01-31 13:30"),
        ("31/01/20 às 10:30", "2020-01-31 13:30"),
        ("1/31/2020 12:30 AM", "2020-01-31 03:30"),
        ("31/1/2020 1:30:00 p. m.", "2020-01-31 16:30"),
        ("31/01/2020 24:00", "2020-02-01 03:00"),
        ("3 de março de 2020", "2020-03-03 03:00"),
        ("1º de fevereiro de 2020", "2020-02-01 03:00"),
        ("05-DIC-19", "2019-12-05 03:00"),
        ("05JAN2020", "2020-01-05 03:00"),
        ("Friday, January 31st, 2020 3 PM", "2020-01-31 18:00"),
        ("20200131", "2020-01-31 03:00"),
        ("20200131T103000Z", "2020-01-31 10:30"),
        ("43861", "2020-01-31 03:00"),
        ("43861,4375", "2020-01-31 13:30"),
        ("1580466600", "2020-01-31 10:30"),
        ("1580466600000", "2020-01-31 10:30"),
        ("0000-00-00", None),
        ("", None),
    ],
)
def test_the_ways_to_write_a_time(read, cell, utc):
    result = read(samples(cell), zone=SAO_PAULO)
    assert (result["sampled_at"], result.problems) == ([utc], {})


@pytest.mark.parametrize(
    "cell",
    [
        *("31/02/2020", "2020", "10:30", "soon", "2020-01-31 25:00", "31/01/2020 13:00 PM"),
        *("0202-01-31", "9999-12-31", "2020-01-31 10:30 PST", "2020-01-31 10:30+99", "24-01-15"),
    ],
)
def test_what_is_no_time_is_a_problem(read, cell):
    result = read(samples("2020-01-01", cell), zone=SAO_PAULO)
    assert result["sampled_at"][1] is None and f'"{cell}"' in result.problems[3]


def test_a_day_may_be_a_year_or_a_month(read):
    cells = [
        "1985",
        "1985.0",
        "03/1985",
        "mar/1985",
        "1985-03-02T23:00:00-03:00",
        "15/03/65",
        "1.985",
    ]
    result = read(samples(*cells, header="commissioned_on"), "transformers", zone=SAO_PAULO)
    days = ["1985-01-01"] * 2 + ["1985-03-01"] * 2 + ["1985-03-02", "1965-03-15"]
    assert result["commissioned_on"] == [f"{day} 00:00" for day in days] + [None]


@pytest.mark.parametrize(("proof", "first"), [("13/01/2020", "02-01"), ("01/13/2020", "01-02")])
def test_the_last_row_can_settle_the_order(read, proof, first, any_chunk_size):
    result = read(samples("01/02/2020", "05/05/2020", "03/04/2020", proof))
    assert result["sampled_at"][0] == f"2020-{first} 00:00"


@pytest.mark.parametrize("cells", [["01/02/2020"], ["13/01/2020", "01/02/2020", "01/13/2020"]])
def test_an_order_that_the_file_cannot_settle_is_refused(read, refusal, cells, any_chunk_size):
    message = refusal(samples(*cells))
    assert 'column "Data": "01/02/2020"' in message and "--date-order" in message
    assert "2020-02-01 00:00" in read(samples(*cells), date_order="dmy")["sampled_at"]


def test_another_column_or_the_header_can_settle_the_order(read):
    outage = read("asset,start,end\nL1,01/02/2020,01/13/2020\n", "outages")
    assert outage["started_at"] == ["2020-01-02 00:00"]
    sample = read(samples("01/02/2020", header="Data (dd/mm/aaaa)"))
    assert sample["sampled_at"] == ["2020-02-01 00:00"]


def test_dates_that_a_spreadsheet_may_have_swapped_are_told(read):
    mixed = ["2020-05-01", "2020-07-01", "2020-09-01", "13/01/2020"]
    assert "swapped" in read(samples(*mixed)).notices
    assert "swapped" not in read(samples(*mixed, "2020-01-20")).notices


def test_a_time_column_joins_its_date(read):
    rows = "L1;13/01/2020;10:30;14/01/2020;02:00\nL2;13/01/2020;;;\n"
    result = read("Linha;Data início;Hora início;Data fim;Hora fim\n" + rows, "outages")
    assert result["started_at"] == ["2020-01-13 10:30", "2020-01-13 00:00"]
    assert result["ended_at"] == ["2020-01-14 02:00", None]


def test_a_zone_in_the_header_is_obeyed_or_refused(read, refusal):
    for header, hour in (("Timestamp (UTC)", 10), ("time_utc", 10), ("Data (GMT-4)", 14)):
        result = read(samples("2020-01-31 10:00", header=header), zone=SAO_PAULO)
        assert result["sampled_at"] == [f"2020-01-31 {hour}:00"]
    assert "--timezone" in refusal(samples("2020-01-31 10:00", header="Time (CST)"))


def test_a_midnight_that_does_not_exist_is_that_days_first_instant(read):
    result = read(samples("15/10/2017"), timezone=SAO_PAULO)
    assert (result["sampled_at"], result.problems) == (["2017-10-15 03:00"], {})


def test_a_time_that_does_not_exist_displaces_no_reading(read):
    result = read(samples("2017-10-15 00:00", "2017-10-15 01:00"), zone=SAO_PAULO)
    assert result["sampled_at"] == [None, "2017-10-15 03:00"]
    assert "--timezone" in result.problems[2]


@pytest.mark.parametrize("chunk_rows", [250_000, 3, 7])
@pytest.mark.parametrize("newest_first", [False, True])
@pytest.mark.parametrize("by_asset", [False, True])
@pytest.mark.parametrize(
    ("zone", "change", "minutes"),
    [(SAO_PAULO, "2018-02-18 02:00Z", 60), ("America/New_York", "2020-11-01 06:00Z", 25)],
)
def test_the_repeated_hour_loses_no_reading(
    read, monkeypatch, zone, change, minutes, by_asset, newest_first, chunk_rows
):
    monkeypatch.setattr(limits, "CHUNK_ROWS", chunk_rows)
    instants = [
        datetime.fromisoformat(change) + timedelta(minutes=minutes * n) for n in range(-4, 5)
    ]
    truth = [(instant, asset) for instant in instants for asset in "AB"]
    truth.sort(key=lambda row: row[::-1] if by_asset else row, reverse=newest_first)
    rows = [f"{asset},{time.astimezone(ZoneInfo(zone)):%F %H:%M},1\n" for time, asset in truth]
    result = read("transformer_id,measured_at,load_pu\n" + "".join(rows), "loading", zone=zone)
    assert result["measured_at"] == [f"{time:%F %H:%M}" for time, _ in truth]


@pytest.mark.parametrize(
    ("local", "utc"),
    [
        ("23:00 23:00 23:30 23:30", "01:00 02:00 01:30 02:30"),
        ("23:00 23:00 22:00", "02:00 01:00 00:00"),
        ("22:00 23:00", "00:00 01:00"),
        ("23:00 22:00", "01:00 00:00"),
    ],
)
def test_a_repeated_hour_that_is_sorted_first_or_seen_once(read, local, utc):
    result = read(samples(*(f"2018-02-17 {time}" for time in local.split())), zone=SAO_PAULO)
    assert result["sampled_at"] == [f"2018-02-18 {time}" for time in utc.split()]


def test_rows_of_one_instant_stay_together_in_the_repeated_hour(read):
    rows = "".join(f"T1,2018-02-17 23:00,{order},1\n" for order in (1, 3, 1, 3))
    result = read("transformer,time,order,current\n" + rows, "harmonics", zone=SAO_PAULO)
    assert result["measured_at"] == ["2018-02-18 01:00"] * 2 + ["2018-02-18 02:00"] * 2


def test_an_outage_ends_after_it_starts(read):
    content = "asset,start,end\nL1,2018-02-17 23:50,2018-02-17 23:10\n"
    result = read(content, "outages", zone=SAO_PAULO)
    assert result["started_at"] + result["ended_at"] == ["2018-02-18 01:50", "2018-02-18 02:10"]


FORMATS = {
    "%d/%m/%Y %H:%M:%S": "dmy",
    "%d.%m.%y %H:%M:%S": "dmy",
    "%m/%d/%Y %I:%M:%S %p": "mdy",
    "%d-%b-%Y %H:%M:%S": "mdy",
    "%a, %d %B %Y %H:%M:%S": "dmy",
    "%B %d, %Y %H:%M:%S": "dmy",
    "%Y%m%d%H%M%S": "dmy",
    "%Y-%m-%dT%H:%M:%S": "mdy",
}


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.integers(-946_771_200, 2_208_988_799), st.sampled_from(list(FORMATS)))
def test_a_time_reads_back_in_any_format(seconds, pattern):
    cell = (datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)).strftime(pattern)
    assert getattr(read_moment(cell), FORMATS[pattern]) == seconds * 1_000_000


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text() | st.lists(st.sampled_from([*"019/-.: tz+h", "2020", "jan", "pm"])).map("".join))
def test_a_time_needs_digits(cell):
    if read_moment(cell, is_day=True).dmy != read_moment("").dmy:
        assert any(character.isnumeric() for character in cell)


def test_a_two_digit_year_of_the_forties_is_in_the_past(read):
    result = read("transformer_id,commissioned_on\nT1,15/02/49\nT2,15/02/39\n", "transformers")
    assert result["commissioned_on"] == ["1949-02-15 00:00", "2039-02-15 00:00"]
