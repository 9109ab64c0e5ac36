import pandas as pd
import pytest

from ingest.eia861.reader import read_eia861
from ingest.source import SourceError
from tests.samples import SALES_HEADER, filing, short_form, workbook

TOWN = filing(7, "A", 150.5, 1000, 90)


def test_sales_come_by_class_in_dollars_from_states_and_territories_alone(write):
    book = workbook(
        States=[*SALES_HEADER, TOWN, filing(None, "B", ".", 5, ""), ["To sum a state, add parts."]],
        Territories=[*SALES_HEADER, filing(8, "A", 1, 2, 3, state="GU")],
        Decoupled=[*SALES_HEADER, TOWN],
    )
    filings = read_eia861(write(book))
    totals = filings.rows[filings.rows["customer_class"] == "total"]
    assert (filings.year, filings.form, len(filings.rows)) == (2023, "long", 6)
    assert totals["revenue_usd"].tolist() == pytest.approx(
        [150_500, float("nan"), 1000], nan_ok=True
    )
    assert totals["utility_id"].tolist() == [7, pd.NA, 8]
    assert totals["is_territory"].tolist() == [False, False, True]
    assert set(totals["balancing_authority"]) == {"NA"}


def test_columns_are_found_by_header_and_not_by_position(write):
    rows = [*SALES_HEADER, TOWN]
    shifted = [["Early release", *row[:6], *row[9:], *row[6:9]] for row in rows]
    moved = read_eia861(write(workbook(States=shifted))).rows.set_index("customer_class")
    assert moved["sales_mwh"].to_dict() == {"total": 1000, "residential": 2}


def test_rows_with_one_key_are_all_kept(write):
    rows = read_eia861(write(workbook(States=[*SALES_HEADER, TOWN, TOWN]))).rows
    assert rows["entry"].tolist() == [1, 2, 1, 2]


def test_the_short_form_has_totals_only(write):
    row = read_eia861(write(short_form())).rows.iloc[0]
    assert row[["form", "part", "customer_class", "revenue_usd"]].tolist() == [
        "short",
        "A",
        "total",
        150_000,
    ]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Delivery_Companies": [*SALES_HEADER, TOWN]}, "count sales twice"),
        ({"Sheet1": [*SALES_HEADER, filing(7, "C", 1, 2, 3)]}, "count sales twice"),
        (
            {"States": [*SALES_HEADER, filing(7, "A", 1, "x", 3)]},
            'sheet "States", row 4.*"x" is not a number',
        ),
        ({"States": [*SALES_HEADER, filing(7.5, "A", 1, 2, 3)]}, "not a whole number"),
        ({"States": [*SALES_HEADER, filing(7, "E", 1, 2, 3)]}, "not a part"),
        ({"States": [SALES_HEADER[2], TOWN]}, "three header rows"),
        (
            {
                "States": [
                    *SALES_HEADER[:2],
                    [*SALES_HEADER[2][:9], "Dollars", "kWh", "Count"],
                    TOWN,
                ]
            },
            "EIA's units",
        ),
        (
            {"States": [*SALES_HEADER, TOWN, filing(7, "A", 1, 2, 3, year=2022)]},
            "mixes 2023 long form, 2022",
        ),
    ],
)
def test_look_alikes_and_broken_tables_are_refused(write, sheets, message):
    with pytest.raises(SourceError, match=message):
        read_eia861(write(workbook(**sheets)))


@pytest.mark.real_data
@pytest.mark.parametrize("name", ["Delivery_Companies_2023.xlsx", "Sales_Ult_Cust_CS_2023.xlsx"])
def test_the_real_look_alikes_are_refused(real, name):
    with pytest.raises(SourceError, match="count sales twice"):
        read_eia861(real(f"eia861/other/{name}"))
