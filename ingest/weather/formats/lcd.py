"""Reads NOAA's Local Climatological Data: a station's reports, among its daily summaries."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from ingest.tabular.sheet import Sheet
from ingest.tabular.table import Table, find_table
from ingest.tabular.timeline import read_times
from ingest.weather.formats.noaa import (
    METRIC,
    STANDARD,
    Units,
    has_fractions,
    noaa_numbers,
    settle_units,
    station_reading,
    whole_degrees,
)
from ingest.weather.reading import Reading
from ingest.weather.site import DAY, HOUR, MINUTE, Stated, WeatherFile
from ingest.weather.variables import VARIABLES

# Each variable's header in today's files, and in those from before 2019.
_HOURLY = {
    "temp_air_c": ("HourlyDryBulbTemperature", "HOURLYDRYBULBTEMPF"),
    "wind_speed_m_s": ("HourlyWindSpeed",),
}
_DAILY = {
    "temp_air_c": ("DailyAverageDryBulbTemperature", "DAILYAverageDryBulbTemp"),
    "temp_min_c": ("DailyMinimumDryBulbTemperature", "DAILYMinimumDryBulbTemp"),
    "temp_max_c": ("DailyMaximumDryBulbTemperature", "DAILYMaximumDryBulbTemp"),
    "wind_speed_m_s": ("DailyAverageWindSpeed",),
}
_REPORT_TYPE = ("reporttype", "reporttpye")
_ROUTINE, _DAY_SUMMARY, _MONTH_SUMMARY = "FM-15", "SOD", "SOM"
_FEWEST_REPORTS_A_DAY = 6
_METAR_TIME = re.compile(r"\b\d\d([01]\d|2[0-3])([0-5]\d)Z\b")


def read_lcd(sheet: Sheet, stated: Stated) -> WeatherFile | None:
    table = find_table(
        [sheet], lambda k: {"station", "date"} <= k and not k.isdisjoint(_REPORT_TYPE)
    )
    if table is None:
        return None
    # REPORT_TYPE stands twice in many files.
    type_at = next(at for at, key in enumerate(table.keys) if key in _REPORT_TYPE)
    types = Counter(kinds := [(text or "").upper() for text in table.texts(type_at)])
    reports = set(types) - {_DAY_SUMMARY, _MONTH_SUMMARY}
    wanted = {_ROUTINE} if 2 * types[_ROUTINE] > types[_DAY_SUMMARY] else reports
    is_daily = sum(types[kind] for kind in wanted) < _FEWEST_REPORTS_A_DAY * types[_DAY_SUMMARY]
    wanted = {_DAY_SUMMARY} if is_daily else wanted
    table = table.keeping(kind in wanted for kind in kinds)

    reading = station_reading(table, stated, _offset_in_remarks(table, stated.day_first))
    table = reading.table
    reading.notes.append(f"Only the {len(table):,} rows of {', '.join(sorted(wanted))} are read.")
    stamps, is_utc = read_times(table, [table.require("DATE")], stated.day_first)
    reading.step = DAY if is_daily else HOUR
    starts = stamps.normalize() if is_daily else _on_the_hours_of_most(stamps, reading)
    reading.start_at(starts, 0 if is_utc else None)

    columns = {name: table.find(*h) for name, h in (_DAILY if is_daily else _HOURLY).items()}
    degrees = [at for name, at in columns.items() if VARIABLES[name] == "temperature"]
    units = settle_units(reading, _units_shown(table, degrees))
    for variable, column in columns.items():
        if column is not None:
            unit = units.get(VARIABLES[variable])
            reading.add(variable, column, unit, raw=noaa_numbers(reading, column))
    weather = reading.finish("NOAA LCD")
    # Some stations report three times an hour.
    means = weather.rows.groupby(["start_utc", "step_minutes"], as_index=False).mean()
    return replace(weather, rows=means)


def _on_the_hours_of_most(stamps: pd.DatetimeIndex, reading: Reading) -> pd.DatetimeIndex:
    """A station reports at its own minute of the hour, and now and then a little off it."""
    usual = Counter(stamps.minute).most_common(1)[0][0]
    reading.notes.append(f"Each report stands for the hour that starts at the nearest :{usual:02}.")
    return (stamps - usual * MINUTE + HOUR / 2).floor(HOUR) + usual * MINUTE


def _offset_in_remarks(table: Table, day_first: bool | None) -> float | None:
    """A report's remarks quote its METAR, whose time is in UTC."""
    if (remarks_at := table.find("REM")) is None:
        return None
    stamps, leads = table.stamps(table.require("DATE"), day_first), Counter[float]()
    for stamp, remark in zip(stamps, table.cells(remarks_at), strict=True):
        if (utc := _METAR_TIME.search(str(remark))) and int(utc[0][:2]):
            days = int(np.sign(gap := stamp.day - int(utc[0][:2]))) * (1 if abs(gap) < 2 else -1)
            hours = 24 * days + stamp.hour - int(utc[1]) + (stamp.minute - int(utc[2])) / 60
            leads[round(hours * 2) / 2] += 1
    return leads.most_common(1)[0][0] if leads else None


def _units_shown(table: Table, degrees: list[int | None]) -> tuple[Units, str] | None:
    """Both versions of LCD have the same headers."""
    if table.find("HOURLYDRYBULBTEMPF") is not None:
        return STANDARD, "it has the headers from before 2019"
    if has_fractions(table, degrees):
        return METRIC, "its temperatures have decimals"
    if whole_degrees(table, degrees) is not None:
        return STANDARD, "its temperatures are whole numbers"
    return None
