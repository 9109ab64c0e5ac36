"""Reads EIA-861's sales table and its short form, both by their headers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ingest.eia861.tables import Sales
from ingest.source import SourceError, SourceFile, WrongKindError
from ingest.tabular.sheets import Sheet, open_sheets
from ingest.tabular.table import Table, find_table, key_of

USD_PER_THOUSAND = 1000
TERRITORIES = ("AS", "GU", "MP", "PR", "VI")
CLASSES = ("residential", "commercial", "industrial", "transportation", "other", "total")

# For each measure, its header and the spellings of the unit below it.
_MEASURES = {
    "revenues": ("thousanddollars", "thousandsdollars"),
    "sales": ("megawatthours",),
    "customers": ("count",),
}
_SHORT_MEASURES = (
    ("Total Revenue (Thousand Dollars)", "Total Revenue (Thousands Dollars)", "Total Revenue"),
    ("Total Sales (MWh)", "Total Sales (Megawatthours)", "Total Sales"),
    ("Total Customers",),
)
# These repeat what the sales table holds, under much the same headers.
_OTHER_TABLES = ("decoupled", "deliverycompanies", "customersited")
_ROW_KEY = ["utility_id", "state", "part", "balancing_authority"]


@dataclass(frozen=True)
class Filings:
    """One year of one form."""

    year: int
    form: str
    rows: pd.DataFrame
    notes: tuple[str, ...]


def read_eia861(file: SourceFile) -> Filings:
    """A row for each filing and customer class, with revenue in dollars."""
    sheets = open_sheets(file)
    tables = [table for sheet in sheets if (table := _filings_table(sheet))]
    if not tables or _is_delivery_only(tables[0]):
        is_from_eia = find_table(sheets, lambda keys: "utilitynumber" in keys) is not None
        raise (SourceError if is_from_eia else WrongKindError)(
            file.name,
            "it holds no rows of EIA-861's sales table or of its short form",
            "Name the Sales_Ult_Cust and Short_Form workbooks only. The customer-sited and "
            "delivery company tables look alike, but would count sales twice.",
        )
    rows = pd.concat([_read_table(table) for table in tables], ignore_index=True)
    kinds = rows[["year", "form"]].drop_duplicates().to_numpy()
    if len(kinds) > 1:
        found = ", ".join(f"{year} {form} form" for year, form in kinds)
        raise SourceError(file.name, f"it mixes {found}", "Keep one year of one form in a file.")
    rows["entry"] = rows.groupby([*_ROW_KEY, "customer_class"], dropna=False).cumcount() + 1
    year, form = kinds[0]
    return Filings(int(year), form, rows[list(Sales.to_schema().columns)], sheets[0].notes)


def _filings_table(sheet: Sheet) -> Table | None:
    if key_of(sheet.title) in _OTHER_TABLES:
        return None
    return find_table(
        [sheet],
        lambda keys: "utilitynumber" in keys and not keys.isdisjoint({"part", "totalcustomers"}),
    )


def _is_delivery_only(table: Table) -> bool:
    """The delivery companies' table, saved as CSV or under another sheet name."""
    return set(table.texts(table.find("Part"))) == {"C"}


def _read_table(table: Table) -> pd.DataFrame:
    is_long = table.find("Part") is not None
    filers = _filers(table).assign(form="long" if is_long else "short")
    if is_long:
        columns = _class_columns(table)
    else:
        columns = {"total": [table.require(*names) for names in _SHORT_MEASURES]}
    return pd.concat(
        filers.assign(
            customer_class=name,
            revenue_usd=(table.numbers(revenue) * USD_PER_THOUSAND).round(2),
            sales_mwh=table.numbers(sales),
            customers=_whole_numbers(table, customers),
        )
        for name, (revenue, sales, customers) in columns.items()
    )


def _filers(table: Table) -> pd.DataFrame:
    year_at, state_at = table.require("Data Year"), table.require("State")
    years = _whole_numbers(table, year_at)
    table.refuse(years.isna(), year_at, "is not a year", "Correct the cell.")
    states = pd.Series(table.texts(state_at), dtype="str").str.upper()
    table.refuse(
        ~states.str.fullmatch("[A-Z]{2}"), state_at, "is not a state's code", "Write it as AK."
    )
    # A short form's filer sells and delivers, which is part A.
    parts = pd.Series("A", index=states.index)
    if (part_at := table.find("Part")) is not None:
        parts = pd.Series(table.texts(part_at), dtype="str").str.upper()
        table.refuse(~parts.isin(list("ABCD")), part_at, "is not a part", "Write A, B, C or D.")
    return pd.DataFrame(
        {
            "year": years.astype(int),
            "utility_id": _whole_numbers(table, table.require("Utility Number")),
            "utility_name": table.texts(table.find("Utility Name")),
            "state": states,
            "is_territory": states.isin(TERRITORIES) | (key_of(table.sheet.title) == "territories"),
            "part": parts,
            "ownership": table.texts(table.find("Ownership")),
            "balancing_authority": table.texts(table.find("BA Code")),
        }
    )


def _class_columns(table: Table) -> dict[str, list[int]]:
    """Each class's revenue, sales and customers columns, from the two rows above the header."""
    above = table.sheet.rows[max(table.header_row - 2, 0) : table.header_row]
    found: dict[tuple[str, str], int] = {}
    sector = ""
    for column, (merged, measure) in enumerate(
        zip(*above, strict=False) if len(above) == 2 else ()
    ):
        sector = key_of(merged) or sector
        if sector in CLASSES and (units := _MEASURES.get(key_of(measure))):
            if key_of(table.headers[column]) not in units:
                raise table.header_error(
                    f'{sector} {key_of(measure)} are in "{table.headers[column]}"',
                    "wattshed reads EIA's units: Thousand Dollars, Megawatthours and Count.",
                )
            if found.setdefault((sector, key_of(measure)), column) != column:
                problem = f"two columns hold {sector} {key_of(measure)}"
                raise table.header_error(problem, "Keep each sector's columns under its name.")
    classes = dict.fromkeys([*(name for name, _ in found), "total"])
    if absent := [f"{c} {m}" for c in classes for m in _MEASURES if (c, m) not in found]:
        raise table.header_error(
            f"the two rows above this header name no column of {absent[0]}",
            "Keep EIA's three header rows: sector, measure, and unit.",
        )
    return {name: [found[name, measure] for measure in _MEASURES] for name in classes}


def _whole_numbers(table: Table, column: int) -> pd.Series:
    numbers = table.numbers(column)
    wrong = (np.nan_to_num(numbers) % 1 != 0) | (np.abs(numbers) > 1e15)
    table.refuse(wrong, column, "is not a whole number", "Correct the cell.")
    return pd.Series(numbers).astype("Int64")
