"""What the user may state about a weather site, and what a weather reader returns."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd


@dataclass(frozen=True)
class Site:
    """None is not known. `stamp` and `day_first` say how a plain table writes its times."""

    latitude: float | None = None
    longitude: float | None = None
    utc_offset_hours: float | None = None
    wind_height_m: float | None = None
    stamp: Literal["start", "end"] | None = None
    day_first: bool | None = None


@dataclass(frozen=True)
class WeatherFile:
    """Rows with the columns of `core.weather`, and in `notes` all that was assumed."""

    format: str
    site: Site
    is_typical_year: bool
    rows: pd.DataFrame
    notes: list[str]
