"""Reads EIA's ICE price workbooks, and plain tables of daily or monthly hub prices."""

from dataclasses import dataclass

import pandas as pd

from ingest.source import SourceError, SourceFile, WrongKindError
from ingest.spot_prices.hubs import hub_name
from ingest.tabular.sheets import open_sheets
from ingest.tabular.table import Table, find_table

_HUB = ("pricehub", "hub")
_PRICE = ("wtdavgpricemwh", "priceusdpermwh")
# A year's workbook spills a few days into its neighbours; a stray date must not change its year.
_SHARE_OF_ONE_YEAR = 0.9
_DAYS_OF_ONE_YEAR = 400


@dataclass(frozen=True)
class PriceFile:
    """`workbook` is the file's year, such as "2022", or its span, such as "2009-2013"."""

    workbook: str
    rows: pd.DataFrame
    notes: list[str]


def read_spot_prices(file: SourceFile, day_first: bool | None = None) -> PriceFile:
    """Every row that has a price. Doubtful ones are kept and flagged."""
    table = find_table(
        open_sheets(file), lambda keys: not (keys.isdisjoint(_HUB) or keys.isdisjoint(_PRICE))
    )
    if table is None:
        raise WrongKindError(
            file.name,
            "it has no header with a hub and a price",
            "Use one of EIA's ice_electric workbooks, or a table with the columns hub, "
            "price_usd_per_mwh, and date or month.",
        )
    is_from_eia = table.find(_PRICE[0]) is not None
    all_rows = _rows(table, False if is_from_eia else day_first)
    rows = all_rows.dropna(subset="price_usd_per_mwh")
    if rows.empty:
        raise SourceError(file.name, "no row has a price", "Download or save the file again.")

    impossible = (rows["delivery_start"] < rows["trade_date"]) | (
        rows["delivery_end"] < rows["delivery_start"]
    )
    is_zero = rows["price_usd_per_mwh"] == 0
    counts = {
        "Rows with no price, left out": len(all_rows) - len(rows),
        "Zero prices, flagged as gaps": is_zero.sum(),
        "Rows that deliver before they trade or end before they start, flagged": impossible.sum(),
    }
    workbook = _years_of(rows["trade_date"])
    rows = rows.assign(
        flag=impossible.map({True: "impossible_dates"}).astype("str").mask(is_zero, "zero_price"),
        workbook=workbook,
        entry=rows.groupby(["hub", "trade_date"]).cumcount() + 1,
    )
    notes = [f"{what}: {count}." for what, count in counts.items() if count]
    return PriceFile(workbook, rows, [*table.sheet.notes, *notes])


def _rows(table: Table, day_first: bool | None) -> pd.DataFrame:
    def days(column: int | None) -> pd.DatetimeIndex:
        if column is None:
            return pd.DatetimeIndex([pd.NaT] * len(table))
        return pd.DatetimeIndex([stamp.date() for stamp in table.stamps(column, day_first)])

    hub_at, traded_at = table.require(*_HUB), table.require("Trade date", "date", "month")
    hubs = table.texts(hub_at)
    table.refuse((hub is None for hub in hubs), hub_at, "is not a hub", "Fill in the hub's name.")
    traded, is_monthly = days(traded_at), traded_at == table.find("month")
    return pd.DataFrame(
        {
            "hub": [hub_name(hub or "") for hub in hubs],
            "trade_date": traded.to_period("M").to_timestamp() if is_monthly else traded,
            "delivery_start": days(table.find("Delivery start date", "delivery_start")),
            "delivery_end": days(table.find("Delivery end date", "delivery_end")),
            "price_usd_per_mwh": table.numbers(table.require(*_PRICE)),
            "volume_mwh": table.numbers(table.find("Daily volume MWh", "volume_mwh")),
            "is_monthly": is_monthly,
        }
    )


def _years_of(trade_dates: pd.Series) -> str:
    shares = trade_dates.dt.year.value_counts(normalize=True).sort_index(ascending=False)
    span_days = (trade_dates.max() - trade_dates.min()).days
    if shares.max() >= _SHARE_OF_ONE_YEAR or span_days <= _DAYS_OF_ONE_YEAR:
        return str(shares.idxmax())
    return f"{shares.index.min()}-{shares.index.max()}"
