"""Reads plain tables of dated numbers: demand, prices, output."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import pandas as pd
from pandera.pandas import DataFrameModel, Field

from ingest.source import SourceError, SourceFile, WrongKindError
from ingest.tabular.numbers import MISSING
from ingest.tabular.sheets import open_sheets
from ingest.tabular.table import Table, find_table
from ingest.tabular.timeline import local_times, names_time, time_columns


class SeriesValues(DataFrameModel):
    """The numbers of the user's own dated tables, a row for each cell."""

    series: str = Field(description="The series' name in the project file")
    column_name: str = Field(description="The column's header in the file")
    start_local: datetime = Field(description="The row's date or time, in local standard time")
    value: float = Field(nullable=True, description="The cell's number [see column_name]")
    is_synthetic: bool = Field(description="The series is synthetic, and was not observed")

    class Config:
        name = "core.series_values"
        unique = ("series", "column_name", "start_local")


@dataclass(frozen=True)
class Layout:
    """`where` keeps only the rows whose named columns hold the given texts."""

    where: Mapping[str, str] = field(default_factory=dict)
    utc_offset_hours: float | None = None
    day_first: bool | None = None


def read_series(files: Sequence[SourceFile], layout: Layout) -> tuple[pd.DataFrame, list[str]]:
    """`column_name`, `start_local` and `value` of every column of numbers, and notes."""
    rows, notes = None, []
    for file in files:
        more, more_notes = _read_file(file, layout)
        rows = pd.concat([rows, more], ignore_index=True).drop_duplicates()
        notes += more_notes
        if len(clash := rows[rows.duplicated(["column_name", "start_local"])]):
            name, start = clash.iloc[0][["column_name", "start_local"]]
            raise SourceError(
                f'{file.name}, column "{name}", {start:%Y-%m-%d %H:%M}',
                "an earlier file of the series has another value for this time",
                "Keep each time in one file, or name only one of the files.",
            )
    return rows, notes


def _read_file(file: SourceFile, layout: Layout) -> tuple[pd.DataFrame, list[str]]:
    table = find_table(open_sheets(file), names_time)
    if table is None:
        raise WrongKindError(
            file.name,
            "no header row has a column named date or timestamp beside another column",
            "Give the table a header such as: date,demand_kwh",
        )
    table = _selected(table, layout.where)
    starts = local_times(table, layout.utc_offset_hours, layout.day_first)
    times = time_columns(table)
    table.refuse(
        starts.duplicated(),
        times[0],
        "comes a second time",
        'Keep one row for each time. If a column tells them apart, set where.<column> = "text".',
    )
    named = [
        table.require(name) for at, name in enumerate(table.headers) if name and at not in times
    ]
    numeric = [column for column in named if _holds_numbers(table.cells(column))]
    if not numeric:
        raise table.header_error("no column holds numbers", "Add one, such as demand_kwh.")
    rows = pd.concat(
        pd.DataFrame(
            {"column_name": table.headers[at], "start_local": starts, "value": table.numbers(at)}
        )
        for at in numeric
    )
    unread = [table.headers[column] for column in named if column not in numeric]
    notes = [f"Columns with no numbers, not read: {', '.join(unread)}."] if unread else []
    return rows, [*table.sheet.notes, *notes]


def _selected(table: Table, where: Mapping[str, str]) -> Table:
    for name, wanted in where.items():
        texts = table.texts(table.require(name))
        if wanted not in texts:
            choices = ", ".join(sorted({text for text in texts if text})[:10])
            raise table.header_error(
                f'no row has "{wanted}" in the column "{name}"', f"Set where to one of: {choices}."
            )
        table = table.keeping(text == wanted for text in texts)
    return table


def _holds_numbers(cells: list[Any]) -> bool:
    """Whether most filled cells start as a number does. The rest of them then have to be one."""
    filled = [cell for cell in cells if str(cell).lower() not in MISSING]
    return 2 * sum(map(_starts_as_number, filled)) >= len(filled) > 0


def _starts_as_number(cell: Any) -> bool:
    if isinstance(cell, str):
        is_date_or_time = ":" in cell or cell[1:].count("-") > 1 or "/" in cell
        return cell.lstrip("+-\u2212.,$")[:1].isdigit() and not is_date_or_time
    return isinstance(cell, int | float) and not isinstance(cell, bool)
