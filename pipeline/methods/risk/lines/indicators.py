"""Outage indicators by asset, substation and year."""

import numpy as np
import pandas as pd

from pipeline.local_time import midnights
from pipeline.methods.risk.lines.fit import DAYS_A_YEAR
from pipeline.methods.risk.lines.outages import MINUTE, in_days
from pipeline.methods.risk.settings import GridSettings


def outage_indicators(
    assets: pd.DataFrame,
    log: pd.DataFrame,
    start: pd.Series,
    stop: pd.Series,
    timezone: str,
    settings: GridSettings,
) -> pd.DataFrame:
    """A row for each year in which an asset of `start` was observed, with outages or not.

    `assets` has asset_id, substation, provenance and length_km; `log` is a `timeline`; `start` and
    `stop` bound each asset's observation, in days since 1970.
    """
    years, edges = _years(np.r_[start, stop, log["began"].clip(lower=start.min())], timezone)
    assets = assets.set_index("asset_id").loc[start.index]
    sums = _by_asset_and_year(log, start, stop.to_numpy(), edges, settings.sustained_minutes)

    of_row = assets.take(np.repeat(np.arange(len(assets)), len(years)))
    length_km = of_row["length_km"].where(of_row["length_km"] > 0, 0).to_numpy()
    sums["line_outages"] = sums["forced_outages"] * (length_km > 0)
    sums["km_days"] = sums["observed_days"] * length_km
    sums["is_synthetic"] = (of_row["provenance"] == "synthetic").to_numpy()
    sums["is_own"] = (of_row["provenance"] == "own").to_numpy()
    sums["year"] = np.tile(years, len(assets))
    is_seen = sums[["observed_days", "forced_outages", "planned_outages"]].any(axis=1)

    names = {"asset": of_row.index, "substation": of_row["substation"].array, "system": "all"}
    totals = pd.concat(
        sums.assign(name=name)[is_seen]
        .groupby(["name", "year"], as_index=False)
        .sum()
        .assign(scope=scope)
        for scope, name in names.items()
    ).reset_index(drop=True)
    return _ratios(totals, settings)


def _years(days: np.ndarray, timezone: str) -> tuple[np.ndarray, np.ndarray]:
    """Years that cover `days`, and the instants that bound them."""
    span = [days.min() - 1, days.max() + 1] if len(days) else [0, 0]
    first, last = pd.to_datetime(span, unit="D").year
    years = np.arange(first, last + 2)
    edges = midnights(pd.to_datetime([f"{year}-01-01" for year in years]), timezone)
    return years[:-1], np.asarray(in_days(edges))


def _by_asset_and_year(
    log: pd.DataFrame, start: pd.Series, stop: np.ndarray, edges: np.ndarray, sustained: float
) -> pd.DataFrame:
    """What adds up, for every asset and year in turn. An event counts in the year it began."""
    years = len(edges) - 1
    asset = start.index.get_indexer(log["asset_id"])

    def within_years(since: np.ndarray, until: np.ndarray) -> np.ndarray:
        return (
            np.minimum(until[:, None], edges[1:]) - np.maximum(since[:, None], edges[:-1])
        ).clip(0)

    down = np.zeros((len(start), years))
    down_to = np.minimum(log["down_to"].to_numpy(), stop[asset])
    np.add.at(down, asset, within_years(log["down_from"].to_numpy(), down_to))

    cell = asset * years + np.searchsorted(edges, log["began"], side="right") - 1
    log = log.assign(cell=cell)

    def by_cell(rows: pd.DataFrame) -> pd.DataFrame:
        return (
            rows.astype(float).groupby(rows["cell"]).sum().reindex(range(down.size), fill_value=0)
        )

    observed = log[log["began"] >= start.to_numpy()[asset]]
    sums = [by_cell(_events(log)), by_cell(_interruptions(observed, sustained))]
    return (
        pd.concat(sums, axis=1)
        .drop(columns="cell")
        .reset_index(drop=True)
        .assign(down_days=down.ravel(), observed_days=within_years(start.to_numpy(), stop).ravel())
    )


def _events(log: pd.DataFrame) -> pd.DataFrame:
    """What each event adds to its `cell`. An asset is out once, however its rows overlap."""
    events = log.assign(has_no_end=log["ended_at"].isna()).groupby("event")
    first = events[["cell", "began", "is_forced", "is_new"]].first()
    greatest = events[["back", "has_no_end", "end_is_lost"]].max()
    is_repaired = first["is_forced"] & ~greatest["has_no_end"]
    return first[["cell"]].assign(
        forced_outages=first["is_forced"],
        planned_outages=~first["is_forced"],
        outages_without_end=greatest["has_no_end"],
        ends_lost=greatest["end_is_lost"],
        repairs=is_repaired,
        repair_days=(greatest["back"] - first["began"]) * is_repaired,
    )[first["is_new"]]


def _interruptions(log: pd.DataFrame, sustained_minutes: float) -> pd.DataFrame:
    """What each sustained row adds to DEC and FEC: its own customers, for its own time.

    Rows of one feeder that overlap are different customers, as the steps of a restoration are.
    """
    days, customers = log["back"] - log["began"], log["customers"].astype(float)
    is_sustained = (days.round(9) >= round(sustained_minutes * MINUTE, 9)) | log["ended_at"].isna()
    return log[["cell"]].assign(
        sustained=True,
        with_customers=customers.notna(),
        customers=customers,
        customer_days=customers * days,
        customer_ends_lost=log["end_is_lost"],
    )[is_sustained]


def _ratios(totals: pd.DataFrame, settings: GridSettings) -> pd.DataFrame:
    def positive(name: str) -> pd.Series:
        return totals[name].where(totals[name] > 0)

    own_customers = totals["name"].map(settings.substation_customers).astype(float)
    served = own_customers.where(
        totals["scope"] == "substation", settings.customers_served or np.nan
    )
    # With no outage the indicators are zero; with outages whose customers are all blank, unknown.
    divisor = served.where((totals["with_customers"] > 0) | (totals["sustained"] == 0))
    counts = totals[["forced_outages", "planned_outages", "outages_without_end"]].astype(int)
    availability = 1 - totals["down_days"] / positive("observed_days")
    return (
        totals[["scope", "name", "year"]]
        .join(counts)
        .assign(
            rate_per_100km_year=totals["line_outages"] * 100 * DAYS_A_YEAR / positive("km_days"),
            mean_time_to_repair_hours=24 * totals["repair_days"] / positive("repairs"),
            availability=availability.clip(lower=0).where(totals["ends_lost"] == 0),
            customers_served=served.astype("Int64"),
            customers_known_share=totals["with_customers"] / positive("sustained"),
            dec_hours=(24 * totals["customer_days"] / divisor).where(
                totals["customer_ends_lost"] == 0
            ),
            fec=totals["customers"] / divisor,
            provenance=np.select(
                [totals["is_synthetic"] > 0, totals["is_own"] > 0],
                ["synthetic", "own"],
                "published",
            ),
        )
    )
