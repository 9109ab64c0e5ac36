"""The planning features of the three studies, from the project file to their tables."""

import pytest

from flows.errors import ProjectError
from models.dispatch import planning_tables as planning
from models.dispatch.tables import DispatchYearly
from models.errors import ModelError
from models.exposure import risk_tables
from models.exposure.tables import CostMonthly, CostSummary
from models.rates import tables as rates
from tests import samples
from tests.projects import DISPATCH, EXPOSURE
from transforms.errors import TransformError

BARE = """
sources.eia861.files = ["filed_*.csv"]

[studies.rates.town]
utility_id = 7
fixed_cost_usd = 50000
diesel = { usd_per_mwh = 300, base_year_mwh = 0 }
"""


def filings(*sales_mwh):
    return {f"filed_{y}.csv": samples.short_form(y, mwh) for y, mwh in enumerate(sales_mwh, 2019)}


def test_filings_complete_a_study_and_a_repeated_one_is_left_out(computed):
    read, findings = computed(f"{BARE}backtest = true", filings(1000, 1050, 1102.5, 1157.625, 1000))
    parameters = read(rates.RateParameters).set_index("parameter")
    expected = {
        "base_year": (2022, "filed"),
        "end_year": (2032, "default"),
        "base_load_mwh": (1157.625, "filed"),
        "filing.customers": (90, "filed"),
        "growth.steady": (pytest.approx(0.05), "fitted"),
        "wholesale_usd_per_mwh": (pytest.approx(100_000 / 1157.625), "fitted"),
        "diesel.usd_per_mwh": (300, "given"),
        "diesel.escalation": (0.03, "default"),
    }
    assert {key: tuple(parameters.loc[key, ["value", "origin"]]) for key in expected} == expected
    assert not parameters.index.str.match("households|expansion|anchor|growth.fast").any()
    assert "Passed over as repeated, early or empty: 2023" in findings
    errors = read(rates.GrowthBacktest).set_index("method")["median_error_pct"].to_dict()
    assert errors == pytest.approx({"fitted": 0, "no_growth": 100 / 21}, abs=1e-9)
    assert [len(read(table)) for table in (rates.RateBands, rates.RateOdds)] == [11, 0]


def test_growth_is_not_guessed_from_two_filings(computed):
    with pytest.raises(ModelError, match=r"takes 3 usable filings .* utility 7 has 2"):
        computed(BARE, filings(1000, 1050))


def test_a_mergers_growth_is_doubted(computed):
    assert "may be a merger" in computed(BARE, filings(1000, 1500, 2000))[1]


@pytest.mark.real_data
def test_wrangells_status_quo_under_fitted_growth(computed, data):
    read, _ = computed(f"""
        sources.eia861.files = ["{data}/eia861/*_201[5-9].xlsx", "{data}/eia861/S*_202?.xlsx"]
        [studies.rates.wrangell]
        utility_id = 21015
        end_year = 2035
        hydro_cap_mwh = 40200
        wholesale_usd_per_mwh = 93
        fixed_cost_usd = 1200000
        diesel = {{ usd_per_mwh = 150, floor_mwh = 200 }}
        scenarios.assumed.changes.growth = {{ fast = 0.05, fast_until = 2027, steady = 0.02 }}
    """)
    parameters = read(rates.RateParameters).set_index("parameter")
    assert "2019" not in parameters.loc["growth.steady", "basis"]
    assert parameters.loc["households.count", "origin"] == "filed"
    in_2030 = read(rates.Rates).query("year == 2030").set_index("scenario")
    assert in_2030.loc["assumed", "rate_usd_per_kwh"] == pytest.approx(0.137298, abs=5e-7)
    assert in_2030.loc["status_quo", "diesel_mwh"] < in_2030.loc["assumed", "diesel_mwh"] * 0.7


OWN_FACILITY = f"""{EXPOSURE}
facilities = ["mine"]
facility_slots.mine = {{ "Mead.Energy" = 0.5, "Powell.Energy" = 1 }}
allocation_series.mine = {{ series = "contract", column = "mwh" }}
compare_price_years = [2021]

[sources.series.contract]
files = ["contract.csv"]
""".replace('["prices.csv"]', '["prices*.csv"]')
CONTRACT = "year,month,mwh\n2025,12,31000\n2026,1,32000\n2026,2,0\n"
OWN_FILES = {"contract.csv": CONTRACT, "prices_2021.csv": samples.hub_prices(25, 2021)}


def test_a_facility_of_ones_own_with_a_dated_allocation_under_two_price_years(computed):
    read, _ = computed(OWN_FACILITY, OWN_FILES)
    months = read(CostMonthly).query("trace == 2")
    assert months["deficit_mwh"].tolist() == [1000, 2000, 0]
    assert not months["allocation_is_estimate"].any()
    medians = read(risk_tables.CostByPriceYear).set_index("price_year")["median_usd"].to_dict()
    assert medians == pytest.approx({2022: 3000 * 113.5, 2021: 3000 * 113.5 / 4})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2026,2,0\n", "", "no figure for 2026-02"),
        ("2026,2,0", "2026,2,", "no figure for 2026-02"),
        ("2026,2,0", "2026,2,-1", "of 0 or more"),
    ],
)
def test_an_allocation_with_a_hole_is_refused(computed, old, new, message):
    with pytest.raises((ModelError, TransformError), match=message):
        computed(OWN_FACILITY, OWN_FILES | {"contract.csv": CONTRACT.replace(old, new)})


def test_energy_is_estimated_on_request_only_and_is_marked(computed):
    slots = [
        samples.rdf_slot("Mead.Outflow", [1000] * 3, "acre-ft/month"),
        samples.rdf_slot("Mead.Pool Elevation", [1050] * 3, "ft"),
    ]
    toml, files = f'{EXPOSURE}facilities = ["hoover"]\n', {"river.rdf": samples.rdf(slots)}
    with pytest.raises(TransformError, match="estimate_energy"):
        computed(toml, files)
    read, findings = computed(f"{toml}estimate_energy = true", files)
    assert read(CostMonthly)["generation_mwh"].tolist() == pytest.approx([365.53] * 3)
    assert read(CostSummary)["energy_is_estimate"].all()
    assert "estimated from outflow and elevation: Mead.Energy" in findings
    checked = {"river.rdf": samples.rdf([*slots, samples.rdf_slot("Mead.Energy", [365] * 3)])}
    assert "far off for Mead" in computed(f"{toml}estimate_energy = true", checked)[1]


@pytest.mark.real_data
def test_long_horizon_files_beside_one_that_shows_the_estimates_error(computed, data):
    read, _ = computed(f"""
        sources.spot_prices.files = ["prices.csv"]
        sources.crss.long.files = ["{data}/crss/long_horizon/aug2020/Res.rdf"]
        sources.crss.short.files = ["{data}/crss/energy/crmms_2025-10_400traces/res_Mead_[EOP]*"]
        sources.crss.short.units."*.Energy" = "GWH"
        sources.crss.short.units."*.Outflow" = "acre-ft/month"
        sources.crss.short.units."*.Pool Elevation" = "ft"
        [studies.exposure.both]
        ensembles = ["long", "short"]
        facilities = ["hoover"]
        estimate_energy = true
    """)
    compared = read(risk_tables.EnsembleComparison).set_index("ensemble")
    assert compared["energy_is_estimate"].to_dict() == {"long": True, "short": False}
    errors = read(risk_tables.EstimateErrors)
    assert errors["median_error_pct"].tolist() == pytest.approx([1.8], abs=0.05)


HOURLY = {"meter.csv": samples.dated("2024-01-01", "h", pv_kwh=[0] * 24, load_kwh=[4] * 24)}


def test_an_own_policy_with_a_weak_grid_and_an_evening_price(computed):
    toml = f"""{DISPATCH.replace("1.5 }", "1.5, time_of_use = [{ start = 18, factor = 3 }] }")}
        policies = ["backup"]
        own_policies.backup = {{ grid_import = true, use_generator = true }}
        grid.max_import_kw = 1
        outage.max_hours = 4
        sweep.generator_kw = [0, 5]
    """
    read, _ = computed(toml, HOURLY)
    year = read(DispatchYearly).iloc[0]
    assert year["grid_import_cost_usd"] == pytest.approx(18 * 0.2 + 6 * 0.6)
    assert year[["generator_kwh", "unmet_kwh"]].tolist() == [18 * 3, 6 * 3]
    assert read(planning.OutageSurvival)["survival_pct"].tolist() == [100] * 4
    assert read(planning.DispatchSweep)["unmet_kwh"].tolist() == [24 * 3, 6 * 3]
    assert read(planning.DispatchFrontier)["is_on_frontier"].all()


def test_daily_beside_hourly_and_levels_over_the_years(computed):
    hours = 24 * (365 * 3 + 1)
    pv_kwh = [96.0 * (hour % 24 == 12) for hour in range(hours)]
    meter = samples.dated("2020-01-01", "h", pv_kwh=pv_kwh, load_kwh=[4] * hours)
    toml = DISPATCH.replace("= 20", "= 0") + 'policies = ["renewable_first"]'
    read, _ = computed(toml, {"meter.csv": meter})
    by_step = read(planning.DispatchByStep).groupby("step_minutes")["self_sufficiency_pct"].mean()
    assert by_step.to_dict() == pytest.approx({1440: 100, 60: 100 / 24})
    assert read(planning.DispatchLevels)["grid_import_kwh"].tolist() == pytest.approx(
        [92 * 365, 92 * 365.8]
    )


@pytest.mark.parametrize(
    ("lines", "error", "message"),
    [
        ('sweep.policy = "microgird"', ProjectError, 'Did you mean "microgrid"'),
        ("own_policies.idle.use_battery = true", ProjectError, "nothing serves load"),
        ("outage = {}", ModelError, "it would shine at night"),
    ],
)
def test_dispatch_refuses_what_it_cannot_plan(computed, lines, error, message):
    with pytest.raises(error, match=message):
        computed(DISPATCH + lines)
