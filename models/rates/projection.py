"""Load, supply, cost and the retail rate, for each year of each scenario."""

import numpy as np
import pandas as pd

from models.finance import annuity_payment
from models.parameters import Floats
from models.rates.parameters import Anchor, Baseline, Expansion, Growth, Plan

HOURS_PER_YEAR = 8760
KWH_PER_MWH = 1000


def community_load_mwh(years: Floats, base_year: int, base_mwh: float, growth: Growth) -> Floats:
    """Compound growth in two phases."""
    elapsed = years - base_year
    fast_years = np.minimum(elapsed, max((growth.fast_until or base_year) - base_year, 0))
    fast = (1 + (growth.fast or 0)) ** fast_years
    return base_mwh * fast * (1 + growth.steady) ** (elapsed - fast_years)


def anchor_load_mwh(anchor: Anchor) -> float:
    """The anchor's use in a year."""
    return anchor.mw * anchor.capacity_factor * HOURS_PER_YEAR


def debt_service_usd(expansion: Expansion) -> float:
    """The yearly payment on the utility's share of the expansion."""
    principal = expansion.capex_usd * expansion.share
    return annuity_payment(principal, expansion.interest, expansion.term_years)


def project_rates(baseline: Baseline, plan: Plan) -> pd.DataFrame:
    """A row for each year of `status_quo`, and of the scenarios that the plan describes."""
    scenarios = {"status_quo": _scenario(baseline, plan, None, None)}
    if plan.expansion:
        scenarios["expansion"] = _scenario(baseline, plan, plan.expansion, None)
    if plan.anchor:
        scenarios["expansion_anchor"] = _scenario(baseline, plan, plan.expansion, plan.anchor)
    frames = [rows.assign(scenario=name) for name, rows in scenarios.items()]
    return pd.concat(frames, ignore_index=True)


def _scenario(
    baseline: Baseline, plan: Plan, expansion: Expansion | None, anchor: Anchor | None
) -> pd.DataFrame:
    years = np.arange(plan.base_year, plan.end_year + 1, dtype=float)
    new_mwh = debt_usd = anchor_mwh = anchor_usd = np.zeros(len(years))
    if expansion:
        online = years >= expansion.year
        in_debt = online & (years < expansion.year + expansion.term_years)
        new_mwh = np.where(online, expansion.new_mwh, 0.0)
        debt_usd = np.where(in_debt, debt_service_usd(expansion), 0.0)
        if anchor:
            anchor_mwh = np.where(online, anchor_load_mwh(anchor), 0.0)
            anchor_usd = anchor_mwh * anchor.tariff_usd_per_kwh * KWH_PER_MWH

    community_mwh = community_load_mwh(years, plan.base_year, baseline.base_load_mwh, plan.growth)
    total_mwh = community_mwh + anchor_mwh
    cap_mwh = baseline.hydro_cap_mwh + new_mwh
    diesel_mwh = np.minimum(np.maximum(plan.diesel.floor_mwh, total_mwh - cap_mwh), total_mwh)
    hydro_mwh = total_mwh - diesel_mwh

    escalation = (1 + plan.diesel.escalation) ** (years - plan.base_year)
    diesel_usd_per_mwh = plan.diesel.usd_per_mwh * escalation
    hydro_usd = hydro_mwh * baseline.wholesale_usd_per_mwh
    diesel_usd = diesel_mwh * diesel_usd_per_mwh
    total_usd = plan.fixed_cost_usd + hydro_usd + diesel_usd + debt_usd
    community_usd = total_usd - anchor_usd
    rate = np.maximum(plan.rate_floor_usd_per_kwh, community_usd / (community_mwh * KWH_PER_MWH))

    return pd.DataFrame(
        {
            "year": years.astype(int),
            "community_mwh": community_mwh,
            "anchor_mwh": anchor_mwh,
            "total_mwh": total_mwh,
            "hydro_cap_mwh": cap_mwh,
            "hydro_mwh": hydro_mwh,
            "diesel_mwh": diesel_mwh,
            "wholesale_usd_per_mwh": baseline.wholesale_usd_per_mwh,
            "diesel_usd_per_mwh": diesel_usd_per_mwh,
            "fixed_cost_usd": plan.fixed_cost_usd,
            "hydro_cost_usd": hydro_usd,
            "diesel_cost_usd": diesel_usd,
            "debt_service_usd": debt_usd,
            "total_cost_usd": total_usd,
            "anchor_revenue_usd": anchor_usd,
            "community_cost_usd": community_usd,
            "rate_usd_per_kwh": rate,
            "is_at_rate_floor": rate == plan.rate_floor_usd_per_kwh,
            "household_bill_usd": rate
            * (plan.households.kwh_per_year if plan.households else np.nan),
        }
    )
