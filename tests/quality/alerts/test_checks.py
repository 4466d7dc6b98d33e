"""What is doubted, and above all what is not."""

import numpy as np
import pandas as pd
import pytest

from pipeline.quality.alerts import deliveries, ids, samples, times
from pipeline.quality.alerts.deliveries import Profile
from tests.support import real_file

GASES = [f"{gas}_ppm" for gas in ("h2", "ch4", "c2h2", "c2h4", "c2h6", "co", "co2", "o2", "n2")]
NORMAL = np.array([20, 12, 0, 5, 30, 300, 2500, 9000, 60000.0])
ARCING = np.array([2500, 600, 900, 800, 90, 450, 2900, 9000, 60000.0])


def history(*batches, results=GASES):
    """Each batch has a row of results for each transformer, a year after the batch before."""
    parts = [
        pd.DataFrame(np.atleast_2d(values), columns=results).assign(
            series=lambda rows: rows.index,
            asset_id=lambda rows: "T" + rows.index.astype("str"),
            observed_at=pd.Timestamp(f"{2020 + number}-01-01", tz="UTC"),
            batch_id=number,
            origin=f"{number}.csv",
        )
        for number, values in enumerate(batches)
    ]
    rows = pd.concat(parts).sort_values(["series", "observed_at"], ignore_index=True)
    return rows.assign(compartment="main", is_accepted=False)


def doubted(*batches, results=GASES):
    rows = history(*batches, results=results)
    found = samples.wrong_values(rows, rows[:0], results, range(len(batches)))
    return [(doubt.batch_id, doubt.looks_like.text(), len(doubt.records)) for doubt in found]


def fleet(size, seed):
    """Transformers that differ widely, each with a laboratory's scatter."""
    own = np.random.default_rng(0).lognormal(0, 0.6, (size, len(GASES)))
    return NORMAL * own * np.random.default_rng(seed).lognormal(0, 0.15, own.shape)


@pytest.mark.parametrize("size", [1, 2, 4, 30])
def test_true_faults_and_scatter_raise_no_doubt(size):
    faulty = fleet(size, 3)
    faulty[:4] = ARCING
    assert doubted(fleet(size, 1), fleet(size, 2), faulty) == []


def test_no_published_fault_is_doubted_when_it_comes_suddenly():
    faults = pd.read_csv(real_file("gas_labelled.csv")).query("source == 'iec_tc10'")
    after = np.tile(NORMAL, (len(faults), 1))
    after[:, :5] = faults[[gas.removesuffix("_ppm") for gas in GASES[:5]]]
    assert doubted(np.tile(NORMAL, (len(faults), 1)), after) == []


@pytest.mark.parametrize(("one", "other"), [(2, 4), (5, 6), (3, 4), (0, 5)])
def test_swapped_gases_are_named_and_the_next_sound_batch_is_not_doubted(one, other):
    swapped = fleet(12, 2)
    swapped[:, [one, other]] = swapped[:, [other, one]]
    rows = history(fleet(12, 1), swapped, fleet(12, 3))
    [doubt] = samples.wrong_values(rows, rows[:0], GASES, [1, 2])
    assert (doubt.batch_id, doubt.columns) == (1, (GASES[one], GASES[other]))


def test_a_swap_shows_with_no_history_in_many_transformers_or_exactly_in_one():
    order = [0, 1, 4, 3, 2, 5, 6, 7, 8]
    assert doubted(fleet(12, 1)[:, order]) == [(0, "acetylene and ethane appear swapped", 12)]
    assert doubted(NORMAL, NORMAL[order]) == [(1, "acetylene and ethane appear swapped", 1)]


def test_one_column_in_another_unit_is_named():
    wrong = fleet(5, 2)
    wrong[:, 1] *= 1000
    words = "the values of methane are about 1,000 times too high, as if in ppb"
    assert doubted(fleet(5, 1), wrong) == [(1, words, 5)]


@pytest.mark.parametrize("measured", [5, 9])
def test_every_sample_of_a_run_in_percent_is_doubted_but_not_the_return(measured):
    arcing = np.where(np.arange(len(GASES)) < measured, ARCING, np.nan)
    found = doubted(arcing, arcing / 1e4, arcing / 1e4, arcing)
    assert [batch for batch, words, _ in found if "percent" in words] == [1, 2] and len(found) == 2


def test_a_degassing_that_is_not_on_record_raises_no_doubt():
    assert doubted(ARCING, [5, 2, 1, 2, 0, 10, 150, 3000, 9000]) == []


def test_furfural_in_ppb_is_doubted_with_the_lower_values_of_its_batch():
    [(_, words, count)] = doubted([[120], [45], [8]], results=["furfural_ppm"])
    assert "furfural" in words and count == 3
    assert doubted([[9.5], [0.2]], results=["furfural_ppm"]) == []


def test_a_monitor_that_reads_the_same_across_two_files_is_no_copy():
    rows = history(*[NORMAL] * 4).assign(
        observed_at=pd.date_range("2020-01-01 16:00", periods=4, freq="4h", tz="UTC"),
        origin=["a", "a", "b", "b"],
    )
    assert times.repeated_samples(rows, GASES) == []
    assert len(times.repeated_samples(rows[1:3], GASES)) == 1


def test_ids_are_near_only_if_they_differ_in_spelling_alone():
    given = ["tr 01", "TR01", "TR-1", "TR-01", "TR-10", "TR-0-1", "Água 2", "880011T1"]
    assert ids.near_ids(given, ["TR-01", "AGUA-2", "880011 T1"]) == {
        **dict.fromkeys(["tr 01", "TR01", "TR-1"], "TR-01"),
        "Água 2": "AGUA-2",
        "880011T1": "880011 T1",
    }


def delivery(rows, origin, asset="T1", columns=("transformer_id", "measured_at", "load_mva")):
    return Profile(1, "scada", origin, rows, dict.fromkeys(columns, rows), [asset])


def test_a_days_file_after_the_whole_history_has_not_shrunk():
    history_then_days = [delivery(rows, f"{rows}.csv") for rows in (90_000, 240, 238)]
    assert deliveries.shrunk(history_then_days[1], history_then_days[:1]) == []
    assert deliveries.shrunk(history_then_days[2], history_then_days[:2]) == []
    assert len(deliveries.shrunk(delivery(5, "5.csv"), history_then_days)) == 1


def test_a_column_is_missed_only_of_assets_that_had_it():
    earlier = [
        delivery(24, "a.csv", "T1", ["transformer_id", "measured_at", "load_mva", "top_oil_c"])
    ]
    assert deliveries.missing_columns(delivery(24, "b.csv", "T2"), earlier) == []
    [doubt] = deliveries.missing_columns(delivery(24, "c.csv", "T1"), earlier)
    assert doubt.columns == ("top_oil_c",)
