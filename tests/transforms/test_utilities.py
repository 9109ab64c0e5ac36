import pandas as pd
import pytest

from ingest.eia861.reader import read_eia861
from tests.samples import SALES_HEADER, filing, short_form, workbook
from transforms.utilities import state_years, utility_years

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
    return pd.concat(read_eia861(write(content)).rows for content in files)


def test_a_utility_counts_delivery_in_revenue_but_not_in_sales_or_its_rate(sales):
    rows = utility_years(sales).set_index("utility_id")
    assert rows.loc[1, [*TOTALS, "rate_usd_per_kwh"]].tolist() == [130_000, 1000, 10, 0.1]
    assert rows["form"].to_dict() == {1: "long", 2: "long", 7: "short"}


def test_a_state_counts_adjustments_and_withheld_rows_but_no_short_form(sales):
    assert state_years(sales)[TOTALS].to_numpy().tolist() == [[151_000, 1500, 14]]


@pytest.mark.real_data
@pytest.mark.parametrize("year", [2010, 2015, 2019, 2023])
def test_states_equal_eias_own_totals(real, data, year):
    theirs = pd.read_excel(data / "eia861/other/HS861 2010-.xlsx", header=2, engine="calamine")
    theirs = theirs[(theirs["Year"] == year) & (theirs["STATE"] != "US")].set_index("STATE")
    ours = state_years(read_eia861(real(f"eia861/Sales_Ult_Cust_{year}.xlsx")).rows)
    ours = ours[~ours["is_territory"]].set_index("state")
    assert ours["sales_mwh"].to_dict() == theirs["Megawatthours.4"].to_dict()
    assert ours["customers"].to_dict() == theirs["Count.4"].to_dict()
    assert (ours["revenue_usd"] / 1000).to_dict() == pytest.approx(
        theirs["Thousand Dollars.4"].to_dict(), abs=1
    )
