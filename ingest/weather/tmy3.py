"""Reads NREL's TMY3 typical years, also as a spreadsheet saves them again."""

from dataclasses import replace
from datetime import timedelta
from typing import Any

import pandas as pd

from ingest.tabular.dates import parse_time_of_day
from ingest.tabular.numbers import parse_number
from ingest.tabular.table import Table
from ingest.weather.site import Site, WeatherFile
from ingest.weather.variables import PLAUSIBLE, read_variable

HOURS_PER_YEAR = 8760
WIND_HEIGHT_M = 10.0

_HEADERS = {
    "ghi_w_m2": "GHI (W/m^2)",
    "dni_w_m2": "DNI (W/m^2)",
    "dhi_w_m2": "DHI (W/m^2)",
    "temp_air_c": "Dry-bulb (C)",
    "wind_speed_m_s": "Wspd (m/s)",
}
# The line above the header holds station, name, state, and then these.
_STATION = {"utc_offset_hours": 3, "latitude": 4, "longitude": 5}


def is_tmy3(keys: set[str]) -> bool:
    return {"datemmddyyyy", "timehhmm"} <= keys


def read_tmy3(table: Table, given: Site) -> WeatherFile:
    """The year's hours with their own source years. What is `given` wins over the file."""
    station: dict[str, Any] = {
        key: _station(table, key) for key in _STATION if getattr(given, key) is None
    }
    site = replace(given, wind_height_m=given.wind_height_m or WIND_HEIGHT_M, **station)

    time_at = table.require("Time (HH:MM)")
    days = pd.DatetimeIndex(table.stamps(table.require("Date (MM/DD/YYYY)"), day_first=False))
    ends = pd.TimedeltaIndex(table.parse(time_at, parse_time_of_day, "Write times as 13:00."))
    starts = days + ends - timedelta(hours=1)
    table.refuse(
        starts.strftime("%m%d%H").duplicated() | (starts.normalize() != days),
        time_at,
        "is not a new hour of its day",
        "A TMY3 day has the hours 01:00 to 24:00, once each. Download the file again.",
    )
    if len(table) != HOURS_PER_YEAR:
        raise table.header_error(
            f"{len(table):,} hours follow this header, and a typical year has {HOURS_PER_YEAR:,}",
            "The file is not whole: download it again.",
        )

    columns = {variable: table.require(header) for variable, header in _HEADERS.items()}
    rows = pd.DataFrame(
        {
            "start_utc": starts - timedelta(hours=site.utc_offset_hours or 0),
            "step_minutes": 60,
            **{name: read_variable(table, columns.get(name), name) for name in PLAUSIBLE},
            "wind_height_m": site.wind_height_m,
        }
    )
    notes = [] if given.wind_height_m else ["Wind is taken at TMY3's nominal height of 10 m."]
    return WeatherFile("TMY3 typical year", site, is_typical_year=True, rows=rows, notes=notes)


def _station(table: Table, key: str) -> float:
    line = table.sheet.rows[table.header_row - 1] if table.header_row else []
    try:
        value = parse_number(str(line[_STATION[key]]).replace(",", "."), ".")
    except (IndexError, ValueError):
        value = float("nan")
    if pd.isna(value):
        raise table.header_error(
            f"the station line above this header gives no {key}",
            f"Put the file's first line back, or set {key}.",
        )
    return value
