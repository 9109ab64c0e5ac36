"""Monthly hub prices, under the calendar rule and under the published one."""

from datetime import date

import pandas as pd
from pandera.pandas import DataFrameModel, Field

from transforms.sql import run_sql


class SpotPricesMonthly(DataFrameModel):
    """Mean price of each hub's trades in each month, without exact repeats and zero prices."""

    year: int = Field(description="Year of the trades")
    month: int = Field(ge=1, le=12, description="Month of the trades; January is 1")
    month_start: date = Field(description="First day of the month")
    hub: str = Field(description="The hub, by the name that it has had since April 2014")
    price_usd_per_mwh: float = Field(description="Simple mean of the daily prices [USD/MWh]")
    trade_days: pd.Int64Dtype = Field(
        ge=1, le=31, nullable=True, description="Days with a trade; null for a given monthly price"
    )

    class Config:
        name = "marts.spot_prices_monthly"
        unique = ("year", "month", "hub")


def calendar_months(prices: pd.DataFrame) -> pd.DataFrame:
    """True trade months, across workbooks."""
    return run_sql("calendar_months.sql", prices=prices)


def published_months(workbook: pd.DataFrame) -> pd.DataFrame:
    """Every row of one year's workbook by its month's number, even a row of another year."""
    return run_sql("published_months.sql", workbook=workbook)
