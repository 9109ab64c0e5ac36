"""The battery, the generator, and the policies that say which sources may be used."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from models.parameters import Efficiency, Fraction, NonNegative, Parameters

PolicyName = Literal["microgrid", "renewable_first", "all_grid"]


class Policy(NamedTuple):
    """Six flags, and the state of charge that is held back unless the battery names its own."""

    use_renewables: bool = False
    use_battery: bool = False
    grid_import: bool = False
    grid_export: bool = False
    use_generator: bool = False
    sell_renewables_to_grid: bool = False
    reserve: float = 0.10


POLICIES: dict[PolicyName, Policy] = {
    "microgrid": Policy(use_renewables=True, use_battery=True, use_generator=True, reserve=0.20),
    "renewable_first": Policy(
        use_renewables=True, use_battery=True, grid_import=True, grid_export=True
    ),
    "all_grid": Policy(grid_import=True, grid_export=True, sell_renewables_to_grid=True),
}


class Battery(Parameters):
    """The defaults are those of lithium iron phosphate. States of charge are fractions."""

    capacity_kwh: NonNegative
    charge_efficiency: Efficiency = 0.95
    discharge_efficiency: Efficiency = 0.95
    soc_min: Fraction = 0.10
    soc_max: Fraction = 0.95
    soc_initial: Fraction = 0.50
    reserve: Fraction | None = None
    self_discharge_per_day: Fraction = 0.0005
    max_charge_kw: NonNegative | None = None
    max_discharge_kw: NonNegative | None = None
    capital_usd_per_kwh: NonNegative = 350.0
    om_share: Fraction = 0.01

    @model_validator(mode="after")
    def _starts_in_bounds(self) -> Self:
        if not self.soc_min <= self.soc_initial <= self.soc_max:
            raise ValueError(
                f"soc_initial ({self.soc_initial:g}) must lie from soc_min ({self.soc_min:g}) "
                f"to soc_max ({self.soc_max:g})"
            )
        return self


class Generator(Parameters):
    """A diesel set on a Willans line: litres an hour = no-load x rating + incremental x output."""

    capacity_kw: NonNegative
    no_load_l_per_kwh: NonNegative = 0.06
    incremental_l_per_kwh: NonNegative = 0.20
    min_load: Fraction = 0.30
    max_runtime_hours: Annotated[float, Field(ge=0, le=24)] = 18.0
    capital_usd_per_kw: NonNegative = 800.0
    om_usd_per_kw: NonNegative = 20.0
