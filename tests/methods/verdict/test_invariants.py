"""What no addition to a history may do, for every failure mode, through the alerts and the verdict.

Each test scores seeded random histories with and without the addition. The expected values are the
invariants of docs/methods/verdict.md.
"""

import os
from pprint import pformat
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

from pipeline.words.codes import TRIPS, Verdict
from tests.methods.verdict.faults import KINDS, MEASURED, OF_SAMPLES, TREATMENT, Kind
from tests.methods.verdict.stories import (
    ARC,
    AS_OF,
    ago,
    doubted,
    event,
    gas,
    grade,
    nameplate,
    score,
    work,
)

# For a longer search: SEED=7 HISTORIES=150 pytest tests/methods/verdict/test_invariants.py
SEED, HISTORIES = (int(os.environ.get(name, n)) for name, n in (("SEED", 1), ("HISTORIES", 8)))
WATCH, RESAMPLE, MAINTAIN = (Verdict(word).urgency for word in ("watch", "resample", "maintain"))
TIMES = ("sampled_at", "tested_at", "inspected_at", "graded_at", "closed_at", "day")


class History(NamedTuple):
    name: str
    kind: Kind
    records: list
    visits: list
    """Each one's days ago and severity, oldest first."""
    random: np.random.Generator

    def visit(self, day, worse):
        return self.kind.test(day, worse, self.random.random())

    @property
    def worst(self):
        return max(worse for _, worse in self.visits)


def histories(names=tuple(KINDS), *, with_work=True):
    """Random visits of each kind, ending 20 days ago or more, on top of a clean gas history."""
    for number in range(HISTORIES):
        for name in names:
            random = np.random.default_rng([SEED, number, list(KINDS).index(name)])
            gaps = random.choice([1, 7, 30, 100, 200, 370], random.integers(1, 6))
            days = (19 + np.cumsum(gaps)[::-1]).tolist()
            severities = random.choice([0, 0, 0.5, 1, 1.5, 3], len(days))
            if random.random() < 0.6:
                severities.sort()
            severities = severities * random.uniform(1, 1.1, len(days))
            records = [nameplate(is_free_breathing=False)]
            history = History(
                f"{name} {number}",
                KINDS[name],
                records,
                [*zip(days, severities, strict=True)],
                random,
            )
            for day, worse in history.visits:
                records += history.visit(day, worse)
            if not any(
                dataset == "chromatography" and "compartment" not in row for dataset, row in records
            ):
                records.append(gas(15))
            if with_work and random.random() < 0.3:
                orders = history.kind.repair if random.random() < 0.6 else TREATMENT
                day = int(random.integers(20, days[0] + 1))
                records += [work(day, *order) for order in orders]
            yield history


def outcomes(stories):
    # These are variants of a few histories, and no fleet: together they would pass for a shift.
    tables = score(stories, verdict={"rules": {"limits": {"shift_transformers": 10**6}}})
    verdicts = tables["verdict"].set_index("transformer_id")
    findings = tables["finding"].groupby("transformer_id")
    rules = findings["rule"].agg(" ".join).reindex(verdicts.index).fillna("")
    # `no data` is more urgent than `watch`, but says nothing of a fault.
    urgency = verdicts["urgency"].where(verdicts["verdict"] != "no data", 0)
    return verdicts.assign(
        urgency=urgency,
        rules=rules,
        confirmed=verdicts["is_confirmed"].fillna(False).astype(bool) & (urgency >= MAINTAIN),
        soonest=findings["due_on"].min().reindex(verdicts.index),
    )


def compare(changes):
    """Score each history as it is and as changed. Each row has `was_` columns for the former."""
    changes = list(changes)
    before = outcomes({history.name: history.records for history, _ in changes})
    stories = {f"{history.name} #{n}": records for n, (history, records) in enumerate(changes)}
    after = outcomes(stories).assign(records=pd.Series(stories))
    after = after.join(
        before.add_prefix("was_").reindex(after.index.str.split(" #").str[0]).set_axis(after.index)
    )
    assert after["was_urgency"].nunique() > 2
    return after


def assert_none(rows, is_broken):
    broken = rows[is_broken]
    shown = broken[["was_rules", "rules", "was_reason", "reason"]].head(3).to_dict("index")
    if len(broken):
        pytest.fail(
            f"{len(broken)} of {len(rows)}: {list(broken.index[:20])}\n{pformat(shown, width=400)}"
        )


def redated(record, day, **more):
    dataset, row = record
    return dataset, row | {name: ago(day) for name in TIMES if name in row} | more


def of_day(history, day):
    return [
        (dataset, row)
        for dataset, row in history.records
        if dataset != "work_orders" and ago(day) in map(row.get, TIMES)
    ]


def test_a_copy_confirms_clears_and_hides_nothing():
    def copies():
        for history in histories([name for name in MEASURED if name != "heat"]):
            for day, _ in history.visits:
                # On another visit's instant, the same place and test would be a correction.
                later = history.random.choice(
                    [n for n in range(day) if n not in dict(history.visits)]
                ).item()
                for days in ([day], [later], [5, 3]):
                    laboratory = history.random.choice(["", "A", "Z"])
                    copied = [
                        redated(one, n, laboratory=laboratory)
                        for n in days
                        for one in of_day(history, day)
                    ]
                    yield history, history.records + copied

    rows = compare(copies())
    assert_none(rows, rows["urgency"] < rows["was_urgency"])
    # A bad result under a new date may be the true one, and so asks for a sample; no more.
    assert_none(rows, rows["urgency"] > rows["was_urgency"].clip(lower=RESAMPLE))


def test_a_worse_result_a_bad_grade_or_a_trip_makes_nothing_milder():
    def worse():
        for history in histories():
            for day, times in ((19, 1.5), (2, 2), (history.visits[-1][0], 3)):
                added = history.visit(day, times * max(history.worst, 1))
                yield (
                    history,
                    history.records + [redated(one, day, laboratory="B") for one in added],
                )
            # After an E, a D of the same test is a better result.
            for letter in {None: "", "infrared": "E"}.get(history.kind.technique, "CDE"):
                day = int(
                    history.random.integers(0, 19 if history.name.startswith("infrared") else 400)
                )
                yield history, [*history.records, grade(day, history.kind.technique, letter)]
            day = int(history.random.integers(0, 1500))
            yield history, [*history.records, event(day, history.random.choice(TRIPS))]

    rows = compare(worse())
    assert_none(rows, rows["urgency"] < rows["was_urgency"])


def test_a_doubt_costs_only_its_value_and_hides_nothing_serious():
    def with_doubt(columns_of, least=0):
        for history in histories(OF_SAMPLES):
            for day in (day for day, worse in history.visits if worse >= least * history.worst):
                [(dataset, row)] = of_day(history, day)
                alert = doubted(dataset, day, columns_of(row))
                compartment = {"compartment": row.get("compartment", "main")}
                yield history, [*history.records, (alert[0], alert[1] | compartment)]

    rows = compare(with_doubt(lambda row: "n2_ppm colour"))
    assert_none(rows, rows["reason"] != rows["was_reason"])

    rows = compare(
        with_doubt(lambda row: " ".join(n for n in row if n not in (*TIMES, "compartment")), 1)
    )
    is_soon = rows["soonest"] <= pd.Timestamp(AS_OF) + pd.Timedelta(days=7)
    is_kept = (rows["urgency"] >= MAINTAIN) | ((rows["urgency"] == RESAMPLE) & is_soon)
    assert_none(rows, (rows["was_urgency"] >= MAINTAIN) & ~is_kept)


@pytest.mark.parametrize("slip", ["n2_ppm", "whole"])
def test_a_sample_in_percent_changes_no_fault(slip):
    def in_percent(history):
        if slip == "n2_ppm":
            return [(name, row | {"n2_ppm": 6.5}) for name, row in history.records]
        day = history.visits[-1][0]
        [(name, row)] = of_day(history, day)
        small = {key: ppm / 1e4 for key, ppm in row.items() if key.endswith("_ppm")}
        return [
            *history.records,
            (name, row | small | {"laboratory": "B"}),
            redated((name, row | small), 3),
        ]

    rows = compare(
        (one, in_percent(one)) for one in histories(["arc", "hot spot", "corona", "tap gas"])
    )
    assert_none(rows, rows["urgency"] < rows["was_urgency"])
    assert_none(rows, rows["urgency"] > rows["was_urgency"].clip(lower=RESAMPLE))


def test_a_result_that_did_not_measure_the_fault_does_not_clear_it():
    rows = compare(
        (one, one.records + [row for day in (18, 9, 1) for row in one.kind.other_test(day)])
        for one in histories()
    )
    assert_none(rows, (rows["urgency"] < rows["was_urgency"]) & (rows["was_urgency"] > WATCH))


def test_good_results_of_one_day_clear_no_confirmed_fault_nor_a_bad_result_of_that_day():
    def with_good_day(day_of):
        for history in histories(MEASURED, with_work=False):
            if history.visits[-1][1] == history.worst:
                day = day_of(history)
                good = [
                    (
                        dataset,
                        row
                        | {n: f"{row[n]} {hour}:00" for n in TIMES[:2] if n in row}
                        | {"laboratory": lab},
                    )
                    for hour, lab in ((10, "A"), (11, "A"), (12, "A"), (13, "B"))
                    for dataset, row in history.visit(day, 0)
                ]
                yield history, history.records + good

    rows = compare(with_good_day(lambda history: 2))
    assert_none(rows, rows["was_confirmed"] & (rows["urgency"] < RESAMPLE))
    rows = compare(with_good_day(lambda history: history.visits[-1][0]))
    assert_none(rows, rows["urgency"] < rows["was_urgency"])


def test_work_on_another_part_or_before_the_fault_repairs_nothing():
    def with_work():
        for history in histories():
            elsewhere = [work(5, "corrective", part) for part in ("cooling", "foundation", "other")]
            yield history, [*history.records, *elsewhere, work(4, "preventive", "main_tank")]
            before = [work(history.visits[0][0] + 1, *order) for order in history.kind.repair]
            yield (
                history,
                history.records + [one for one in before if one[1]["kind"] == "corrective"],
            )

    rows = compare(with_work())
    assert_none(rows, rows["reason"] != rows["was_reason"])


def test_an_expired_result_or_one_before_a_repair_confirms_nothing():
    def with_old_result():
        # Sulphur, a measured DP and what people saw need no confirming.
        for history in histories([n for n in MEASURED if n not in ("sulphur", "paper")]):
            day, worse = history.visits[-1][0], max(history.worst, 1)
            alone = history._replace(
                records=[
                    history.records[0],
                    gas(12, c2h2=None, c2h4=None, ch4=None, h2=None, co=None),
                    *history.visit(day, worse),
                ]
            )
            yield (
                alone,
                alone.records + alone.visit(day + alone.kind.valid_days + 2, worse / 2 + 0.5),
            )
            if alone.kind.repair:
                old = alone.visit(day + 150, worse) + alone.visit(day + 120, 1.1 * worse)
                yield (
                    alone,
                    alone.records + old + [work(day + 100, *one) for one in alone.kind.repair],
                )

    rows = compare(with_old_result())
    assert_none(rows, rows["confirmed"] & ~rows["was_confirmed"])


def test_files_order_and_laboratory_names_change_nothing():
    def delivered(history, split, laboratories):
        records = [history.records[n] for n in history.random.permutation(len(history.records))]
        return [
            (
                dataset,
                row
                | {"batch": split(history, row), "laboratory": history.random.choice(laboratories)},
            )
            for dataset, row in records
        ]

    def nightly(history, row):
        return (pd.Timestamp(row.get("sampled_at", AS_OF)) - pd.Timestamp(2020, 1, 1)).days // 200

    every = list(histories())
    first = outcomes({one.name: one.records for one in every})
    for split in (nightly, lambda history, row: history.random.integers(4)):
        again = outcomes({one.name: delivered(one, split, ["", "A", "Z"]) for one in every})
        pd.testing.assert_frame_equal(first, again)


def test_several_true_arcs_in_each_nights_file_are_not_taken_for_a_wrong_unit():
    def arc(size):
        days = ((400, 0.003), (30, 2 * size), (10, 3 * size))
        return [gas(day, ARC, times, more={"batch": -day}) for day, times in days]

    for count in (3, 9):
        found = outcomes({f"T{n}": arc(1 + n / 10) for n in range(count)})
        assert found["verdict"].tolist() == ["take out"] * count
