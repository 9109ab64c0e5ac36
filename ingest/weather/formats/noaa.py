"""What NOAA's files share: a station, flags on numbers, and neither units nor a time zone."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from ingest.tabular.numbers import parse_number
from ingest.tabular.table import Table
from ingest.weather.reading import Reading, number_in
from ingest.weather.site import Stated
from ingest.weather.variables import MISSING_CODES, Values

Units = Mapping[str, str]

STANDARD = {"temperature": "f", "wind": "mph"}
METRIC = {"temperature": "c", "wind": "m_s"}
TENTHS = {"temperature": "tenths_c", "wind": "tenths_m_s"}
_SPELLED = {"f": "°F and mph", "c": "°C and m/s", "tenths_c": "Tenths of °C and of m/s"}

# In °C, this many values would be whole by chance once in ten billion files.
_ENOUGH_WHOLE_NUMBERS = 10
# Stations' reports are published raw, and a sensor fails now and then.
_SHARE_OF_GLITCHES = 0.01
# The standard time of most of each state.
_STATES = {
    -10: "HI",
    -9: "AK",
    -8: "CA NV OR WA",
    -7: "AZ CO ID MT NM UT WY",
    -6: "AL AR IA IL KS LA MN MO MS ND NE OK SD TN TX WI",
    -5: "CT DC DE FL GA IN KY MA MD ME MI NC NH NJ NY OH PA RI SC VA VT WV",
    -4: "PR VI",
}
_OFFSETS = {state: hours for hours, states in _STATES.items() for state in states.split()}


def station_reading(table: Table, stated: Stated, offset_hours: float | None = None) -> Reading:
    """The rows of one station, with its place and its standard time."""
    table = table.where(stated.where)
    if len(stations := sorted(set(map(str, table.texts(table.require("STATION")))))) > 1:
        raise table.header_error(
            f"the file holds {len(stations)} stations: {', '.join(stations[:10])}",
            f'Choose one, as with where.STATION = "{stations[0]}".',
        )
    reading = Reading(table, stated)
    reading.share_of_glitches = _SHARE_OF_GLITCHES
    place = {key: number_in(table.texts(table.find(key))[0]) for key in ("latitude", "longitude")}
    reading.place(**place)
    if stated.site.utc_offset_hours is None:
        why = "as its METAR remarks show"
        state = re.search(r"\b(\w\w) US$", table.texts(table.find("NAME", "STATION_NAME"))[0] or "")
        if offset_hours is None and state and state[1] in _OFFSETS:
            offset_hours, why = _OFFSETS[state[1]], f"as in most of {state[1]}"
        if offset_hours is not None:
            reading.place(utc_offset_hours=offset_hours)
            reading.notes.append(
                f"Local time is taken as UTC{offset_hours:+g}, {why}. If not, set utc_offset_hours."
            )
    return reading


def settle_units(reading: Reading, shown: tuple[Units, str] | None) -> Units:
    """The user's units, or else those that the numbers show. One that stays open is refused."""
    stated = reading.stated.units
    for units in (STANDARD, METRIC, TENTHS):
        if any(stated.get(quantity) == unit for quantity, unit in units.items()):
            return {**units, **stated}
    if shown is None or stated.keys() & METRIC.keys():
        return stated
    likely, why = shown
    taken = _SPELLED[likely["temperature"]]
    reading.notes.append(
        f"NOAA states no units. {taken} are taken, since {why}. If not, set units."
    )
    return likely


def noaa_numbers(reading: Reading, column: int) -> Values:
    """M and * are missing, and so is a value that an s marks as suspect."""
    table = reading.table
    if suspect := sum(str(cell).endswith("s") for cell in table.cells(column)):
        reading.notes.append(f"{table.headers[column]} marked suspect, left out: {suspect}.")
    return _numbers(table, column)


def has_fractions(table: Table, columns: Iterable[int | None]) -> bool:
    return bool((_filled(table, columns) % 1).any())


def whole_degrees(table: Table, columns: Iterable[int | None]) -> Values | None:
    """The temperatures, if there are enough of them for their being whole to mean something."""
    values = _filled(table, columns)
    return values if len(values) >= _ENOUGH_WHOLE_NUMBERS else None


def _filled(table: Table, columns: Iterable[int | None]) -> Values:
    values = np.concatenate([[], *(_numbers(table, at) for at in columns if at is not None)])
    return np.asarray(values[~np.isnan(values) & ~np.isin(values, MISSING_CODES)])


def _numbers(table: Table, column: int) -> Values:
    def number(cell: object) -> float:
        is_missing = cell in ("M", "*", "T") or str(cell).endswith(("s", "*"))
        return np.nan if is_missing else parse_number(cell, table.decimal_mark)

    return np.array(table.parse(column, number, "Correct the cell or leave it empty."), float)
