"""What can be built, and the scenarios that narrow it."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, PositiveInt, Tag

from models.parameters import Efficiency, Fraction, NonNegative, Parameters, Positive

USUAL_LIMIT = 10_000

# The first phase's figure, which is discounted for later ones, or each phase's as it stands.
ByPhase = Annotated[
    Annotated[NonNegative, Tag("<first>")] | Annotated[list[NonNegative], Tag("<each>")],
    Discriminator(lambda given: "<each>" if isinstance(given, list) else "<first>"),
]


class Technology(Parameters):
    """Sizes and costs are in kW and for a kW, or for storage in kWh. None keeps the default."""

    kind: Literal["renewable", "fuel", "storage"] | None = None
    capital_usd: ByPhase | None = None
    overnight_usd: NonNegative | None = None
    life_years: PositiveInt = 25
    fixed_om_usd: ByPhase | None = None
    variable_om_usd_per_kwh: ByPhase | None = None
    unit_size: Positive | None = None
    max_capacity: NonNegative = USUAL_LIMIT
    firm_share: Fraction | None = None
    kwh_per_gallon: Positive = 12.0
    power_kw_per_kwh: Positive = 7 / 13.5
    charge_efficiency: Efficiency | None = None
    discharge_efficiency: Efficiency | None = None


def _listed(kind: str, capital: list[float], fixed: list[float], unit: float) -> dict[str, Any]:
    return {"kind": kind, "capital_usd": capital, "fixed_om_usd": fixed, "unit_size": unit}


# The thesis's Table 3-3: three phases of ten years, at 8%.
BUILT_IN = {
    "pv": _listed("renewable", [152, 70, 33], [15, 7, 3], 1),
    "wind": _listed("renewable", [225, 104, 48], [26, 12, 6], 100),
    "hydrokinetic": _listed("renewable", [738, 342, 158], [315, 146, 68], 25),
    "diesel": _listed("fuel", [221, 102, 47], [35, 16, 8], 8) | {"variable_om_usd_per_kwh": 0.006},
    "battery": _listed("storage", [142, 66, 30], [25, 12, 5], 13.5),
}


class Scenario(Parameters):
    """`every_unit_size` is that of each technology which `unit_size` does not name."""

    burns_fuel: bool = True
    continuous: bool = False
    every_unit_size: Positive | None = None
    unit_size: dict[str, Positive] = Field(default_factory=dict)
    max_capacity: dict[str, NonNegative] = Field(default_factory=dict)


PUBLISHED_SCENARIOS = {
    "least_cost": Scenario(),
    "renewables_only": Scenario(burns_fuel=False),
    "least_cost_1kw": Scenario(every_unit_size=1),
    "renewables_1kw": Scenario(burns_fuel=False, every_unit_size=1),
    "renewables_small_units": Scenario(burns_fuel=False, unit_size={"wind": 20, "battery": 7}),
}
SCENARIOS = PUBLISHED_SCENARIOS | {
    "least_cost_continuous": Scenario(continuous=True),
    "renewables_continuous": Scenario(burns_fuel=False, continuous=True),
}
