"""The seven components of a community's demand, each in kWh a day."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, NonNegativeInt, model_validator

from models.parameters import Efficiency, Floats, Fraction, NonNegative, Parameters, Positive
from models.units import GRAVITY_M_S2

JOULES_PER_KWH = 3.6e6
PA_PER_KPA = 1000
SECONDS_PER_DAY = 86_400

DESALINATION_KWH_PER_M3_UP_TO_PPM = {3_000: 0.9, 10_000: 2.2, 20_000: 4.0}


class Steady(Parameters):
    """A component that uses the same energy every day."""

    def daily_kwh(self) -> float:
        raise NotImplementedError


class Flat(Steady):
    """Any component, where its energy is known."""

    kwh_per_day: NonNegative

    def daily_kwh(self) -> float:
        return self.kwh_per_day


class Pumping(Steady):
    """Lifting brackish groundwater, with pipe friction by Darcy-Weisbach at an even flow."""

    m3_per_day: NonNegative
    depth_m: NonNegative
    efficiency: Efficiency = 0.60
    density_kg_m3: Positive = 1025.0
    pipe_length_m: NonNegative = 300.0
    pipe_diameter_m: Positive = 0.1
    friction_factor: NonNegative = 0.02

    def daily_kwh(self) -> float:
        speed_m_s = self.m3_per_day / SECONDS_PER_DAY / (math.pi * self.pipe_diameter_m**2 / 4)
        slenderness = self.pipe_length_m / self.pipe_diameter_m
        friction_m = self.friction_factor * slenderness * speed_m_s**2 / (2 * GRAVITY_M_S2)
        joules_per_m3 = self.density_kg_m3 * GRAVITY_M_S2 * (self.depth_m + friction_m)
        return self.m3_per_day * joules_per_m3 / (self.efficiency * JOULES_PER_KWH)


class Desalination(Steady):
    """Reverse osmosis of brackish water, by its salinity or at a given intensity."""

    m3_per_day: NonNegative
    salinity_ppm: Annotated[float, Field(ge=0, le=20_000)] | None = None
    kwh_per_m3: NonNegative | None = None

    @model_validator(mode="after")
    def _has_one_intensity(self) -> Self:
        if (self.salinity_ppm is None) == (self.kwh_per_m3 is None):
            raise ValueError("give either salinity_ppm or kwh_per_m3")
        return self

    def daily_kwh(self) -> float:
        if self.salinity_ppm is None:
            return self.m3_per_day * (self.kwh_per_m3 or 0)
        bands = DESALINATION_KWH_PER_M3_UP_TO_PPM.items()
        return self.m3_per_day * next(kwh for ppm, kwh in bands if self.salinity_ppm <= ppm)


class Conveyance(Steady):
    """Moving all of the community's water, whatever its source."""

    m3_per_day: NonNegative
    kwh_per_m3: NonNegative = 0.2

    def daily_kwh(self) -> float:
        return self.m3_per_day * self.kwh_per_m3


class Irrigation(Steady):
    """Pressurising irrigation water. The default pressure is that of drip lines."""

    m3_per_day: NonNegative
    pressure_kpa: NonNegative = 150.0
    efficiency: Efficiency = 0.75

    def daily_kwh(self) -> float:
        return self.m3_per_day * self.pressure_kpa * PA_PER_KPA / (self.efficiency * JOULES_PER_KWH)


class Processing(Steady):
    """Food processing. Each default intensity is the middle of its published range."""

    fresh_kg_per_day: NonNegative = 0.0
    packaged_kg_per_day: NonNegative = 0.0
    canned_kg_per_day: NonNegative = 0.0
    dried_kg_per_day: NonNegative = 0.0
    fresh_kwh_per_kg: NonNegative = 0.075
    packaged_kwh_per_kg: NonNegative = 0.035
    canned_kwh_per_kg: NonNegative = 0.4
    dried_kwh_per_kg: NonNegative = 1.25

    def daily_kwh(self) -> float:
        return (
            self.fresh_kg_per_day * self.fresh_kwh_per_kg
            + self.packaged_kg_per_day * self.packaged_kwh_per_kg
            + self.canned_kg_per_day * self.canned_kwh_per_kg
            + self.dried_kg_per_day * self.dried_kwh_per_kg
        )


class Cooled(Parameters):
    """A component whose cooling share rises, in bands, with the day's highest temperature."""

    cooling_limits_c: list[float]
    cooling_multipliers: list[NonNegative]

    @model_validator(mode="after")
    def _bands_fit(self) -> Self:
        limits = self.cooling_limits_c
        if limits != sorted(set(limits)) or len(self.cooling_multipliers) != len(limits) + 1:
            raise ValueError("give rising cooling_limits_c, and one more of cooling_multipliers")
        return self

    def uses(self) -> list[tuple[float, float]]:
        """(base kWh a day, cooling share) for each kind of user."""
        raise NotImplementedError

    def daily_kwh(self, temp_max_c: Floats) -> Floats:
        band = np.searchsorted(self.cooling_limits_c, temp_max_c, side="right")
        multiplier = np.array(self.cooling_multipliers)[band]
        kwh = [base * (1 - share + share * multiplier) for base, share in self.uses()]
        return np.asarray(np.sum(kwh, axis=0), dtype=float)


class Households(Cooled):
    """Counts of households by size. The defaults describe a hot climate."""

    small: NonNegativeInt = 0
    medium: NonNegativeInt = 0
    large: NonNegativeInt = 0
    small_kwh_per_day: NonNegative = 13.5
    medium_kwh_per_day: NonNegative = 16.0
    large_kwh_per_day: NonNegative = 19.5
    cooling_share: Fraction = 0.5
    cooling_limits_c: list[float] = Field(default=[25, 30, 35, 40])
    cooling_multipliers: list[NonNegative] = Field(default=[0.6, 0.8, 1.0, 1.2, 1.4])

    def uses(self) -> list[tuple[float, float]]:
        return [
            (self.small * self.small_kwh_per_day, self.cooling_share),
            (self.medium * self.medium_kwh_per_day, self.cooling_share),
            (self.large * self.large_kwh_per_day, self.cooling_share),
        ]


class Buildings(Cooled):
    """Floor areas of community buildings. Intensities are kWh a square metre a day."""

    office_m2: NonNegative = 0.0
    store_m2: NonNegative = 0.0
    hall_m2: NonNegative = 0.0
    workshop_m2: NonNegative = 0.0
    office_kwh_per_m2: NonNegative = 0.15
    store_kwh_per_m2: NonNegative = 0.03
    hall_kwh_per_m2: NonNegative = 0.08
    workshop_kwh_per_m2: NonNegative = 0.12
    office_cooling_share: Fraction = 0.50
    store_cooling_share: Fraction = 0.20
    hall_cooling_share: Fraction = 0.35
    workshop_cooling_share: Fraction = 0.35
    cooling_limits_c: list[float] = Field(default=[20, 25, 30, 35, 40])
    cooling_multipliers: list[NonNegative] = Field(default=[0.5, 0.7, 0.9, 1.0, 1.3, 1.6])

    def uses(self) -> list[tuple[float, float]]:
        return [
            (self.office_m2 * self.office_kwh_per_m2, self.office_cooling_share),
            (self.store_m2 * self.store_kwh_per_m2, self.store_cooling_share),
            (self.hall_m2 * self.hall_kwh_per_m2, self.hall_cooling_share),
            (self.workshop_m2 * self.workshop_kwh_per_m2, self.workshop_cooling_share),
        ]
