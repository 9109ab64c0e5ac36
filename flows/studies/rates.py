"""[studies.rates.<name>]: a utility's rates under each scenario."""

from collections.abc import Iterator
from typing import Self

import pandas as pd
from pydantic import PositiveInt, model_validator

from flows.audits.rules import Audit, Drift
from flows.kind import Context, Entry, Kind
from flows.sources.eia861 import REPEATS
from flows.step import Job, Step
from models.errors import ModelError
from models.parameters import NonNegative, Positive
from models.rates.calibration import implied_hydro_cap_mwh, implied_wholesale_usd_per_mwh
from models.rates.impact import community_impact
from models.rates.parameters import Baseline, Plan
from models.rates.projection import project_rates
from models.rates.tables import RateImpacts, Rates
from transforms.utilities import RepeatedFilings, UtilityYears
from warehouse.staging import Rows


class RatesStudy(Plan):
    """What is left out of the baseline comes from the utility's filing for the base year."""

    utility_id: PositiveInt | None = None
    base_load_mwh: Positive | None = None
    hydro_cap_mwh: NonNegative | None = None
    wholesale_usd_per_mwh: NonNegative | None = None

    @property
    def needs_filing(self) -> bool:
        return self.base_load_mwh is None or self.wholesale_usd_per_mwh is None

    @model_validator(mode="after")
    def _baseline_can_be_had(self) -> Self:
        if self.needs_filing and self.utility_id is None:
            raise ValueError("give utility_id, or both base_load_mwh and wholesale_usd_per_mwh")
        if (self.hydro_cap_mwh is None) == (self.diesel.base_year_mwh is None):
            raise ValueError("give either hydro_cap_mwh or diesel.base_year_mwh")
        return self


def steps(entry: Entry[RatesStudy], context: Context) -> Iterator[Step[RatesStudy]]:
    study = entry.settings
    if study.needs_filing and not context.has_source("eia861"):
        raise context.file.error(
            (*entry.key, "utility_id"), "its filing needs [sources.eia861]. Add that source."
        )
    needs = [f"eia861/{study.base_year}"] if study.needs_filing else []
    gathers = [REPEATS] if needs and REPEATS in context.steps else []
    yield Step(entry.partition, study, compute, needs=needs, gathers=gathers)


def compute(job: Job[RatesStudy]) -> Rows:
    baseline = _baseline(job)
    rates = project_rates(baseline, job.settings)
    if rates["is_at_rate_floor"].any():
        job.warn("In some years the rate floor sets the rate, and revenue exceeds cost.")
    impacts = pd.DataFrame(community_impact(rates, baseline, job.settings))
    yield Rates, rates.assign(study=job.name)
    yield RateImpacts, impacts.assign(study=job.name)


def _baseline(job: Job[RatesStudy]) -> Baseline:
    study = job.settings
    load, cap, wholesale = study.base_load_mwh, study.hydro_cap_mwh, study.wholesale_usd_per_mwh
    if load is None:
        load = _filed(job, "sales_mwh", instead="base_load_mwh")
        job.note(f"The base load is {load:,.0f} MWh, as filed for {study.base_year}.")
    if cap is None:
        cap = implied_hydro_cap_mwh(load, study.diesel.base_year_mwh or 0)
        job.note(f"The hydro cap is {cap:,.0f} MWh: the base load less that year's diesel.")
    if wholesale is None:
        revenue, sales = (
            _filed(job, column, instead="wholesale_usd_per_mwh")
            for column in ("sales_revenue_usd", "sales_mwh")
        )
        wholesale = implied_wholesale_usd_per_mwh(revenue, sales, cap, study)
        job.note(f"The wholesale rate is {wholesale:.2f} USD/MWh, calibrated to filed revenue.")
    return Baseline(base_load_mwh=load, hydro_cap_mwh=cap, wholesale_usd_per_mwh=wholesale)


def _filed(job: Job[RatesStudy], column: str, instead: str) -> float:
    """A figure of the utility's filing, summed over its states."""
    utility, year = job.settings.utility_id, job.settings.base_year
    filings = job.read(UtilityYears)
    filings["sales_revenue_usd"] = filings["revenue_usd"] - filings["delivery_revenue_usd"]
    own = filings[filings["utility_id"] == utility]
    if own.empty:
        raise ModelError(
            f"Utility {utility} is not in the EIA-861 files of {year}.\n"
            f"Check utility_id. A small utility is in Short_Form_{year}.xlsx: add that to "
            f"[sources.eia861]. Or give {instead}."
        )
    if own["is_provisional"].any():
        job.warn(f"The filing for {year} is from EIA's early release, and may be revised.")
    repeats = job.read(RepeatedFilings).query("utility_id == @utility and year == @year")
    for earlier in repeats["repeats_year"]:
        job.warn(f"The filing for {year} repeats that for {earlier}. Choose another base_year.")
    total = float(own[column].sum(skipna=False))
    if not total > 0:
        raise ModelError(f"Utility {utility} filed no {column} for {year}.\nGive {instead}.")
    return total


AUDITS = (
    Audit("rates_energy_balance", "hydro and diesel add up to community and anchor load"),
    Audit("rates_cost_balance", "costs add up, and revenue meets them above the rate floor"),
    Drift(
        "rates_drift",
        "a rate moves by at most {percent:g}%",
        0.1,
        table="rates",
        keys="study, scenario, year",
        figures={"rate": "avg(rate_usd_per_kwh)"},
    ),
)
KIND = Kind(("studies", "rates"), RatesStudy, steps, (Rates, RateImpacts), AUDITS)
