"""A year of hourly readings, and the same with one more day, beside psql, pandas and dlt."""

import os
import statistics
import sys
from contextlib import closing
from pathlib import Path

from benchmarks import harness
from pipeline.warehouse.connection import Warehouse
from pipeline.warehouse.server import programs

ROUNDS = 3
_PEER_TABLE = """
    DROP TABLE IF EXISTS peer;
    DROP SCHEMA IF EXISTS dlt_peer, dlt_peer_staging CASCADE;
    CREATE TABLE peer (
        transformer_id text, measured_at timestamptz, load_mva float8, ambient_c float8,
        top_oil_c float8, PRIMARY KEY (transformer_id, measured_at)
    )
"""


def _round(with_pandas: bool) -> dict[str, float]:
    with harness.running_project() as (root, warehouse):
        harness.write_records(root, harness.USUAL_UNITS)
        harness.write_loading(harness.USUAL_UNITS, 365, file := root / "year.csv", root / "day.csv")
        harness.gridhealth(root, "load", "transformers", root / "inbox/transformers/synthetic.csv")
        ours = harness.gridhealth(root, "load", "loading", file)
        rows = _count(warehouse, "core.loading")
        figures = {"rows": rows, "seconds": ours.seconds, "peak_mb": ours.peak_mb}
        for peer in ("psql", *(["pandas"] if with_pandas else []), "dlt"):
            with warehouse.transaction() as transaction:
                transaction.execute(_PEER_TABLE)
            figures[f"{peer}_seconds"] = _time_peer(warehouse, peer, file)
            assert _count(warehouse, "dlt_peer.loading" if peer == "dlt" else "peer") == rows

        with file.open("ab") as year:
            year.write((root / "day.csv").read_bytes().partition(b"\n")[2])
        _settle(warehouse)
        again = harness.gridhealth(root, "load", "loading", file)
        figures |= {"again_seconds": again.seconds, "again_peak_mb": again.peak_mb}
        figures["dlt_again_seconds"] = _time_peer(warehouse, "dlt", file)
        assert _count(warehouse, "dlt_peer.loading") == _count(warehouse, "core.loading") > rows
    return figures


def _settle(warehouse: Warehouse) -> None:
    """So that no loader pays for what the one before left to do."""
    with closing(warehouse.connect()) as connection:
        connection.autocommit = True
        for statement in ("VACUUM ANALYZE", "CHECKPOINT"):
            connection.cursor().execute(statement)


def _time_peer(warehouse: Warehouse, peer: str, file: Path) -> float:
    _settle(warehouse)
    if peer == "psql":
        copy = rf"\copy peer FROM '{file}' (FORMAT csv, HEADER)"
        return harness.timed(programs.bundled("psql"), "-X", "-c", copy, warehouse.url).seconds
    os.environ["PEER_URL"] = warehouse.url
    return harness.timed(sys.executable, "-m", "benchmarks.peers", peer, file).seconds


def _count(warehouse: Warehouse, table: str) -> int:
    with warehouse.transaction() as transaction:
        return transaction.value(f"SELECT count(*) FROM {table}")


def measure() -> dict[str, float]:
    """Medians of a few rounds. pandas takes minutes, so it runs once."""
    rounds = [_round(with_pandas=number == 0) for number in range(ROUNDS)]
    figures = {name: statistics.median(r[name] for r in rounds if name in r) for name in rounds[0]}
    return figures | {
        "times_psql": figures["seconds"] / figures["psql_seconds"],
        "times_dlt": figures["seconds"] / figures["dlt_seconds"],
        "times_faster_than_pandas": figures["pandas_seconds"] / figures["seconds"],
    }
