"""Reads a plain table of weather, whose column names state their units."""

from datetime import timedelta

import numpy as np
import pandas as pd

from ingest.source import WrongKindError
from ingest.tabular.table import Table
from ingest.tabular.timeline import NoOffsetError, local_times, time_columns
from ingest.weather.site import Site, WeatherFile
from ingest.weather.variables import PLAUSIBLE, read_variable

DAY = timedelta(days=1)
HOUR = timedelta(hours=1)

# A header is one of a variable's names and then one of its units.
_NAMES = {
    "ghi_w_m2": ("ghi", "solar_irradiance", "irradiance", "solar_radiation"),
    "dni_w_m2": ("dni",),
    "dhi_w_m2": ("dhi",),
    "temp_air_c": ("temp_air", "temp", "temperature", "air_temp", "temp_mean", "temp_avg"),
    "temp_min_c": ("temp_min", "tmin"),
    "temp_max_c": ("temp_max", "tmax"),
    "wind_speed_m_s": ("wind_speed", "wind"),
}
_WH_PER_UNIT = {"wh_m2": 1.0, "kwh_m2": 1000.0, "mj_m2": 1e6 / 3600}


def _units(variable: str, step: timedelta) -> dict[str, tuple[float, float]]:
    """The scale and shift from each unit to the variable's own."""
    if variable.startswith("temp"):
        return {"c": (1, 0), "f": (5 / 9, -32 * 5 / 9)}
    if variable.startswith("wind"):
        return {"m_s": (1, 0), "km_h": (1 / 3.6, 0), "mph": (0.44704, 0)}
    return {"w_m2": (1, 0)} | {unit: (wh / (step / HOUR), 0) for unit, wh in _WH_PER_UNIT.items()}


def find_variables(table: Table, step: timedelta = DAY) -> dict[str, tuple[int, float, float]]:
    """The column, scale and shift of each variable that the table has."""
    return {
        variable: (column, *conversion)
        for variable, names in _NAMES.items()
        for name in reversed(names)
        for unit, conversion in _units(variable, step).items()
        if (column := table.find(f"{name}_{unit}")) is not None
    }


def read_plain(table: Table, site: Site) -> WeatherFile:
    """Rows on one even step of a day, or of an hour or less. Rows may be missing."""
    if not find_variables(table):
        raise WrongKindError(
            table.sheet.place(table.header_row),
            "no column is named as a weather variable with its unit",
            "Name them ghi_w_m2, temp_air_c and wind_speed_m_s, or as docs/sources.md lists.",
        )
    if site.utc_offset_hours is None:
        raise NoOffsetError(table.sheet.file, "a plain table does not give the site's time zone")
    starts = local_times(table, site.utc_offset_hours, site.day_first)
    step = _step(table, starts)
    notes = []
    if step == DAY:
        starts = starts.normalize()
    elif site.stamp == "end":
        starts -= step
    elif site.stamp is None:
        notes.append('Each stamp is taken to start its step. If it ends it, set stamp = "end".')

    found = find_variables(table, step)
    values = {}
    for variable in PLAUSIBLE:
        column, scale, shift = found.get(variable, (None, 1, 0))
        values[variable] = read_variable(table, column, variable, scale, shift)
    if "temp_air_c" not in found and {"temp_min_c", "temp_max_c"} <= found.keys():
        values["temp_air_c"] = (values["temp_min_c"] + values["temp_max_c"]) / 2
        notes.append("Air temperature is taken as midway between the lowest and the highest.")
    read = {*time_columns(table), *(column for column, _, _ in found.values())}
    if unread := [name for at, name in enumerate(table.headers) if name and at not in read]:
        notes.append(f"Columns not read: {', '.join(unread)}.")

    rows = pd.DataFrame(
        {
            "start_utc": starts - timedelta(hours=site.utc_offset_hours),
            "step_minutes": step // timedelta(minutes=1),
            **values,
            "wind_height_m": site.wind_height_m or np.nan,
        }
    )
    return WeatherFile("plain weather table", site, is_typical_year=False, rows=rows, notes=notes)


def _step(table: Table, stamps: pd.DatetimeIndex) -> timedelta:
    column = time_columns(table)[0]
    remedy = "Keep one row for each time. Use standard time all year, or give the stamps a zone."
    table.refuse(stamps.duplicated(), column, "comes a second time", remedy)
    gaps = stamps.sort_values().to_series().diff().dropna()
    step: timedelta = gaps.mode()[0] if len(gaps) else DAY
    if step != DAY and (HOUR % step or step % timedelta(minutes=1)):
        raise table.header_error(
            f"most rows are {step / HOUR:g} hours apart",
            "Give weather by the day, by the hour, or by a whole part of an hour.",
        )
    off_step = (stamps - stamps.min()) % step != timedelta(0)
    table.refuse(off_step, column, "is off the step of the other rows", "Correct or remove it.")
    return step
