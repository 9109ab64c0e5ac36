"""The facilities, their allocations, and the other parameters of the exposure model."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from models.parameters import Fraction, NonNegative, Parameters, suggest

FacilityName = Literal["hoover", "crsp", "parker_davis"]


@dataclass(frozen=True)
class Facility:
    """Plants that are marketed together, with an estimate of what is allocated from them."""

    plants: tuple[str, ...]
    yearly_mwh: float
    monthly_pct: tuple[float, ...]


# WAPA's monthly allocations could not be had. The shapes are those of PNNL's GridView input.
FACILITIES: dict[FacilityName, Facility] = {
    "hoover": Facility(
        ("Mead",),
        4_527_000,
        (8.01, 7.09, 11.36, 12.77, 10.29, 7.77, 8.76, 8.32, 5.84, 6.30, 6.79, 6.70),
    ),
    "crsp": Facility(
        ("Powell", "FlamingGorge", "BlueMesa", "MorrowPoint", "Crystal", "Fontenelle"),
        4_955_000,
        (8.77, 6.83, 7.67, 7.89, 8.21, 8.89, 10.23, 9.34, 7.86, 7.58, 7.07, 9.66),
    ),
    "parker_davis": Facility(
        ("Havasu", "Mohave"),
        1_425_000,
        (6.77, 6.76, 11.26, 11.98, 10.22, 8.94, 9.42, 8.51, 7.88, 6.66, 6.13, 5.48),
    ),
}

HUBS = (
    "Indiana Hub RT Peak",
    "Mid C Peak",
    "NP15 EZ Gen DA LMP Peak",
    "Palo Verde Peak",
    "SP15 EZ Gen DA LMP Peak",
)

Allocation = Annotated[
    Annotated[NonNegative, Tag("<year>")]
    | Annotated[list[NonNegative], Field(min_length=12, max_length=12), Tag("<months>")],
    Discriminator(lambda given: "<months>" if isinstance(given, list) else "<year>"),
]


class Exposure(Parameters):
    """An allocation is a year's total, or twelve monthly figures from January."""

    facilities: list[FacilityName] = Field(default=list(FACILITIES), min_length=1)
    allocation_mwh: dict[FacilityName, Allocation] = Field(default_factory=dict)
    wapa_usd_per_mwh: dict[FacilityName, NonNegative] = Field(default_factory=dict)
    plant_shares: dict[str, Fraction] = Field(default_factory=dict)
    hubs: list[str] = Field(default=list(HUBS), min_length=1)
    # Hydropower is delivered in the dearest hours of the 16-hour peak that the hubs quote.
    uplift: Fraction = 0.135

    @model_validator(mode="after")
    def _shares_name_plants(self) -> Self:
        plants = [plant for facility in FACILITIES.values() for plant in facility.plants]
        for name in self.plant_shares:
            if name not in plants:
                raise ValueError(f'plant_shares names no plant "{name}". {suggest(name, plants)}')
        return self

    def plants(self) -> list[tuple[str, str, float]]:
        """(facility, plant, share) for each plant of the chosen facilities."""
        return [
            (name, plant, self.plant_shares.get(plant, 1.0))
            for name in dict.fromkeys(self.facilities)
            for plant in FACILITIES[name].plants
        ]

    def monthly_allocation_mwh(self, name: FacilityName) -> list[float]:
        """Twelve figures from January. A year's total is spread by the facility's shape."""
        facility = FACILITIES[name]
        given = self.allocation_mwh.get(name, facility.yearly_mwh)
        if isinstance(given, list):
            return given
        return [given * pct / sum(facility.monthly_pct) for pct in facility.monthly_pct]

    def allocation_is_estimate(self, name: FacilityName) -> bool:
        """Whether the monthly figures rest on a default total or the default shape."""
        return not isinstance(self.allocation_mwh.get(name), list)
