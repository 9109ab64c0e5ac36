"""Load and availability in each phase: on every hour, or on a mean day for each month."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.parameters import Floats
from models.units import DAYS_IN_MONTHS, HOURS_PER_YEAR


@dataclass(frozen=True)
class Profiles:
    """Arrays are phases by hours. Availability is kW for each kW, by technology.

    `hours` has `month` and `hour`, with `day` unless they are means, and `year` if it is known.
    """

    hours: pd.DataFrame
    load_kw: Floats
    availability: dict[str, Floats]

    @property
    def is_hourly(self) -> bool:
        return "day" in self.hours

    @property
    def weights(self) -> Floats:
        """How many hours of a year each one stands for."""
        if self.is_hourly:
            return np.full(len(self.hours), HOURS_PER_YEAR / len(self.hours))
        return np.asarray(np.take(DAYS_IN_MONTHS, self.hours["month"].to_numpy() - 1), dtype=float)

    def only(self, kept: slice | pd.Series) -> "Profiles":
        availability = {name: kw[:, kept] for name, kw in self.availability.items()}
        return Profiles(self.hours[kept], self.load_kw[:, kept], availability)

    def mean_days(self) -> "Profiles":
        hours = self.hours[["month", "hour"]].drop_duplicates().sort_values(["month", "hour"])
        availability = {name: self.by_mean_day(kw) for name, kw in self.availability.items()}
        return Profiles(hours.reset_index(drop=True), self.by_mean_day(self.load_kw), availability)

    def by_mean_day(self, kw: Floats) -> Floats:
        keys = [self.hours[name].to_numpy() for name in ("month", "hour")]
        return np.asarray(pd.DataFrame(kw.T).groupby(keys).mean().to_numpy().T)


def profiles_of(rows: pd.DataFrame) -> Profiles:
    """From rows by `phase` and time, with `load_kw` and a column for each renewable."""
    hours = rows[rows["phase"] == 1].filter(["year", "month", "day", "hour"])
    figures = rows.drop(columns=["phase", *hours])
    by_phase = {name: kw.to_numpy().reshape(-1, len(hours)) for name, kw in figures.items()}
    return Profiles(hours, by_phase.pop("load_kw"), by_phase)
