import pandas as pd
import pytest

from models.errors import ModelError
from models.exposure.costs import replacement_prices, supplemental_costs
from models.exposure.parameters import Exposure

PRICES = pd.DataFrame({"month": range(1, 13), "price_usd_per_mwh": [10.0] * 11 + [50.0]})
MONTHS = pd.date_range("2025-12-01", periods=13, freq="MS")


def costs(mwh_by_trace, **parameters):
    generation = pd.concat(
        pd.DataFrame({"trace": trace, "month_start": MONTHS, "generation_mwh": mwh})
        for trace, mwh in enumerate(mwh_by_trace)
    ).assign(facility="hoover")
    exposure = Exposure(allocation_mwh={"hoover": [100] * 12}, **parameters)
    return supplemental_costs(generation, PRICES, exposure)


def test_replacement_price_is_the_mean_of_the_hubs_present_with_the_uplift():
    rows = [(month, "Mid C Peak", 100.0) for month in range(1, 13)]
    rows += [(1, "Palo Verde Peak", 200.0), (1, "PJM WH Real Time Peak", 9000.0)]
    hub_prices = pd.DataFrame(rows, columns=["month", "hub", "price_usd_per_mwh"])
    prices = replacement_prices(hub_prices, Exposure())
    assert prices["price_usd_per_mwh"][:2].tolist() == pytest.approx([170.25, 113.5])
    with pytest.raises(ModelError, match="has a price in March of"):
        replacement_prices(hub_prices[hub_prices["month"] != 3], Exposure())


def test_a_surplus_month_buys_nothing_and_offsets_nothing():
    result = costs([[60.0, 500.0] + [100.0] * 11], wapa_usd_per_mwh={"hoover": 2})
    assert result.monthly["supplemental_cost_usd"][:3].tolist() == [2000, 0, 0]
    assert result.monthly["total_cost_usd"][:2].tolist() == [2120, 1000]
    assert result.by_trace["supplemental_cost_usd"].tolist() == [2000]


def test_total_cost_is_unknown_without_the_wapa_rate():
    result = costs([90.0])
    assert result.monthly["total_cost_usd"].isna().all()
    assert result.by_trace["total_cost_usd"].isna().all()


def test_years_accumulate_and_partial_ones_are_marked():
    yearly = costs([90.0]).yearly.sort_values("year")
    assert yearly["is_partial_year"].tolist() == [True, False]
    assert yearly["cumulative_supplemental_cost_usd"].tolist() == [500, 2100]


def test_quartiles_interpolate_linearly_and_the_period_is_stated():
    row = costs([100.0, 99.0, 98.0, 90.0]).summary.iloc[0]
    five = row[["min_usd", "q1_usd", "median_usd", "q3_usd", "max_usd"]].tolist()
    assert five == [210 * short for short in (0, 0.75, 1.5, 4, 10)]
    assert (row["traces"], row["first_month"], row["last_month"]) == (4, MONTHS[0], MONTHS[-1])


def test_a_years_total_is_spread_by_the_shape_and_is_an_estimate():
    exposure = Exposure(allocation_mwh={"hoover": 1000, "crsp": [1] * 12})
    assert exposure.monthly_allocation_mwh("hoover")[3] == pytest.approx(127.7)
    assert sum(exposure.monthly_allocation_mwh("parker_davis")) == pytest.approx(1_425_000)
    assert [exposure.allocation_is_estimate(name) for name in exposure.facilities] == [
        True,
        False,
        True,
    ]
