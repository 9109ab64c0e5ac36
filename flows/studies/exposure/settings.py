"""The settings of an exposure study."""

from typing import Annotated, Literal

from pydantic import Field

from flows.studies.series_column import SeriesColumn
from models.exposure.parameters import Exposure
from models.parameters import Year


class ExposureStudy(Exposure):
    ensembles: Annotated[list[str], Field(min_length=1)]
    price_year: Year = 2022
    compare_price_years: list[Year] = Field(default_factory=list)
    price_rule: Literal["calendar", "published"] = "calendar"
    allocation_series: dict[str, SeriesColumn] = Field(default_factory=dict)
    estimate_energy: bool = False

    @property
    def price_years(self) -> list[int]:
        return list(dict.fromkeys([self.price_year, *self.compare_price_years]))

    @property
    def dated_allocations(self) -> set[str]:
        return set(self.allocation_series)
