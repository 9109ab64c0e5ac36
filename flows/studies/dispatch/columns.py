"""The columns of series that a dispatch study names, in the units that it needs."""

import re
from typing import Any

import numpy as np
import pandas as pd

from flows.step import Job
from flows.studies.dispatch.settings import SeriesColumn
from ingest.series import SeriesValues
from ingest.tabular.table import key_of
from models.parameters import Floats, suggest
from transforms.errors import TransformError
from transforms.steps import HOUR, on_days, step_of

# Words in a column's name which say that it is not in kWh, USD/kWh or USD a litre.
_OTHER_UNITS = {"w", "wh", "mw", "mwh", "gw", "gwh", "cent", "cents", "gal", "gallon", "pct"}


def describe(column: SeriesColumn) -> str:
    return f'Column "{column.column}" of [sources.series.{column.series}]'


def read_column(job: Job[Any], column: SeriesColumn, unit: str) -> pd.Series:
    """The scaled values by local time. A name that states another unit needs a scale."""
    rows = job.read(SeriesValues, f"series/{column.series}")
    headers = {key_of(header): header for header in rows["column_name"].unique()}
    if key_of(column.column) not in headers:
        raise TransformError(
            f'[sources.series.{column.series}] has no column of numbers named "{column.column}".\n'
            + suggest(column.column, headers.values())
        )
    words = _words(column)
    in_other_money = (
        "per" in words and unit.startswith("USD") and len(words[0]) == 3 and words[0] != "usd"
    )
    if column.scale is None and (_OTHER_UNITS.intersection(words) or in_other_money):
        raise TransformError(
            f"{describe(column)} does not seem to be in {unit}.\n"
            "Set scale to the factor that converts it, or to 1 if it is."
        )
    rows = rows[rows["column_name"] == headers[key_of(column.column)]]
    return rows.set_index("start_local")["value"] * (column.scale or 1)


def energy_kwh(job: Job[Any], column: SeriesColumn, days: pd.DatetimeIndex) -> Floats:
    """Energy in each of the series' own steps. A column in kW is the step's mean power."""
    rows, what, words = read_column(job, column, "kWh"), describe(column), _words(column)
    step = step_of(rows.index, what)
    values = on_days(rows, step, days, what)
    if len(negative := values[values < 0]):
        raise TransformError(
            f"{what} is {negative.iloc[0]:g} on {negative.index[0]:%Y-%m-%d %H:%M}.\n"
            "Output and demand cannot be negative: correct the cell."
        )
    is_power = not any(word.endswith("wh") for word in words) and {"w", "kw", "mw"} & set(words)
    if not is_power and "kwh" not in words and column.scale is None:
        job.note(f"{what} names no unit, and is taken as kWh in each row.")
    return np.asarray(values * (step / HOUR if is_power else 1.0))


def _words(column: SeriesColumn) -> list[str]:
    return re.findall(r"[a-z]+", column.column.lower())
