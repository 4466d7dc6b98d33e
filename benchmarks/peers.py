"""Other ways to load a loading file, each run as a whole process.

python -m benchmarks.peers pandas|dlt FILE, with the database's URL in PEER_URL.
"""

import os
import sys
import tempfile


def with_pandas(path: str, url: str) -> None:
    """read_csv, the same suite, to_sql."""
    import pandas as pd
    import sqlalchemy

    from pipeline.datasets import DATASETS
    from pipeline.quality.gate import validator

    rows = pd.read_csv(path, parse_dates=["measured_at"])
    rejected = validator.validate(DATASETS["loading"], rows).reasons.index
    engine = sqlalchemy.create_engine(url.replace("postgresql:", "postgresql+psycopg2:", 1))
    rows.drop(rejected).to_sql("peer", engine, if_exists="append", index=False, chunksize=100_000)


def with_dlt(path: str, url: str) -> None:
    """Its fastest merge: Arrow in, Parquet between, ADBC out. It validates nothing."""
    os.environ["RUNTIME__DLTHUB_TELEMETRY"] = "false"
    import dlt
    import pyarrow.csv

    with tempfile.TemporaryDirectory() as scratch:
        destination = dlt.destinations.postgres(url)
        dlt.pipeline("peer", scratch, destination=destination, dataset_name="dlt_peer").run(
            pyarrow.csv.read_csv(path),
            table_name="loading",
            write_disposition="merge",
            primary_key=("transformer_id", "measured_at"),
            loader_file_format="parquet",
        )


if __name__ == "__main__":
    {"pandas": with_pandas, "dlt": with_dlt}[sys.argv[1]](sys.argv[2], os.environ["PEER_URL"])
