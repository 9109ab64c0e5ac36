"""The table of EIA-861 filings."""

import pandas as pd
from pandera.pandas import DataFrameModel, Field


class Sales(DataFrameModel):
    """EIA-861 sales to ultimate customers, as filed. Filter on customer_class before summing."""

    year: int = Field(ge=1990, le=2200, description="The year that the filing covers")
    utility_id: pd.Int64Dtype = Field(
        nullable=True,
        description="EIA's utility number; 99999 is a state adjustment, 88888 or null withheld",
    )
    utility_name: str = Field(nullable=True, description="The utility's name in that year")
    state: str = Field(description="Two-letter code of the state or territory")
    is_territory: bool = Field(description="Outside the 50 states and DC")
    form: str = Field(
        isin=["long", "short"],
        description="long or short; short-form sales are also inside the state adjustments",
    )
    part: str = Field(
        isin=["A", "B", "C", "D"],
        description="A bundled, B energy only, C delivery of what B sold, D bundled by a marketer",
    )
    ownership: str = Field(nullable=True, description="Kind of owner, such as Municipal")
    balancing_authority: str = Field(nullable=True, description="Code of the balancing authority")
    entry: int = Field(
        ge=1, description="Counts rows of a filing that agree in all else of the key"
    )
    customer_class: str = Field(
        description="residential, commercial, industrial, transportation, other, or their total"
    )
    revenue_usd: float = Field(nullable=True, description="Retail revenue [USD]")
    sales_mwh: float = Field(nullable=True, description="Energy sold or delivered [MWh]")
    customers: pd.Int64Dtype = Field(nullable=True, description="Number of customers")

    class Config:
        name = "core.eia861_sales"
        unique = (
            "year",
            "form",
            "utility_id",
            "state",
            "part",
            "balancing_authority",
            "entry",
            "customer_class",
        )
