"""A plant's monthly release, level and energy as grids of traces by months, in known units."""

from collections.abc import Mapping

import pandas as pd

from transforms.errors import TransformError
from transforms.generation import MWH_PER_UNIT

_ACRE_FEET: dict[str, float] = {"ACRE-FT/MONTH": 1, "ACRE-FT": 1, "AF": 1, "KAF": 1000}
_ACRE_FEET |= {"1000 ACRE-FT/MONTH": 1000, "1000 ACRE-FT": 1000}
# The scale from each unit that a slot may have to acre-feet, feet and MWh.
_UNITS: dict[str, Mapping[str, float]] = {
    "Outflow": _ACRE_FEET,
    "Pool Elevation": {"FT": 1, "M": 1 / 0.3048},
    "Energy": MWH_PER_UNIT,
}


def slots_of(plant: str) -> list[str]:
    return [f"{plant}.{name}" for name in _UNITS]


def grid_of(values: pd.DataFrame, plant: str, name: str) -> pd.DataFrame | None:
    """None if the plant has no such series."""
    slot = f"{plant}.{name}"
    rows = values[(values["slot"] == slot) & values["period_start"].notna()]
    scales = rows["unit"].str.upper().map(_UNITS[name])
    if len(odd := rows[scales.isna() | (rows["step"] != "1 month")]):
        raise TransformError(
            f'{slot} is in "{odd["unit"].iloc[0]}" on a step of {odd["step"].iloc[0]}.\n'
            f"To estimate energy, it must be by the month, in one of: {', '.join(_UNITS[name])}."
        )
    scaled = rows.assign(value=rows["value"] * scales.astype(float))
    return (
        scaled.pivot(index="trace", columns="period_start", values="value") if len(rows) else None
    )


def as_energy_rows(mwh: pd.DataFrame, plant: str) -> pd.DataFrame:
    """A grid as the rows that a river model would have given."""
    rows = mwh.stack().rename("value").reset_index()
    return rows.assign(slot=f"{plant}.Energy", unit="MWH", step="1 month")
