"""The methods that need no project."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from gridhealth._inputs import as_file, one_kind_of_error

if TYPE_CHECKING:
    import pandas as pd


def diagnose(frame: pd.DataFrame, **options: Any) -> pd.DataFrame:
    """Diagnose dissolved gas samples, as `gridhealth diagnose` does.

    `frame` has a column for each gas, under any header that the command knows, in ppm unless the
    header says otherwise. With ids and dates, each transformer's trend counts too. `options` are
    a source's reading keys, such as `map` and `date_order`.

    The result has the command's columns, and a row for each of the frame's, under its index.

    >>> import pandas as pd
    >>> gases = {"H2": [310], "CH4": [95], "C2H2": [48], "C2H4": [120], "C2H6": [22]}
    >>> diagnose(pd.DataFrame(gases))["fault"].tolist()
    ['D2']
    """
    from pipeline.config import Config, Source
    from pipeline.jobs.results.diagnose import diagnose_file

    with one_kind_of_error(), as_file(frame) as path:
        source = Source(dataset="chromatography", files="", **options)
        results = diagnose_file(Config(), path, source.read_options())
    by_row = results.set_index("source_row")
    if not by_row.index.is_unique:  # The options made several samples of a row.
        return results
    return by_row.reindex(range(1, len(frame) + 1)).reset_index().set_axis(frame.index)


def thermal_ageing(
    loading: pd.DataFrame,
    transformers: pd.DataFrame | Mapping[str, Any] | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Temperatures and paper ageing, with a row for each transformer and local day.

    `loading` has the columns of that dataset, and needs no id if it is of one transformer.
    `transformers` holds the nameplates: a frame like the registry, or one mapping for all.
    `settings` are the keys of the config's `[thermal]` section. `options` are the reading keys for
    `loading`; its `timezone` is also where the days begin.

    The result has the columns of `mart.thermal_ageing`. At rated load and 20 °C, plain kraft paper
    runs at 98 °C and ages at its normal rate (IEC 60076-7):

    >>> import pandas as pd
    >>> hours = pd.date_range("2024-01-01", periods=48, freq="h")
    >>> loading = pd.DataFrame({"measured_at": hours, "load_mva": 40, "ambient_c": 20})
    >>> rises = {"top_oil_rise_k": 52, "hot_spot_gradient_k": 26}
    >>> days = thermal_ageing(loading, {"rated_mva": 40, "thermal_class": 55, **rises})
    >>> days[["max_hot_spot_c", "ageing_factor"]].round(1)
       max_hot_spot_c  ageing_factor
    0            98.0            1.0
    1            98.0            1.0
    """
    import pandas as pd

    from pipeline.config import Config, Source
    from pipeline.jobs.results.ageing import ageing_of_files

    if not isinstance(transformers, pd.DataFrame):
        transformers = pd.DataFrame([{"provenance": "own", **(transformers or {})}])
    with one_kind_of_error(), as_file(loading) as readings, as_file(transformers) as nameplates:
        reading = Source(dataset="loading", files="", **options).read_options()
        chosen = {"timezone": reading.timezone or "UTC", "thermal": settings or {}}
        return ageing_of_files(Config.model_validate(chosen), readings, nameplates, reading)
