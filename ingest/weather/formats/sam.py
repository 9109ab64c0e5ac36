"""Reads SAM's CSV layout, in which NSRDB comes, and NASA POWER on request."""

from typing import Any

from ingest.tabular.sheet import Sheet
from ingest.tabular.table import Table, find_table, key_of
from ingest.tabular.timeline import times_from_parts
from ingest.weather.reading import Reading, mixes_years, number_in
from ingest.weather.site import Stated, WeatherFile
from ingest.weather.variables import VARIABLES, unit_named

NSRDB_WIND_HEIGHT_M = 2.0

# Each variable's headers, and the unit that the layout prescribes.
_COLUMNS = {
    "ghi_w_m2": (("ghi", "gh"), "w_m2"),
    "dni_w_m2": (("dni", "dn"), "w_m2"),
    "dhi_w_m2": (("dhi", "df"), "w_m2"),
    "temp_air_c": (("temperature", "tdry"), "c"),
    "wind_speed_m_s": (("windspeed", "wspd"), "m_s"),
}
_HEADERS = {header for headers, _ in _COLUMNS.values() for header in headers}


def read_sam(sheet: Sheet, stated: Stated) -> WeatherFile | None:
    table = find_table(
        [sheet], lambda keys: {"year", "month", "day", "hour"} <= keys and bool(keys & _HEADERS)
    )
    # With its first two lines gone, the table could be anyone's, and is read as a plain one.
    if table is None or not (about := _about(table)):
        return None
    reading = Reading(table, stated)
    # Time Zone is the clock of the stamps, which may be UTC. Local Time Zone is the site's.
    clock = _number(about, "timezone", "tz")
    reading.place(
        latitude=_number(about, "latitude", "lat"),
        longitude=_number(about, "longitude", "lon"),
        utc_offset_hours=_number(about, "localtimezone", "timezone", "tz"),
    )
    stamps = times_from_parts(table)
    reading.find_step(stamps, table.require("hour"))
    source = key_of(about.get("source", ""))
    if source == "nsrdb" or table.find("minute") is not None:
        reading.sampled_at(stamps, clock)
    else:
        reading.start_at(stamps, clock)

    for variable, (headers, usual) in _COLUMNS.items():
        text = about.get(f"{headers[0]}units") or about.get(headers[0])
        unit = unit_named(str(text), VARIABLES[variable]) if text else usual
        reading.add(variable, table.find(*headers), unit)
    if source == "nsrdb":
        reading.assume_wind_height(NSRDB_WIND_HEIGHT_M, "NSRDB's")
    return reading.finish("NSRDB" if source == "nsrdb" else "SAM CSV", mixes_years(stamps))


def _about(table: Table) -> dict[str, Any]:
    """The two lines above the header: names, and their values."""
    if table.header_row < 2:
        return {}
    names, values = table.sheet.rows[table.header_row - 2 : table.header_row]
    about = dict(zip(map(key_of, names), values, strict=False))
    return about if {"latitude", "lat"} & about.keys() else {}


def _number(about: dict[str, Any], *names: str) -> float | None:
    numbers = (number_in(about.get(name)) for name in names)
    return next((number for number in numbers if number is not None), None)
