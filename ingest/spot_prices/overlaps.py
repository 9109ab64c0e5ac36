"""Joins the files of one year, such as the running workbook and its final."""

from collections.abc import Iterable

import pandas as pd

from ingest.spot_prices.reader import PriceFile


def join_workbooks(files: Iterable[PriceFile]) -> tuple[pd.DataFrame, list[str]]:
    """The rows, and what was left out. Within the dates of the fuller file, only it counts."""
    copies: dict[str, list[tuple[str, pd.DataFrame]]] = {}
    for file in files:
        for hub, rows in file.rows.groupby("hub"):
            copies.setdefault(hub, []).append((file.file, rows))
    kept, warnings = [], []
    for found in copies.values():
        *lesser, (name, rows) = sorted(found, key=lambda copy: _fullness(copy[1]))
        spans = [rows["trade_date"].agg(["min", "max"])]
        kept.append(rows)
        for other_name, other in reversed(lesser):
            outside = other
            for first, last in spans:
                outside = outside[~outside["trade_date"].between(first, last)]
            if len(outside) < len(other):
                warnings.append(f"Where they overlap, {name} is used and {other_name} is not.")
            spans.append(other["trade_date"].agg(["min", "max"]))
            kept.append(outside)
    return pd.concat(kept), list(dict.fromkeys(warnings))


def _fullness(rows: pd.DataFrame) -> tuple[int, pd.Timestamp]:
    return rows["trade_date"].nunique(), rows["trade_date"].median()
