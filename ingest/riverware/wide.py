"""Reads tables with a row for each date: a sheet or a file for each slot, or for each trace."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import dropwhile
from pathlib import PurePosixPath

import numpy as np

from ingest.riverware.column import Column
from ingest.riverware.periods import periods_of
from ingest.tabular.dates import parse_stamp
from ingest.tabular.sheet import Sheet
from ingest.tabular.table import HEADER_SEARCH_ROWS, Table, find_table, key_of

_TRACE = re.compile(r"trace(\d{1,9})")


def table_of_traces(sheet: Sheet) -> Table | None:
    """One slot's table, with a column for each trace."""
    return find_table([sheet], lambda keys: any(map(_TRACE.fullmatch, keys)))


def table_of_slots(sheet: Sheet) -> Table | None:
    """One trace's table, with a column for each slot, on a sheet named for the trace."""
    if _TRACE.fullmatch(key_of(sheet.title)):
        for at, row in enumerate(sheet.rows[1:HEADER_SEARCH_ROWS]):
            with suppress(ValueError):
                parse_stamp(row[0], day_first=False)
                return Table(sheet, at)
    return None


def read_traces(table: Table, slot: str, day_first: bool | None) -> Iterator[Column]:
    traces = {at: int(m[1]) for at, key in enumerate(table.keys) if (m := _TRACE.fullmatch(key))}
    dates_at = table.find("date", "timestep", "time", "month")
    if dates_at is None and min(traces) == 0:
        raise table.header_error("no column holds dates", "Put the dates before the traces.")
    names = {at: (trace, slot) for at, trace in traces.items()}
    return _columns(table, min(traces) - 1 if dates_at is None else dates_at, names, day_first)


def read_slots(table: Table, day_first: bool | None) -> Iterator[Column]:
    trace = int(key_of(table.sheet.title).removeprefix("trace"))
    names = {at: (trace, slot) for at, slot in enumerate(table.headers) if at and slot}
    return _columns(table, 0, names, day_first)


def slot_in_name(name: str) -> str:
    """res_Mead_Pool_Elevation.csv holds Mead.Pool Elevation, and so does Mead.Pool Elevation.csv"""
    stem = PurePosixPath(name.partition("?")[0].replace("\\", "/")).stem
    words = list(dropwhile(str.islower, stem.split("_")))
    if words and "." in words[0]:
        return " ".join(words)
    return f"{words[0]}.{' '.join(words[1:])}" if len(words) > 1 else stem


def _columns(
    table: Table, dates_at: int, names: dict[int, tuple[int, str]], day_first: bool | None
) -> Iterator[Column]:
    stamps = np.array(
        [at.replace(tzinfo=None) for at in table.stamps(dates_at, day_first)], "M8[m]"
    )
    distinct, order = np.unique(stamps, return_index=True)
    is_repeat = ~np.isin(np.arange(len(stamps)), order)
    table.refuse(is_repeat, dates_at, "comes a second time", "Keep one row for each date.")
    starts, step = periods_of(distinct)
    for at, (trace, slot) in names.items():
        yield Column(trace, slot, "", table.numbers(at)[order], step, starts)
