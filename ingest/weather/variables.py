"""The weather variables: what values can be true, and how a column of them is read."""

import numpy as np
from numpy.typing import NDArray

from ingest.tabular.table import Table

MISSING_CODES = (-999, -9900, -9999)

# Beyond these, a value is a missing code or is in another unit.
PLAUSIBLE = {
    "ghi_w_m2": (0, 1600),
    "dni_w_m2": (0, 1600),
    "dhi_w_m2": (0, 1600),
    "temp_air_c": (-90, 60),
    "temp_min_c": (-90, 60),
    "temp_max_c": (-90, 60),
    "wind_speed_m_s": (0, 90),
}


def read_variable(
    table: Table, column: int | None, variable: str, scale: float = 1, shift: float = 0
) -> NDArray[np.float64]:
    """The column x `scale` + `shift`, with NaN for missing codes and for an absent column."""
    raw = table.numbers(column)
    values = np.where(np.isin(raw, MISSING_CODES), np.nan, raw) * scale + shift
    if column is not None:
        low, high = PLAUSIBLE[variable]
        table.refuse(
            (values < low) | (values > high),
            column,
            f"is not possible: {variable} lies from {low} to {high}",
            "Correct the cell or leave it empty, and check the unit in the column's name.",
        )
    return values
