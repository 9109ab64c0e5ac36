"""Sources and studies wired together, run step by step without Prefect."""

from datetime import date

import pytest

from flows.plan import make_plan
from flows.project import load_project
from flows.step import Job
from ingest.source import SourceError, SourceFile
from ingest.spot_prices.tables import SpotPrices
from models.dispatch.tables import DispatchDemand, DispatchYearly
from models.errors import ModelError
from models.exposure.tables import CostSummary
from models.rates.tables import Rates
from tests import samples
from tests.projects import DISPATCH, EXPOSURE, RATES, Folder
from transforms.errors import TransformError
from warehouse.staging import read_staged, stage

WEATHER = """
[sources.weather.site]
files = ["weather.csv"]
latitude = 55
longitude = -135
utc_offset_hours = -9
wind_height_m = 37

[sources.series.meter]
files = ["meter.csv"]

[studies.dispatch.village]
weather = "site"
policies = ["renewable_first"]
pv = { capacity_kw = 10 }
wind = { capacity_kw = 100, turbine = "large" }
demand.households = { kwh_per_day = 2400 }
prices.community = 0.2
"""
SUMMER_DAYS = {
    "ghi_kwh_m2": [6, 6],
    "temp_max_c": [32, 20],
    "temp_min_c": [10, 10],
    "wind_m_s": [0, 0],
}


@pytest.fixture
def run(tmp_path):
    def run_steps(toml, model, files=()):
        """The model's rows from all steps, and the last step's findings."""
        Folder(tmp_path).write(toml)
        for name, content in dict(files).items():
            (tmp_path / name).write_bytes(
                content if isinstance(content, bytes) else content.encode()
            )
        folders = {}
        for name, step in make_plan(load_project(tmp_path), {}).steps.items():
            sources = [SourceFile(file.path, file.name) for file in step.files]
            job = Job(name, step.settings, sources, {p: folders[p] for p in step.parents})
            folders[name] = stage(name, step.compute(job), tmp_path / "staged" / name).folder
        return read_staged(folders.values(), model), " ".join(job.findings)

    return run_steps


def test_rates_calibrate_to_the_filing(run):
    toml = RATES.replace("wholesale_usd_per_mwh = 100\n", "").replace("hydro_cap_mwh = 1000\n", "")
    rates, findings = run(toml.replace("= 300", "= 300, base_year_mwh = 200"), Rates)
    base = rates.loc[0, ["hydro_cap_mwh", "wholesale_usd_per_mwh", "total_cost_usd"]].tolist()
    assert base == [800, 50, 150_000]
    assert "calibrated to filed revenue" in findings


def test_a_utility_that_did_not_file_is_an_error(run):
    with pytest.raises(ModelError, match="Utility 8 is not in the EIA-861 files of 2023"):
        run(RATES.replace("= 7", "= 8"), Rates)


def test_two_different_files_of_one_form_and_year_are_refused(run):
    with pytest.raises(SourceError, match=r"short_2023\.csv holds the short form of 2023 too"):
        run(RATES, Rates, {"short_b.csv": samples.short_form(sales_mwh=5)})


def test_a_final_workbook_replaces_the_part_year_that_it_overlaps(run):
    def book(price, *days):
        rows = (["Hub", *[date(2022, 1, day)] * 3, price, 1] for day in days)
        return samples.workbook(Prices=[samples.SPOT_HEADER, *rows])

    files = {"a.xlsx": book(20, 4, 5), "b.xlsx": book(10, 3, 4)}
    prices, _ = run('[sources.spot_prices]\nfiles = "*.xlsx"', SpotPrices, files)
    assert prices["price_usd_per_mwh"].tolist() == [10, 20, 20]


def test_exposure_by_hand_with_its_labels(run):
    toml = f"{EXPOSURE}allocation_mwh.hoover = {[25_000] * 12}\n"
    summary, findings = run(toml, CostSummary)
    summary = summary.set_index("facility")
    assert summary.loc["hoover", "median_usd"] == pytest.approx(5000 * 3 * 113.5)
    assert summary["allocation_is_estimate"].to_dict() == {
        "hoover": False,
        "crsp": True,
        "parker_davis": True,
    }
    assert summary["is_synthetic"].all()
    assert "crsp, parker_davis are estimates" in findings


def test_a_typical_year_is_one_year_by_the_hour(run):
    years, _ = run(WEATHER, DispatchYearly, {"weather.csv": samples.tmy3()})
    row = years.iloc[0]
    assert (len(years), row["days"], row["step_minutes"], row["is_typical_year"]) == (
        1,
        365,
        60,
        True,
    )
    assert row["pv_kwh"] == pytest.approx(365 * 10 * 0.5 * 0.85 * (1 - 0.004 * 0.625))
    assert row["wind_kwh"] == pytest.approx(8760 * 29.4)


def test_a_typical_year_can_be_laid_on_real_years(run):
    years, _ = run(WEATHER + 'years = "2023-2024"', DispatchYearly, {"weather.csv": samples.tmy3()})
    assert years[["year", "days"]].to_numpy().tolist() == [[2023, 365], [2024, 366]]


def test_a_daily_step_shows_how_much_it_flatters(run):
    weather = {"weather.csv": samples.dated("2024-06-01", "D", **SUMMER_DAYS)}
    years, findings = run(WEATHER.replace("= 2400", "= 48"), DispatchYearly, weather)
    assert years["self_sufficiency_pct"][0] == pytest.approx(100)
    assert 50 < years["hourly_self_sufficiency_pct"][0] < 65
    assert "overstates self-sufficiency" in findings


def test_all_seven_components_are_demanded(run):
    components = """
        demand.households = { medium = 10 }
        demand.buildings = { office_m2 = 100 }
        demand.pumping = { m3_per_day = 500, depth_m = 50 }
        demand.desalination = { m3_per_day = 10, salinity_ppm = 5000 }
        demand.conveyance = { m3_per_day = 100 }
        demand.irrigation = { kwh_per_day = 3 }
        demand.processing = { canned_kg_per_day = 10 }"""
    toml = WEATHER.replace("demand.households = { kwh_per_day = 2400 }", components)
    rows, findings = run(
        toml, DispatchDemand, {"weather.csv": samples.dated("2024-06-01", "D", **SUMMER_DAYS)}
    )
    by_regime = rows.groupby("price_regime")["demand_kwh"].sum().to_dict()
    assert by_regime == pytest.approx(
        {"community": 288 + 27.75, "agricultural": 240.5 + 44 + 40 + 6 + 8}, abs=0.02
    )
    assert "all demand pays the community price" in findings


@pytest.mark.parametrize(("column", "pv_kwh"), [("pv_kwh", 4), ("kwh_per_kw", 36), ("pv_kw", 96)])
def test_only_a_series_per_kw_is_sized_and_shaded(run, column, pv_kwh):
    toml = DISPATCH.replace('"pv_kwh"', f'"{column}", density = "medium"')
    meter = samples.dated("2024-01-01", "D", load_kwh=[1, 1], **{column: [1, 3]})
    years, _ = run(toml, DispatchYearly, {"meter.csv": meter})
    assert years["pv_kwh"].tolist() == pytest.approx([pv_kwh] * 3)


def test_scale_converts_a_column_in_another_unit(run):
    toml = DISPATCH.replace('"load_kwh"', '"load_mwh"')
    meter = {"meter.csv": samples.dated("2024-01-01", "D", load_mwh=[1, 1], pv_kwh=[0, 0])}
    with pytest.raises(TransformError, match="does not seem to be in kWh"):
        run(toml, DispatchYearly, meter)
    years, _ = run(toml.replace('_mwh"', '_mwh", scale = 1000'), DispatchYearly, meter)
    assert years["demand_kwh"][0] == 2000


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        (DISPATCH + "years = 2024", "has no value for 2024-01-03 to 2024-12-31"),
        (DISPATCH + 'step = "hour"', "it would shine at night"),
        (DISPATCH.replace("load_kwh", "lod_kwh"), 'Did you mean "load_kwh"'),
        (WEATHER.replace("wind_height_m = 37", ""), "Set wind_height_m"),
        (WEATHER.replace("latitude = 55", ""), "Set latitude and longitude"),
        (
            WEATHER + 'demand.pumping = { series = "meter", column = "pv_kwh" }',
            "share no whole day",
        ),
    ],
    ids=range(6),
)
def test_dispatch_says_what_its_inputs_lack(run, toml, message):
    with pytest.raises((TransformError, ModelError), match=message):
        run(toml, DispatchYearly, {"weather.csv": samples.dated("2024-06-01", "D", **SUMMER_DAYS)})
