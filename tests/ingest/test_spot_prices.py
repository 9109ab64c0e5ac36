from datetime import date

import pandas as pd

from ingest.spot_prices.reader import read_spot_prices
from tests.samples import SPOT_HEADER, hub_prices, workbook

MONDAY, TUESDAY = date(2022, 1, 3), date(2022, 1, 4)


def read(write, *rows):
    return read_spot_prices(write(workbook(Anything=[SPOT_HEADER, *rows])))


def test_text_in_typed_columns_is_read_and_a_former_hub_gets_its_name(write):
    row = read(write, ["Mid Columbia Peak", "1/3/2022", TUESDAY, TUESDAY, -4, " 1,200 "]).rows.iloc[
        0
    ]
    read_back = row[["hub", "trade_date", "price_usd_per_mwh", "volume_mwh"]].tolist()
    assert read_back == ["Mid C Peak", pd.Timestamp(MONDAY), -4, 1200]


def test_doubtful_rows_are_kept_and_flagged(write):
    prices = read(
        write,
        ["Hub", MONDAY, TUESDAY, TUESDAY, 5, 1],
        ["Hub", MONDAY, TUESDAY, TUESDAY, 0, 1],
        ["Hub", TUESDAY, MONDAY, MONDAY, 5, 1],
        ["Hub", MONDAY, TUESDAY, MONDAY, 5, 1],
        ["Hub", MONDAY, TUESDAY, TUESDAY, None, 1],
    )
    assert prices.rows["flag"].fillna("").tolist() == ["", "zero_price", *["impossible_dates"] * 2]
    assert "Rows with no price, left out: 1." in prices.notes


def test_a_workbooks_year_is_that_of_most_of_its_trades(write):
    def year_of(*days):
        return read(write, *(["Hub", day, day, day, 5, 1] for day in days)).workbook

    assert year_of(date(2021, 12, 30), MONDAY, TUESDAY) == "2022"
    assert year_of(date(2009, 4, 1), date(2013, 12, 1)) == "2009-2013"


def test_a_plain_table_of_monthly_prices(write):
    rows = read_spot_prices(write(hub_prices())).rows
    assert rows["trade_date"].tolist() == list(pd.date_range("2022-01-01", periods=12, freq="MS"))
    assert rows["is_monthly"].all()
