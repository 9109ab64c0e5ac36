"""The tables of a rates study."""

from pandera.pandas import Field

from models.tables import OfStudy


class _OfScenario(OfStudy):
    scenario: str = Field(description="status_quo, expansion or expansion_anchor")


class Rates(_OfScenario):
    """Load, supply, cost and retail rate in each year of each scenario."""

    year: int = Field(description="Calendar year")
    community_mwh: float = Field(gt=0, description="Load of existing ratepayers [MWh]")
    anchor_mwh: float = Field(ge=0, description="Load of the anchor customer [MWh]")
    total_mwh: float = Field(gt=0, description="Community and anchor load together [MWh]")
    hydro_cap_mwh: float = Field(ge=0, description="Most hydropower that can be had [MWh]")
    hydro_mwh: float = Field(ge=0, description="Load served by hydropower [MWh]")
    diesel_mwh: float = Field(ge=0, description="Load served by diesel [MWh]")
    wholesale_usd_per_mwh: float = Field(ge=0, description="Price of hydropower [USD/MWh]")
    diesel_usd_per_mwh: float = Field(ge=0, description="Escalated cost of diesel power [USD/MWh]")
    fixed_cost_usd: float = Field(ge=0, description="The utility's fixed cost [USD]")
    hydro_cost_usd: float = Field(ge=0, description="Cost of hydropower [USD]")
    diesel_cost_usd: float = Field(ge=0, description="Cost of diesel power [USD]")
    debt_service_usd: float = Field(ge=0, description="Payment on the expansion's debt [USD]")
    total_cost_usd: float = Field(ge=0, description="Fixed, hydro, diesel and debt cost [USD]")
    anchor_revenue_usd: float = Field(ge=0, description="What the anchor customer pays [USD]")
    community_cost_usd: float = Field(description="Total cost less anchor revenue [USD]")
    rate_usd_per_kwh: float = Field(ge=0, description="Retail rate for the community [USD/kWh]")
    is_at_rate_floor: bool = Field(description="The floor sets the rate, and not the cost")
    household_bill_usd: float = Field(
        ge=0, nullable=True, description="A household's yearly bill; null without households [USD]"
    )

    class Config:
        name = "marts.rates"
        unique = ("study", "scenario", "year")


class RateImpacts(_OfScenario):
    """What each scenario changes against the status quo, over the study's years."""

    debt_service_usd: float = Field(ge=0, description="Yearly payment on the debt [USD]")
    anchor_margin_usd: float = Field(
        description="What the anchor pays a year above the wholesale rate [USD]"
    )
    anchor_coverage: float = Field(
        nullable=True, description="Anchor margin over debt service; null without debt [fraction]"
    )
    diesel_avoided_mwh: float = Field(description="Diesel generation avoided [MWh]")
    diesel_avoided_barrels: float = Field(description="Diesel fuel avoided [barrels]")
    co2_avoided_t: float = Field(description="CO2 avoided [tonnes]")
    household_savings_usd: float = Field(
        nullable=True, description="A household's savings from the expansion year on [USD]"
    )
    community_savings_usd: float = Field(nullable=True, description="All households' savings [USD]")
    operating_jobs: float = Field(ge=0, description="Lasting jobs at the anchor [jobs]")
    construction_jobs: float = Field(ge=0, description="Jobs to build the anchor [jobs]")
    operating_payroll_usd: float = Field(ge=0, description="A year's pay of lasting jobs [USD]")
    construction_payroll_usd: float = Field(ge=0, description="A year's pay of builders [USD]")
    local_activity_usd: float = Field(
        ge=0, nullable=True, description="Both payrolls times the spending multiplier [USD]"
    )

    class Config:
        name = "marts.rate_impacts"
        unique = ("study", "scenario")
