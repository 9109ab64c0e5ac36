"""`wattshed inspect`."""

import sys
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from ingest.recognition import recognise
from ingest.series import Layout
from ingest.source import SourceFile
from wattshed.exits import CallError
from wattshed.printing import print_csv, print_table

_VALUES_LISTED = 8


def inspect_file(
    path: Path,
    as_csv: bool,
    utc_offset_hours: float | None,
    day_first: bool | None,
    where: list[str],
) -> None:
    if any("=" not in condition for condition in where):
        raise CallError("--where takes a column and its text.\nWrite: --where density=low")
    conditions = dict(condition.split("=", 1) for condition in where)
    found = recognise(SourceFile(path, str(path)), Layout(conditions, utc_offset_hours, day_first))
    rows = found.rows
    if as_csv:
        _print_rows(rows)
    else:
        print(f"{path}: {found.kind}, {len(rows):,} tidy rows. Name it under [{found.section}].\n")
        print_table(("column", "missing", "values"), _describe(rows))
        print(end="\n" if found.notes else "")
    for note in found.notes:
        print(f"note: {note}", file=sys.stderr if as_csv else sys.stdout)


def _print_rows(rows: pd.DataFrame) -> None:
    print_csv([list(rows.columns)])
    stamps = {name: _stamps(values) for name, values in rows.select_dtypes("datetime").items()}
    rows = rows.assign(**stamps)
    for start in range(0, len(rows), 100_000):
        part = rows[start : start + 100_000]
        print_csv(part.astype(object).where(part.notna(), None).to_numpy().tolist())


def _stamps(values: pd.Series) -> pd.Series:
    """ISO 8601, with the time only where the column has times."""
    if values.name.endswith("_utc"):
        return values.dt.strftime("%Y-%m-%dT%H:%M:%SZ")
    is_days = (values.dropna() == values.dropna().dt.normalize()).all()
    return values.dt.strftime("%Y-%m-%d" if is_days else "%Y-%m-%dT%H:%M:%S")


def _describe(rows: pd.DataFrame) -> Iterable[tuple[str, int, str]]:
    for name, column in rows.items():
        values = column.dropna()
        if values.empty:
            continue
        if values.dtype.kind in "Mif":
            ends = values.agg(["min", "max"]).rename(name)
            shown = (
                _stamps(ends)
                if values.dtype.kind == "M"
                else [f"{end:.12g}" for end in ends.round(3)]
            )
            text = " to ".join(dict.fromkeys(shown))
        else:
            distinct = [str(value) for value in values.unique()]
            more = f", and {len(distinct) - _VALUES_LISTED:,} more" * (
                len(distinct) > _VALUES_LISTED
            )
            text = ", ".join(distinct[:_VALUES_LISTED]) + more
        yield name, len(column) - len(values), text
