"""The series of gas diagnoses: a row for each sample."""

from collections.abc import Callable

import pandas as pd

from pipeline.config import Config
from pipeline.local_time import local_days
from pipeline.methods.standards.gas.diagnosis import MEMORY_DAYS, diagnose
from pipeline.methods.standards.gas.gases import GASES
from pipeline.methods.standards.gas.timeline import years_between

_AS_REPORTED = [
    *("transformer_id", "day", "sampled_at", "compartment", "laboratory"),
    *(f"{gas}_ppm" for gas in GASES),
    "below_detection",
]


def compute(
    stale: pd.DataFrame, query: Callable[..., pd.DataFrame], config: Config
) -> pd.DataFrame:
    samples = query(
        "scoring/gas_samples",
        ids=stale["transformer_id"].tolist(),
        from_days=stale["from_day"].dt.date.tolist(),
        memory_days=MEMORY_DAYS,
    )
    days = local_days(samples["sampled_at"], config.timezone)
    samples = samples.assign(
        day=days.astype("datetime64[us]"),
        age_years=years_between(samples["commissioned_on"].to_numpy("datetime64[D]"), days),
    )
    rows = samples[_AS_REPORTED].join(diagnose(samples, config.reliability.acetylene_noise_ppm))
    from_day = stale.set_index("transformer_id")["from_day"].reindex(rows["transformer_id"])
    return rows[rows["day"].to_numpy() >= from_day.to_numpy()]
