"""Reads EIA-861's operational data: where a utility's energy came from, and where it went."""

import re

import pandas as pd

from ingest.eia861.filers import dollars
from ingest.tabular.table import Table

_QUANTITIES = {
    "summer_peak_mw": ("Summer Peak Demand",),
    "winter_peak_mw": ("Winter Peak Demand",),
    "net_generation_mwh": ("Net Generation",),
    "purchases_mwh": ("Wholesale Power Purchases",),
    "net_exchange_mwh": ("Net Power Exchanged",),
    "net_wheeled_mwh": ("Net Wheeled Power",),
    "wheeling_losses_mwh": ("Transmission by Other Losses",),
    "total_sources_mwh": ("Total Sources",),
    "retail_sales_mwh": ("Retail Sales", "Sales to Ultimate Customers"),
    "resale_mwh": ("Sales for Resale",),
    "free_of_charge_mwh": ("Furnished without Charge",),
    "own_use_mwh": ("Consumed by Respondent without Charge",),
    "losses_mwh": ("Total Energy Losses",),
    "total_disposition_mwh": ("Total Disposition",),
}
_REVENUES = {
    "retail_revenue_usd": ("From Retail Sales", "From Sales to Ultimate Customers"),
    "resale_revenue_usd": ("From Sales for Resale",),
    "total_revenue_usd": ("Total",),
}
# How the rows above the header state the unit that ends a column's name.
_UNITS = {"mw": r"megawatts", "mwh": r"megawatt\W*hours", "usd": r"thousands?\W*dollars"}


def read_operations(table: Table, filers: pd.DataFrame) -> pd.DataFrame:
    """A column that a year does not have is null."""
    above = table.sheet.text_above(table.header_row).lower()
    columns = {name: table.find(*headers) for name, headers in (_QUANTITIES | _REVENUES).items()}
    for name, column in columns.items():
        if column is not None and not re.search(_UNITS[name.rpartition("_")[2]], above):
            raise table.header_error(
                f'the rows above this header do not state the unit of "{table.headers[column]}"',
                "Keep EIA's three header rows, which hold the units.",
            )
    return filers.assign(
        nerc_region=table.texts(table.find("NERC Region")),
        **{name: table.numbers(columns[name]) for name in _QUANTITIES},
        **{name: dollars(table, columns[name]) for name in _REVENUES},
    )
