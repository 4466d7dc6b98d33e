"""Synthetic histories, model-labelled with the verdict that the manual's rules give them."""

from collections import defaultdict
from datetime import date, timedelta

import pandas as pd

from benchmarks.accuracy import in_memory
from pipeline.config import Config
from pipeline.datasets import DATASETS, Kind
from pipeline.quality.alerts import samples
from pipeline.words import mart_columns

AS_OF = date(2026, 6, 30)
CLEAN = {"h2": 12, "ch4": 8, "c2h2": 0, "c2h4": 4, "c2h6": 6, "co": 250, "co2": 2400}
SWITCHING = {"h2": 2000, "ch4": 300, "c2h2": 3000, "c2h4": 400, "c2h6": 80}
ARC = {"h2": 400, "ch4": 90, "c2h2": 120, "c2h4": 110, "c2h6": 15}
HOT = {"h2": 70, "ch4": 190, "c2h4": 330, "c2h6": 60}
CORONA = {"h2": 900, "ch4": 60, "c2h6": 3}
COKING = {"ch4": 1500, "c2h4": 5000, "c2h6": 600}


def ago(days):
    return str(AS_OF - timedelta(days=days))


def gas(days, fault=None, times=1.0, usual=CLEAN, more=None, **ppm):
    """The usual gas, plus a fault's; a trace of CO2 tells it from a copy."""
    levels = {name: level + times * (fault or {}).get(name, 0) for name, level in usual.items()}
    levels = levels | {"co2": levels.get("co2", 900) + days % 97} | ppm
    row = {f"{name}_ppm": level for name, level in levels.items()}
    return "chromatography", {"sampled_at": ago(days)} | row | (more or {})


def copy(days, record):
    return record[0], record[1] | {"sampled_at": ago(days)}


def switch(days, fault=None, times=1.0, **ppm):
    return gas(days, fault, times, SWITCHING, {"compartment": "tap_changer"}, **ppm)


def oil(days, **results):
    return "oil_tests", {"sampled_at": ago(days)} | results


def work(days, kind, component=None):
    return "work_orders", {"closed_at": ago(days), "kind": kind, "component": component}


def reading(days, test, value, reference=None, point="H1", **more):
    row = {"test": test, "value": value, "reference_value": reference, "point": point}
    return "electrical_tests", {"tested_at": ago(days)} | row | more


def grade(days, technique, letter):
    return "grades", {"graded_at": ago(days), "technique": technique, "grade": letter}


def seen(days, item, finding):
    return "inspections", {"inspected_at": ago(days), "item": item, "finding": finding}


def event(days, kind, hour=12, **more):
    return "events", {"occurred_at": f"{ago(days)} {hour:02}:00", "kind": kind} | more


def outage(days, ended=None, cause=None, kind="forced"):
    row = {"started_at": f"{ago(days)} 12:00", "kind": kind, "cause_text": cause}
    return "outages", row | {"ended_at": None if ended is None else f"{ago(ended)} 15:00"}


def decision(days, word, until=None, **more):
    row = {"decided_at": ago(days), "decision": word, "decided_by": "Desk", "reason": "Why not"}
    return "decisions", row | {"until": None if until is None else ago(until)} | more


def nameplate(**columns):
    return "transformers", columns


def heat(days, **readings):
    return "hot_days", {"day": ago(days)} | readings


def doubted(dataset, days, columns, laboratory=None):
    row = {"dataset": dataset, "compartment": "main", "column_names": columns}
    words = {"reason": "Odd", "reason_pt": "Ímpar", "laboratory": laboratory}
    return "doubted_samples", row | {"sampled_at": ago(days)} | words


def score(stories, scores=("verdict",), as_of=AS_OF, **config):
    """The tables, from each transformer's list of records, after the checks for wrong values.

    A record's `batch` says which file it came in. By default all came in one.
    """
    datasets = defaultdict(list)
    for name, records in stories.items():
        plate = {"transformer_id": name, "commissioned_on": "1998-01-01", "hv_kv": 138}
        for dataset, row in records:
            if dataset == "transformers":
                plate |= row
            else:
                datasets[dataset].append(row | {"transformer_id": name, "asset_id": name})
        datasets["transformers"].append(plate)
    for dataset in ("chromatography", "oil_tests"):
        datasets["doubted_samples"] += alerts(dataset, datasets[dataset], datasets["work_orders"])
    return in_memory.score(as_of, Config(**config), scores, **datasets)


def alerts(dataset, records, orders):
    """Yield the rows of `scoring/doubted_samples` that loading these samples would leave."""
    results = [column.name for column in DATASETS[dataset].columns if column.kind is Kind.NUMBER]
    results = [name for name in results if name != "oil_temperature_c"]
    treated = defaultdict(list)
    for order in orders:
        if order["kind"] == "oil_treatment":
            treated[order["transformer_id"]].append(order["closed_at"])
    key = ["transformer_id", "sampled_at", "compartment", "laboratory"]
    rows = pd.DataFrame(records, columns=[*key, "batch", *results], dtype=object)
    rows = rows.fillna({"compartment": "main", "laboratory": "", "batch": 0})
    rows = rows.astype(dict.fromkeys(results, float)).sort_values(key, ignore_index=True)
    oils = [
        f"{name} {compartment} {sum(day <= at for day in treated[name])}"
        for name, at, compartment, _ in rows[key].to_numpy()
    ]
    rows = rows.assign(
        series=pd.factorize(pd.Series(oils, dtype="str"))[0],
        observed_at=pd.to_datetime(rows["sampled_at"], utc=True, format="mixed"),
        batch_id=rows["batch"].astype(int),
        is_accepted=False,
    )
    for doubt in samples.wrong_values(rows, rows[:0], results, set(rows["batch_id"])):
        about = {"dataset": dataset, "column_names": " ".join(doubt.columns)}
        for sample in doubt.records[key].to_dict("records"):
            yield sample | about | mart_columns(reason=doubt.looks_like)
