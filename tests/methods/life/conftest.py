from datetime import date

import pandas as pd
import pytest

from benchmarks.accuracy.life import NO_GAS_FAULTS, NO_LOADING
from pipeline.methods.condition.evidence import grade_fleet
from pipeline.methods.condition.settings import ConditionSettings
from pipeline.methods.life.assessment import assess
from pipeline.methods.life.settings import LifeSettings
from tests.support import snapshot


@pytest.fixture
def assessed():
    """Assess rows given in memory on the last day of 2025; `loading` holds units' totals.

    `gas_faults` holds rows of a unit, its fault and whether that is active.
    """

    def run(settings=None, loading=(), gas_faults=(), **datasets):
        known, validity = snapshot("2025-12-31", **datasets).__getitem__, ConditionSettings()
        as_of = date(2025, 12, 31)
        totals = pd.DataFrame(loading, columns=NO_LOADING.columns).astype(NO_LOADING.dtypes)
        evidence = grade_fleet(known, as_of, "UTC", validity)
        faults = pd.DataFrame(gas_faults, columns=NO_GAS_FAULTS.columns[:3])
        faults = faults.assign(ieee_status=3, rising_gases="h2")
        life = LifeSettings(**settings or {})
        return assess(as_of, known, evidence, totals, faults, life, validity, 180e3)

    return run
