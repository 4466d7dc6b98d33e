"""Outages restored in steps: rows with one key and several ends."""

import json

import pytest

HEADER = "asset_id,record_id,started_at,ended_at,customers\n"


def steps(*rows, record="A-1"):
    """A file of rows that start at 02:00, from each one's hour of ending and its customers."""
    return HEADER + "".join(
        f"L1,{record},2024-02-10 02:00,{f'2024-02-10 {hour:02}:00' if hour else ''},{customers}\n"
        for hour, customers in rows
    )


def stored(fleet):
    return fleet.rows(
        "SELECT extract(hour FROM ended_at AT TIME ZONE 'UTC')::int, customers "
        "FROM core.outages ORDER BY 1, 2"
    )


@pytest.mark.parametrize("record", ["A-1", ""])
def test_steps_load_once_and_later_deliveries_close_correct_and_add_to_them(fleet, record):
    def deliver(*rows):
        fleet.load("outages", steps(*rows, record=record))
        return stored(fleet)

    first = deliver((4, 100), (None, 600), (None, 200))
    assert first == [(4, 100), (None, 200), (None, 600)]
    assert deliver((None, 200), (4, 100), (None, 600)) == first
    assert deliver((7, 600)) == [(4, 100), (7, 600), (None, 200)]
    assert deliver((9, 210), (5, 100)) == [(5, 100), (7, 600), (9, 210)]
    assert deliver((7, 650), (11, 30)) == [(5, 100), (7, 650), (9, 210), (11, 30)]
    assert deliver((None, 100)) == [(5, 100), (7, 650), (9, 210), (11, 30)]


def test_a_record_stored_alone_gains_the_steps_that_were_once_rejected(fleet):
    fleet.load("outages", steps((7, 600)))
    fleet.load("outages", steps((4, 100), (7, 600)))
    assert (stored(fleet), fleet.counts()) == ([(4, 100), (7, 600)], (2, 1, 1, 0))


def test_an_open_row_that_its_own_file_closes_is_no_step(fleet):
    fleet.configure("[quality]\nmax_rejected_share = 1\n")
    fleet.load("outages", steps((None, 600), (None, ""), (4, 100), (7, 600)))
    assert stored(fleet) == [(4, 100), (7, 600)]


def test_a_step_let_out_of_quarantine_replaces_no_other(fleet):
    no_ends = {
        "column_A": "started_at",
        "column_B": "ended_at",
        "ignore_row_if": "either_value_is_missing",
    }
    rule = {"type": "expect_column_pair_values_a_to_be_greater_than_b", "kwargs": no_ends}
    fleet.write("suites/outages.json", json.dumps({"name": "outages", "expectations": [rule]}))
    fleet.configure('[quality]\nmax_rejected_share = 1\nsuites = "suites"\n')
    fleet.load("outages", steps((None, 100), (7, 600)))
    assert (7, 600) not in stored(fleet)
    fleet.configure("")
    fleet.cli("quarantine", "retry")
    assert stored(fleet) == [(7, 600), (None, 100)]
