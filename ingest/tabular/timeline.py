"""Finds the time columns of a table, and reads them."""

from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from ingest.source import SourceError
from ingest.tabular.dates import parse_time_of_day
from ingest.tabular.table import Table

UTC_HEADERS = ("startutc", "timeutc", "datetimeutc", "timestamputc")
TIME_HEADERS = (*UTC_HEADERS, "startlocal", "datetime", "timestamp", "date", "time")

_SET_OFFSET = "Set utc_offset_hours, the hours by which local standard time is ahead of UTC."
# The headers of each part of a date, and the values that it can have.
_PARTS = {
    "year": (("year",), 1800, 2200),
    "month": (("month", "mo", "mm"), 1, 12),
    "day": (("day", "dy", "dd"), 1, 31),
    "day_of_year": (("doy",), 1, 366),
    "hour": (("hour", "hr"), 0, 24),
    "minute": (("minute",), 0, 60),
}


class NoOffsetError(SourceError):
    """Local standard time is needed, and nothing says what it is."""

    def __init__(self, place: str, problem: str, remedy: str = _SET_OFFSET) -> None:
        super().__init__(place, problem, remedy)


def names_time(keys: set[str]) -> bool:
    return len(keys) > 1 and not keys.isdisjoint(TIME_HEADERS)


def time_columns(table: Table) -> list[int]:
    """The column of stamps, or a column of dates and one of times of day."""
    stamps, clock = table.require(*TIME_HEADERS), table.find("time")
    return [stamps, clock] if stamps == table.find("date") and clock is not None else [stamps]


def local_times(
    table: Table,
    columns: Sequence[int],
    utc_offset_hours: float | None,
    day_first: bool | None,
    is_utc: bool = False,
) -> pd.DatetimeIndex:
    """Each row's stamp in local standard time, which a stamp with no zone is unless `is_utc`."""
    stamps, is_utc = read_times(table, columns, day_first, is_utc)
    if not is_utc:
        return stamps
    if utc_offset_hours is None:
        raise NoOffsetError(
            table.sheet.file, "its stamps state a zone, but the site's is not known"
        )
    return stamps + timedelta(hours=utc_offset_hours)


def read_times(
    table: Table, columns: Sequence[int], day_first: bool | None, is_utc: bool = False
) -> tuple[pd.DatetimeIndex, bool]:
    """Each row's stamp without a zone, and whether it is in UTC, as all that state a zone are."""
    column, *clock = columns
    stamps = table.stamps(column, day_first)
    check_years(table, column, stamps)
    if clock:
        times = table.parse(clock[0], parse_time_of_day, "Write times as 13:00.")
        stamps = [day + time for day, time in zip(stamps, times, strict=True)]
    zoned = [stamp.tzinfo is not None for stamp in stamps]
    if not is_utc and table.keys[column] not in UTC_HEADERS:
        if not any(zoned):
            return pd.DatetimeIndex(stamps), False
        remedy = "Give every stamp a zone, or none."
        table.refuse((not has for has in zoned), column, "has no time zone, unlike others", remedy)
    return pd.to_datetime(stamps, utc=True).tz_localize(None), True


def check_years(table: Table, column: int, stamps: Sequence[datetime]) -> None:
    far = (not 1800 <= stamp.year <= 2200 for stamp in stamps)
    table.refuse(far, column, "is not a date from 1800 to 2200", "Correct the cell.")


def part_columns(table: Table) -> dict[str, int]:
    """The columns that hold a year, a month, a day and so on."""
    found = {part: table.find(*headers) for part, (headers, _, _) in _PARTS.items()}
    return {part: column for part, column in found.items() if column is not None}


def times_from_parts(table: Table) -> pd.DatetimeIndex:
    """Stamps from columns of year, month and day or day of the year, and any hour and minute."""
    columns, parts = part_columns(table), {}
    if "month" in columns:
        columns.pop("day_of_year", None)
    for part, column in columns.items():
        _, low, high = _PARTS[part]
        parts[part] = values = table.whole_numbers(column).astype(np.int64)
        problem = f"is not from {low} to {high}"
        table.refuse((values < low) | (values > high), column, problem, "Correct the cell.")
    months = ((parts["year"] - 1970) * 12 + parts.get("month", 1) - 1).astype("datetime64[M]")
    day, within = ("day_of_year", "Y") if "day_of_year" in parts else ("day", "M")
    days = months.astype("datetime64[D]") + (parts.get(day, 1) - 1)
    if day in parts:
        overflows = days.astype(f"datetime64[{within}]") != months.astype(f"datetime64[{within}]")
        table.refuse(overflows, columns[day], "is a day that does not exist", "Correct the cell.")
    minutes = parts.get("hour", 0) * 60 + parts.get("minute", 0)
    return pd.DatetimeIndex(days.astype("datetime64[m]") + minutes).as_unit("us")
