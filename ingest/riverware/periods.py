"""From the stamps of RiverWare's forms to the starts of the steps that they stand for."""

import numpy as np

from ingest.riverware.column import Stamps

MINUTE = np.timedelta64(1, "m")
MINUTES_IN = {"week": 7 * 1440, "day": 1440, "hour": 60, "minute": 1}
MONTHS_IN = {"year": 12, "month": 1}
UNKNOWN_STEP = "unknown"


def starts_before(ends: Stamps, unit: str, quantity: int) -> Stamps:
    """A stamp ends its step: 2025-5-31 24:00 is May."""
    if unit in MONTHS_IN:
        # Some writers end a month at 23:59, or a leap February on the 28th.
        last_months = (ends - MINUTE).astype("datetime64[M]")
        starts = last_months - (MONTHS_IN[unit] * quantity - 1)
    else:
        starts = ends - MINUTE * MINUTES_IN[unit] * quantity
    return np.array(starts, "datetime64[s]")


def periods_of(stamps: Stamps) -> tuple[Stamps, str]:
    """The starts and the step, for a form that states no step. `stamps` are sorted and distinct.

    A stamp lies in the last day or month of its step, or ends a step that is shorter than a day.
    But January 1, once a year, is that year.
    """
    months, days = stamps.astype("datetime64[M]"), stamps.astype("datetime64[D]")
    if len(stamps) == 1:
        return months.astype("datetime64[s]"), UNKNOWN_STEP
    if np.diff(days).min() >= np.timedelta64(28, "D") and (gap := np.diff(months).min()):
        unit, quantity = _largest_unit(int(gap.astype(int)), MONTHS_IN)
        if unit == "year" and (days == stamps.astype("datetime64[Y]")).all():
            return days.astype("datetime64[s]"), f"{quantity} year"
        ends = (months + 1).astype("datetime64[m]")
    else:
        ends = stamps.astype("datetime64[m]")
        ends = np.where(ends.astype(int) % 60 == 59, ends + MINUTE, ends)
        unit, quantity = _largest_unit(max(int(np.diff(ends).min().astype(int)), 1), MINUTES_IN)
        if unit in ("week", "day"):
            ends = (days + 1).astype("datetime64[m]")
    return starts_before(ends, unit, quantity), f"{quantity} {unit}"


def _largest_unit(length: int, sizes: dict[str, int]) -> tuple[str, int]:
    return next((unit, length // size) for unit, size in sizes.items() if length % size == 0)
