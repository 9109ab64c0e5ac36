"""`wattshed inspect`. Rows pass through in batches, so a file of any size can be looked at."""

import re
import shutil
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import redirect_stdout
from tempfile import TemporaryFile
from typing import Any

import pandas as pd

from ingest.recognition import Options, Recognised, recognise
from ingest.source import SourceFile
from wattshed.printing import plain, print_csv, print_frame_csv, print_table

_VALUES_LISTED = 8
_SHORT_STEP = re.compile("hour|minute")


def inspect_file(file: SourceFile, options: Options, as_csv: bool) -> None:
    """Nothing is printed until all is read, so that a file which is cut short gives no rows."""
    passed_over: list[str] = []
    found = recognise(file, options, passed_over)
    with TemporaryFile("w+", encoding="utf-8", newline="") as spool:
        with redirect_stdout(spool):
            remarks = _print_rows(found) if as_csv else _print_summaries(found)
        spool.seek(0)
        shutil.copyfileobj(spool, sys.stdout)
        sys.stdout.flush()
    if passed_over:
        remarks.append(f"note: Passed over in the zip: {', '.join(passed_over)}.")
    for remark in dict.fromkeys(remarks):
        print(plain(remark), file=sys.stderr if as_csv else sys.stdout)


def _remarks(found: Recognised) -> list[str]:
    return [f"note: {note}" for note in found.notes] + [f"warning: {w}" for w in found.warnings]


def _print_rows(files: Iterable[Recognised]) -> list[str]:
    """One table. A zip's other kinds of table are named, and left out."""
    remarks: list[str] = []
    header: list[str] = []
    for found in _sales_first(files):
        for rows in found.batches:
            if not header:
                print_csv([header := list(rows.columns)])
            if list(rows.columns) != header:
                remarks.append(f"note: Not printed, as it has other columns: {found.name}.")
                break
            # A batch of midnights must not print unlike the other batches of a run by the hour.
            has_days = not any(
                map(_SHORT_STEP.search, rows["step"].unique() if "step" in rows else ())
            )
            stamps = rows.select_dtypes("datetime").items()
            rows = rows.assign(**{name: _stamps(values, has_days) for name, values in stamps})
            print_frame_csv(rows)
        remarks += _remarks(found)
    return remarks


def _sales_first(files: Iterable[Recognised]) -> Iterator[Recognised]:
    """In EIA's zips, operational data comes first by name and second in importance."""
    later = []
    for found in files:
        if found.kind == "EIA-861 operational data":
            later.append(found)
        else:
            yield found
    yield from later


def _print_summaries(files: Iterable[Recognised]) -> list[str]:
    for number, found in enumerate(_sales_first(files)):
        count, columns = _summary(found.batches)
        title = f"{found.name}: {found.kind}, {count:,} tidy rows. Name it under [{found.section}]."
        print("\n" * bool(number) + plain(title), end="\n\n")
        print_table(("column", "missing", "values"), columns)
        if remarks := _remarks(found):
            print("", *map(plain, remarks), sep="\n")
    return []


def _stamps(values: pd.Series, may_be_days: bool = True) -> pd.Series:
    """ISO 8601, with the time only where the column has times."""
    distinct = values.drop_duplicates().dropna()
    layout = "%Y-%m-%dT%H:%M:%S"
    if values.name.endswith("_utc"):
        layout += "Z"
    elif may_be_days and (distinct == distinct.dt.normalize()).all():
        layout = "%Y-%m-%d"
    return values.map(distinct.dt.strftime(layout).set_axis(distinct))


def _summary(batches: Iterable[pd.DataFrame]) -> tuple[int, list[tuple[str, int, str]]]:
    """The count of rows, and for each column that has values, how many it lacks and its range."""
    count, missing = 0, Counter[str]()
    samples: dict[str, Any] = {}
    for rows in batches:
        count += len(rows)
        missing.update(rows.isna().sum().to_dict())
        for name, column in rows.items():
            values = pd.concat([samples.get(name), column.dropna().drop_duplicates()])
            is_ordered = values.dtype.kind in "Mif" and len(values)
            samples[name] = values.agg(["min", "max"]) if is_ordered else values.drop_duplicates()
    return count, [(n, missing[n], _described(v.rename(n))) for n, v in samples.items() if len(v)]


def _described(values: pd.Series) -> str:
    if values.dtype.kind == "M":
        return " to ".join(dict.fromkeys(_stamps(values)))
    if values.dtype.kind in "if":
        return " to ".join(dict.fromkeys(f"{end:.12g}" for end in values.round(3)))
    more = len(values) - _VALUES_LISTED
    return ", ".join(map(str, values[:_VALUES_LISTED])) + f", and {more:,} more" * (more > 0)
