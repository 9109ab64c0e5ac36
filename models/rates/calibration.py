"""The parts of a baseline that a year's filed sales and revenue imply."""

from models.errors import ModelError
from models.rates.parameters import Plan


def implied_hydro_cap_mwh(sales_mwh: float, diesel_mwh: float) -> float:
    """A utility that burned diesel was at its cap, which is therefore the rest of its sales."""
    if diesel_mwh > sales_mwh:
        raise ModelError(
            f"diesel.base_year_mwh ({diesel_mwh:,.0f}) is more than the base year's load "
            f"({sales_mwh:,.0f} MWh). Correct it, or give hydro_cap_mwh."
        )
    return sales_mwh - diesel_mwh


def implied_wholesale_usd_per_mwh(
    revenue_usd: float, sales_mwh: float, hydro_cap_mwh: float, plan: Plan
) -> float:
    """The hydro price at which the base year's cost equals its revenue."""
    diesel_mwh = max(plan.diesel.floor_mwh, sales_mwh - hydro_cap_mwh)
    hydro_mwh = sales_mwh - diesel_mwh
    hydro_usd = revenue_usd - plan.fixed_cost_usd - diesel_mwh * plan.diesel.usd_per_mwh
    if hydro_mwh <= 0 or hydro_usd < 0:
        raise ModelError(
            f"No wholesale rate fits the filing: fixed and diesel costs leave ${hydro_usd:,.0f} "
            f"of its revenue for {hydro_mwh:,.0f} MWh of hydro. Check fixed_cost_usd and the "
            "diesel figures, or give wholesale_usd_per_mwh."
        )
    return hydro_usd / hydro_mwh
