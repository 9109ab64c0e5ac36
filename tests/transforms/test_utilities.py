import pandas as pd
import pytest

from ingest.eia861.reader import read_eia861
from tests.samples import SALES_HEADER, filing, short_form, workbook
from transforms.utilities import repeated_filings, state_years, utility_years

TOTALS = ["revenue_usd", "sales_mwh", "customers"]


@pytest.fixture
def sales(write):
    long = [filing(1, "A", 100, 1000, 10), filing(1, "C", 30, 500, 5), filing(2, "B", 20, 500, 5)]
    long += [
        filing(99999, "A", -1, -2, -3),
        filing(88888, "D", 1, 1, 1),
        filing(None, "D", 1, 1, 1),
    ]
    files = [workbook(States=SALES_HEADER + long), short_form(), short_form(utility=2)]
    return pd.concat(read_eia861(write(content))[0].rows for content in files)


def test_a_utility_counts_delivery_in_revenue_but_not_in_sales_or_its_rate(sales):
    rows = utility_years(sales).set_index("utility_id")
    assert rows.loc[1, [*TOTALS, "rate_usd_per_kwh"]].tolist() == [130_000, 1000, 10, 0.1]
    assert rows["form"].to_dict() == {1: "long", 2: "long", 7: "short"}


def test_a_state_counts_adjustments_and_withheld_rows_but_no_short_form(sales):
    assert state_years(sales)[TOTALS].to_numpy().tolist() == [[151_000, 1500, 14]]


def test_a_filing_repeats_only_if_all_three_totals_do(write):
    forms = [short_form(2015), short_form(2016, 1001), short_form(2019), short_form(2020)]
    forms += [short_form(2021, utility=8), short_form(2022).replace(",90", ",91")]
    years = utility_years(pd.concat(read_eia861(write(form))[0].rows for form in forms))
    repeats = repeated_filings(years)[["year", "repeats_year"]]
    assert repeats.to_numpy().tolist() == [[2019, 2015], [2020, 2015]]


@pytest.mark.real_data
@pytest.mark.parametrize("year", [2010, 2011, 2012, 2014, 2015, 2017, 2018, 2019, 2022, 2023])
def test_states_equal_eias_own_totals(real, data, year):
    theirs = pd.read_excel(data / "eia861/other/HS861 2010-.xlsx", header=2, engine="calamine")
    theirs = theirs[(theirs["Year"] == year) & (theirs["STATE"] != "US")].set_index("STATE")
    name = f"f861{year}.zip" if year in (2012, 2014) else f"Sales_Ult_Cust_{year}.xlsx"
    tables = read_eia861(real(f"eia861/{name}"))
    ours = state_years(pd.concat(one.rows for one in tables if one.is_sales))
    ours = ours[~ours["is_territory"]].set_index("state")
    assert ours["sales_mwh"].to_dict() == theirs["Megawatthours.4"].to_dict()
    assert ours["customers"].to_dict() == theirs["Count.4"].to_dict()
    assert (ours["revenue_usd"] / 1000).to_dict() == pytest.approx(
        theirs["Thousand Dollars.4"].to_dict(), abs=1
    )
