"""Reads NOAA's GHCN-Daily CSV, from Climate Data Online or from a station's own file."""

import numpy as np

from ingest.tabular.sheet import Sheet
from ingest.tabular.table import Table, find_table
from ingest.tabular.timeline import read_times
from ingest.weather.formats.noaa import (
    METRIC,
    STANDARD,
    TENTHS,
    Units,
    has_fractions,
    noaa_numbers,
    settle_units,
    station_reading,
    whole_degrees,
)
from ingest.weather.site import DAY, Stated, WeatherFile
from ingest.weather.variables import VARIABLES

_ELEMENTS = {
    "temp_min_c": "TMIN",
    "temp_max_c": "TMAX",
    "temp_air_c": "TAVG",
    "wind_speed_m_s": "AWND",
}
_HOTTEST_F, _COLDEST_F = 135, -90


def read_ghcn(sheet: Sheet, stated: Stated) -> WeatherFile | None:
    elements = {"tmax", "tmin", "tavg", "awnd"}
    table = find_table([sheet], lambda keys: {"station", "date"} <= keys and bool(keys & elements))
    if table is None:
        return None
    reading = station_reading(table, stated)
    table, date_at = reading.table, reading.table.require("DATE")
    days = read_times(table, [date_at], stated.day_first)[0].normalize()
    table.refuse(days.duplicated(), date_at, "comes a second time", "Keep one row for each day.")
    if len(days) > 1 and (days.day == 1).all():
        raise table.header_error("its rows are months", "Order NOAA's Daily Summaries instead.")
    reading.step = DAY
    reading.start_at(days)

    units = settle_units(reading, _units_shown(table))
    for variable, element in _ELEMENTS.items():
        if (column := table.find(element)) is not None:
            flags = table.texts(table.find(f"{element}_ATTRIBUTES"))
            # The second of a value's flags names the quality check that it failed.
            failed = [bool([*(text or "").split(","), ""][1].strip()) for text in flags]
            raw = np.where(failed, np.nan, noaa_numbers(reading, column))
            reading.add(variable, column, units.get(VARIABLES[variable]), raw=raw)
            if any(failed):
                reading.notes.append(
                    f"{element} that failed NOAA's checks, left out: {sum(failed)}."
                )
    values = reading.values
    if {"temp_min_c", "temp_max_c"} <= values.keys():
        midway = (values["temp_min_c"] + values["temp_max_c"]) / 2
        values["temp_air_c"] = np.where(np.isnan(midway), values.get("temp_air_c", np.nan), midway)
        reading.notes.append("Air temperature is midway between TMIN and TMAX, or else TAVG.")
    return reading.finish("NOAA GHCN-Daily")


def _units_shown(table: Table) -> tuple[Units, str] | None:
    """The only units that NOAA could have written these numbers in, and how they show it."""
    degrees = [table.find(name) for name in ("TMIN", "TMAX", "TAVG", "TOBS")]
    if has_fractions(table, degrees):
        return METRIC, "its temperatures have decimals"
    temperatures = whole_degrees(table, degrees)
    if temperatures is None:
        return None
    if temperatures.max() > _HOTTEST_F or temperatures.min() < _COLDEST_F:
        return TENTHS, "its temperatures are past any in °F"
    if has_fractions(table, [table.find(name) for name in ("PRCP", "AWND", "SNOW", "WSF2")]):
        return STANDARD, "its temperatures are whole numbers, and its other values are not"
    # Only a station's own file is in tenths, and that has NAME after DATE.
    name_at = table.find("NAME", "STATION_NAME")
    if name_at is not None and name_at < table.require("DATE"):
        return STANDARD, "its temperatures are whole numbers, in Climate Data Online's layout"
    return None
