"""What each scenario does for the community, against the status quo."""

import math

import pandas as pd

from models.rates.parameters import Anchor, Baseline, Plan
from models.rates.projection import KWH_PER_MWH, anchor_load_mwh, debt_service_usd

GALLONS_PER_BARREL = 42

_NO_ANCHOR = Anchor(mw=0, tariff_usd_per_kwh=0)


def community_impact(
    rates: pd.DataFrame, baseline: Baseline, plan: Plan
) -> list[dict[str, object]]:
    """A row for each scenario in `project_rates`' result but the status quo."""
    if plan.expansion is None:
        return []
    debt_usd = debt_service_usd(plan.expansion)
    homes = plan.households
    by_scenario = {name: rows.set_index("year") for name, rows in rates.groupby("scenario")}
    before = by_scenario.pop("status_quo")

    impacts = []
    for scenario, after in by_scenario.items():
        anchor = plan.anchor if plan.anchor and scenario == "expansion_anchor" else _NO_ANCHOR
        markup = anchor.tariff_usd_per_kwh * KWH_PER_MWH - baseline.wholesale_usd_per_mwh
        margin_usd = anchor_load_mwh(anchor) * markup if anchor.mw else 0.0
        avoided_mwh = (before["diesel_mwh"] - after["diesel_mwh"]).sum()
        avoided_gallons = avoided_mwh * KWH_PER_MWH / plan.diesel.kwh_per_gallon
        # Scenarios are equal before the expansion, so the sum runs from its year in effect.
        savings_usd = (before["household_bill_usd"] - after["household_bill_usd"]).sum(skipna=False)
        jobs = anchor.mw * anchor.jobs_per_mw
        builders = anchor.mw * anchor.construction_jobs_per_mw
        payrolls_usd = jobs * anchor.salary_usd, builders * anchor.construction_salary_usd
        impacts.append(
            {
                "scenario": scenario,
                "debt_service_usd": debt_usd,
                "anchor_margin_usd": margin_usd,
                "anchor_coverage": margin_usd / debt_usd if debt_usd else math.nan,
                "diesel_avoided_mwh": avoided_mwh,
                "diesel_avoided_barrels": avoided_gallons / GALLONS_PER_BARREL,
                "co2_avoided_t": avoided_mwh * plan.diesel.co2_t_per_mwh,
                "household_savings_usd": savings_usd,
                "community_savings_usd": savings_usd * homes.count if homes else math.nan,
                "operating_jobs": jobs,
                "construction_jobs": builders,
                "operating_payroll_usd": payrolls_usd[0],
                "construction_payroll_usd": payrolls_usd[1],
                "local_activity_usd": (
                    sum(payrolls_usd) * homes.spending_multiplier if homes else math.nan
                ),
            }
        )
    return impacts
