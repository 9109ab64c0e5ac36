"""Finds the time column of a plain table, and reads it."""

from datetime import timedelta

import pandas as pd

from ingest.source import SourceError
from ingest.tabular.dates import parse_time_of_day
from ingest.tabular.table import Table

UTC_HEADERS = ("startutc", "timeutc", "datetimeutc", "timestamputc")
TIME_HEADERS = (*UTC_HEADERS, "startlocal", "datetime", "timestamp", "date", "time")

_SET_OFFSET = "Set utc_offset_hours, the hours by which local standard time is ahead of UTC."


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
    table: Table, utc_offset_hours: float | None, day_first: bool | None
) -> pd.DatetimeIndex:
    """Each row's stamp in local standard time. Stamps with no zone are taken to be in it."""
    column, *clock = time_columns(table)
    stamps = table.stamps(column, day_first)
    if clock:
        times = table.parse(clock[0], parse_time_of_day, "Write times as 13:00.")
        stamps = [day + time for day, time in zip(stamps, times, strict=True)]
    table.refuse(
        (not 1800 <= stamp.year <= 2200 for stamp in stamps),
        column,
        "is not a date from 1800 to 2200",
        "Correct the cell.",
    )
    zoned = [stamp.tzinfo is not None for stamp in stamps]
    if column != table.find(*UTC_HEADERS):
        if not any(zoned):
            return pd.DatetimeIndex(stamps)
        remedy = "Give every stamp a zone, or none."
        table.refuse((not has for has in zoned), column, "has no time zone, unlike others", remedy)
    if utc_offset_hours is None:
        raise NoOffsetError(
            table.sheet.file, "its stamps state a zone, but the site's is not known"
        )
    return pd.to_datetime(stamps, utc=True).tz_localize(None) + timedelta(hours=utc_offset_hours)
