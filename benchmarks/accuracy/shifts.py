"""How often a laboratory's shift is found where there is none, and where one was planted.

Run with `python -m benchmarks.accuracy.shifts [FOLDER OF THIRD-PARTY FILES]`.
"""

import argparse
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import harness
from benchmarks.accuracy import in_memory
from pipeline.config import Config
from pipeline.demo import fleet

_FACTOR, _TRIES = 1.67, 40


def shifts(samples: pd.DataFrame, as_of: date, **more: pd.DataFrame) -> pd.DataFrame:
    given = {"transformers": samples[["transformer_id"]].drop_duplicates()} | more
    tables = in_memory.score(as_of, Config(), ("verdict",), chromatography=samples, **given)
    return tables["laboratory_shift"]


def real(path: Path) -> None:
    samples = pd.read_csv(path, dtype={"transformer_id": "str"}).sort_values("sampled_at")
    samples = samples.rename(columns=lambda name: name if "_" in name else f"{name}_ppm")
    months = pd.date_range("2007-01-01", "2010-12-31", freq="ME").date
    found = sum(len(shifts(samples, day)) > 0 for day in months)
    print(f"Real, on their own dates: a shift on {found} of {len(months)} month-ends")
    is_second = samples.duplicated("transformer_id")
    campaigns = samples.assign(sampled_at=np.where(is_second, "2020-07-01", "2020-01-01"))
    ids, random = samples["transformer_id"][is_second].to_numpy(), np.random.default_rng(0)
    for size in (20, 40, 127):
        false = caught = 0
        for _ in range(_TRIES):
            own = campaigns["transformer_id"].isin(random.choice(ids, size, replace=False))
            planted = campaigns["ch4_ppm"] * np.where(is_second, _FACTOR, 1)
            false += len(shifts(campaigns[own], date(2020, 8, 1))) > 0
            found = shifts(campaigns.assign(ch4_ppm=planted)[own], date(2020, 8, 1))
            caught += "ch4_ppm" in set(found["quantity"])
        print(f"Real, {_TRIES} draws of {size}: {false} with a shift; {caught} with one planted")


def synthetic() -> None:
    records = fleet.generate(harness.USUAL_UNITS, today=harness.LAST_DAY, loading_days=0)
    others = {name: records[name] for name in ("transformers", "oil_tests", "work_orders")}
    found = shifts(records["chromatography"], harness.LAST_DAY, **others)
    print(f"The demo's synthetic fleet: {len(found)} shifts")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("../shared/real"))
    synthetic()
    real(parser.parse_args().folder / "gas_normal_units.csv")
