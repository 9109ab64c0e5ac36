"""Reads NREL's TMY3 typical years, also as a spreadsheet saves them again."""

from datetime import timedelta

import pandas as pd

from ingest.source import DamagedError
from ingest.tabular.dates import parse_time_of_day
from ingest.tabular.sheet import Sheet
from ingest.tabular.table import find_table
from ingest.weather.reading import USUAL_WIND_HEIGHT_M, Reading, number_in
from ingest.weather.site import HOUR, Stated, WeatherFile

HOURS_PER_YEAR = 8760

_COLUMNS = {
    "ghi_w_m2": ("GHI (W/m^2)", "w_m2"),
    "dni_w_m2": ("DNI (W/m^2)", "w_m2"),
    "dhi_w_m2": ("DHI (W/m^2)", "w_m2"),
    "temp_air_c": ("Dry-bulb (C)", "c"),
    "wind_speed_m_s": ("Wspd (m/s)", "m_s"),
}
# The line above the header holds station, name and state, and then these.
_STATION = ("utc_offset_hours", "latitude", "longitude")


def read_tmy3(sheet: Sheet, stated: Stated) -> WeatherFile | None:
    """The year's hours with their own source years."""
    table = find_table([sheet], lambda keys: {"datemmddyyyy", "timehhmm"} <= keys)
    if table is None:
        return None
    reading = Reading(table, stated)
    station = sheet.rows[table.header_row - 1] if table.header_row else []
    reading.place(**dict(zip(_STATION, map(number_in, station[3:]), strict=False)))
    for key in _STATION:
        if getattr(reading.site, key) is None:
            raise table.header_error(
                f"the station line above this header gives no {key}",
                f"Put the file's first line back, or set {key}.",
            )

    time_at = table.require("Time (HH:MM)")
    days = pd.DatetimeIndex(table.stamps(table.require("Date (MM/DD/YYYY)"), day_first=False))
    ends = pd.TimedeltaIndex(table.parse(time_at, parse_time_of_day, "Write times as 13:00."))
    # A spreadsheet turns 24:00 into 0:00, with the same date or the next. It follows 23:00.
    written = pd.Series(days + ends - HOUR)
    starts = pd.DatetimeIndex(written.mask(ends == timedelta(0), written.shift() + HOUR))
    table.refuse(
        starts.strftime("%m%d%H").duplicated() | starts.isna(),
        time_at,
        "is not a new hour of its day",
        "A TMY3 day has the hours 01:00 to 24:00, once each. Download the file again.",
    )
    if len(table) != HOURS_PER_YEAR:
        raise DamagedError(
            sheet.place(table.header_row),
            f"{len(table):,} hours follow this header, and a typical year has {HOURS_PER_YEAR:,}",
            "The file is not whole: download it again.",
        )
    reading.start_at(starts)
    for variable, (header, unit) in _COLUMNS.items():
        reading.add(variable, table.find(header), unit)
    reading.assume_wind_height(USUAL_WIND_HEIGHT_M, "TMY3's")
    return reading.finish("TMY3 typical year", is_typical_year=True)
