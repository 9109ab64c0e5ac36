"""Prints rows as a table, CSV or JSON. Text stays text: never markup, never a formula."""

import csv
import json
import math
import re
import sys
from collections.abc import Iterable, Sequence
from datetime import date, time
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb
import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text
from rich.tree import Tree

from warehouse.exporting import FORMULA_START

Rows = Iterable[Sequence[Any]]

_UNBOUNDED_WIDTH = 100_000
_FORMULA = re.compile(FORMULA_START)
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def print_table(headers: Sequence[str], rows: Rows, indent: int = 0) -> None:
    """On a terminal, long text wraps to fit. A number is never cut or wrapped."""
    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    cells = [[_shown(cell) for cell in row] for row in rows]
    least_width = 0
    for at, header in enumerate(headers):
        is_number = any(_is_number(row[at]) for row in rows)
        words = [word for row in cells for word in row[at].split()]
        width = max(map(len, [header, *words]))
        least_width += width + 2
        table.add_column(Text(header), justify="right" if is_number else "left", min_width=width)
    for row in cells:
        table.add_row(*map(Text, row))
    _print_rendered(table, least_width, indent)


def print_tree(tree: Tree) -> None:
    """Never wrapped, so that a hash or an address can be copied."""
    _print_rendered(tree, _UNBOUNDED_WIDTH, 0)


def _print_rendered(renderable: Table | Tree, least_width: int, indent: int) -> None:
    console = Console()
    fits = console.is_terminal and least_width + indent <= console.width
    console.width = console.width - indent if fits else _UNBOUNDED_WIDTH
    with console.capture() as captured:
        console.print(renderable, crop=False)
    print("\n".join((" " * indent + line).rstrip() for line in captured.get().splitlines()))


def print_csv(rows: Rows) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    csv.writer(sys.stdout, lineterminator="\n").writerows(map(_for_csv, row) for row in rows)


def print_frame_csv(rows: pd.DataFrame) -> None:
    """A frame's rows as `print_csv` prints them, but several times as fast."""
    texts = {
        name: column.map({text: _for_csv(text) or None for text in column.dropna().unique()})
        for name, column in rows.select_dtypes(["str", "object"]).items()
    }
    with TemporaryDirectory() as folder, duckdb.connect() as connection:
        path = Path(folder, "rows.csv")
        connection.from_df(rows.assign(**texts)).write_csv(str(path), header=False)
        sys.stdout.write(path.read_text("utf-8"))


def print_json(headers: Sequence[str], rows: Rows) -> None:
    objects = (
        json.dumps(_for_json(dict(zip(headers, row, strict=True))), default=str) for row in rows
    )
    print("[" + ",\n ".join(objects) + "]")


def plain(text: str) -> str:
    """Without the control characters by which a file's text could steer a terminal."""
    return _CONTROL.sub("\ufffd", text)


def _is_number(cell: Any) -> bool:
    return isinstance(cell, int | float | Decimal) and not isinstance(cell, bool)


def _shown(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:,.0f}" if abs(cell) >= 100_000 else f"{cell:,.6g}"
    if cell is None:
        return "NULL"
    return str(cell).lower() if isinstance(cell, bool) else plain(str(cell))


def _for_csv(cell: Any) -> Any:
    if isinstance(cell, bool):
        return str(cell).lower()
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _for_json(cell: Any) -> Any:
    match cell:
        case dict():
            return {str(key): _for_json(value) for key, value in cell.items()}
        case list() | tuple():
            return [_for_json(value) for value in cell]
        case float() | Decimal():
            return float(cell) if math.isfinite(cell) else None
        case date() | time():
            return cell.isoformat()
    return cell
