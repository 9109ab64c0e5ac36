"""Fills the short gaps of weather, marks what was filled, and lists the gaps that stay."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from transforms.steps import DAY, HOUR

Positions = NDArray[np.int64]


@dataclass(frozen=True)
class Gap:
    """Steps with no value, between two that have one. Times are the steps' starts in UTC."""

    variable: str
    first: pd.Timestamp
    last: pd.Timestamp
    steps: int


def usual_longest_gap(step: pd.Timedelta) -> pd.Timedelta:
    """A line across more hours than this would cut the top off a day's sun."""
    return 2 * DAY if step == DAY else 3 * HOUR


def fill_gaps(
    rows: pd.DataFrame, variables: Iterable[str], longest: pd.Timedelta, is_typical_year: bool
) -> tuple[pd.DataFrame, list[Gap]]:
    """The rows with `is_filled` and `filled_columns`, and the gaps that are too long to fill.

    Nothing is filled before a variable's first value or after its last.
    """
    step = pd.Timedelta(minutes=rows["step_minutes"].iloc[0])
    if is_typical_year:
        # Its months follow one another in its rows, and not in time.
        apart = rows["start_utc"].diff()
        moves = (apart // step).where(apart.between(step, 27 * DAY), 1)
        grid = rows.set_axis(moves.cumsum().astype(int) - 1)
    else:
        grid = rows.set_axis((rows["start_utc"] - rows["start_utc"].min()) // step).sort_index()
    fills, gaps = {}, []
    for variable in variables:
        known = grid[variable].dropna()
        fills[variable], unfilled = _fill(known, grid["start_utc"], step, longest)
        gaps += unfilled
    filled = pd.DataFrame(fills).dropna(how="all")

    result = grid.reindex(grid.index.union(filled.index))
    before = pd.Series(grid.index, grid.index).reindex(result.index).ffill()
    result["start_utc"] = result["start_utc"].ffill() + (result.index - before) * step
    result["step_minutes"] = rows["step_minutes"].iloc[0]
    names = pd.Series("", result.index)
    for variable in filled:
        is_new = filled[variable].notna().reindex(result.index, fill_value=False)
        result[variable] = result[variable].mask(is_new, filled[variable])
        names += np.where(is_new, f", {variable}", "")
    has_wind = result["wind_speed_m_s"].notna()
    result["wind_height_m"] = result["wind_height_m"].fillna(
        result["wind_height_m"].ffill().where(has_wind & names.str.contains("wind"))
    )
    marks = {"is_filled": names != "", "filled_columns": names.str[2:].where(names != "")}
    return result.assign(**marks).reset_index(drop=True), gaps


def _fill(
    known: pd.Series, starts: pd.Series, step: pd.Timedelta, longest: pd.Timedelta
) -> tuple[pd.Series, list[Gap]]:
    """The values for one variable's short gaps by position, and its long gaps."""
    at, per_day = known.index.to_numpy(), DAY // step
    parts, gaps = [pd.Series(dtype=float, index=pd.Index([], dtype=int))], []
    for edge in np.flatnonzero(np.diff(at) > 1):
        missing = np.arange(at[edge] + 1, at[edge + 1])
        first = starts[at[edge]] + step
        if len(missing) * step <= longest:
            values = np.interp(missing, at[edge : edge + 2], known.iloc[edge : edge + 2])
            if str(known.name).endswith("_w_m2") and per_day > 1:
                values[_is_night(known, missing, per_day)] = 0
            parts.append(pd.Series(values, missing))
        elif longest and len(missing) == per_day and f"{first + DAY / 2:%m-%d}" == "02-29":
            # NSRDB leaves a leap day out unless it is asked for.
            parts.append(known.reindex(missing - per_day).set_axis(missing))
        else:
            gaps.append(Gap(str(known.name), first, starts[at[edge + 1]] - step, len(missing)))
    return pd.concat(parts), gaps


def _is_night(light: pd.Series, positions: Positions, per_day: int) -> NDArray[np.bool_]:
    """Whether it was dark at these times on the days before and after."""
    around = [light.reindex(positions + shift).to_numpy() for shift in (-per_day, per_day)]
    return np.asarray(np.fmax(*around) == 0)
