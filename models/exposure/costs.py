"""Replacement prices and supplemental costs. The arithmetic is in the SQL files beside this."""

import calendar
from importlib.resources import files
from typing import NamedTuple

import duckdb
import pandas as pd

from models.errors import ModelError
from models.exposure.parameters import Exposure

MONTHS = range(1, 13)


class Costs(NamedTuple):
    monthly: pd.DataFrame
    yearly: pd.DataFrame
    by_trace: pd.DataFrame
    summary: pd.DataFrame


def replacement_prices(hub_prices: pd.DataFrame, exposure: Exposure) -> pd.DataFrame:
    """Each month's mean over the hubs present, with the uplift.

    `hub_prices` holds one year's `month`, `hub` and `price_usd_per_mwh`.
    """
    with _connect(hub_prices=hub_prices) as sql:
        values = {"hubs": exposure.hubs, "uplift": exposure.uplift}
        prices = sql.execute(_query("prices.sql"), values).df()
    if missing := sorted(set(MONTHS) - set(prices["month"])):
        raise ModelError(
            f"None of the hubs ({', '.join(exposure.hubs)}) has a price in "
            f"{', '.join(calendar.month_name[month] for month in missing)} of the price year. "
            "Add its prices under [sources.spot_prices], or change price_year or hubs."
        )
    return prices


def supplemental_costs(generation: pd.DataFrame, prices: pd.DataFrame, exposure: Exposure) -> Costs:
    """Costs of one ensemble, from `facility`, `trace`, `month_start` and `generation_mwh`."""
    contracts = pd.DataFrame(
        {
            "facility": name,
            "month": month,
            "allocation_mwh": float(mwh),
            "allocation_is_estimate": exposure.allocation_is_estimate(name),
            "wapa_usd_per_mwh": exposure.wapa_usd_per_mwh.get(name, float("nan")),
        }
        for name in dict.fromkeys(exposure.facilities)
        for month, mwh in zip(MONTHS, exposure.monthly_allocation_mwh(name), strict=True)
    )
    with _connect(generation=generation, prices=prices, contracts=contracts) as sql:
        sql.execute(_query("costs.sql"))
        return Costs(*(sql.table(name).df() for name in Costs._fields))


def _connect(**frames: pd.DataFrame) -> duckdb.DuckDBPyConnection:
    # One thread sums in one order, so equal input gives equal bits and no needless release.
    connection = duckdb.connect(config={"threads": 1})
    for name, frame in frames.items():
        connection.register(name, frame)
    return connection


def _query(name: str) -> str:
    return files("models.exposure").joinpath(name).read_text(encoding="utf-8")
