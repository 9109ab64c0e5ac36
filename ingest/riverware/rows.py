"""Columns as tidy rows, in batches of bounded size."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from ingest.riverware.column import Column

BATCH_ROWS = 250_000


def in_batches(numbered: Iterable[tuple[int, Column]]) -> Iterator[pd.DataFrame]:
    """A row for each value. Each column comes with its trace's number in the ensemble."""
    batch: list[tuple[int, Column]] = []
    size = 0
    for item in numbered:
        batch.append(item)
        if (size := size + len(item[1].values)) >= BATCH_ROWS:
            yield _rows(batch)
            batch, size = [], 0
    if size:
        yield _rows(batch)


def _rows(batch: list[tuple[int, Column]]) -> pd.DataFrame:
    traces, columns = zip(*batch, strict=True)
    lengths = np.array([len(column.values) for column in columns])
    owner = np.repeat(np.arange(len(columns)), lengths)
    position = np.arange(len(owner)) - (np.cumsum(lengths) - lengths)[owner]

    def spread(values: Iterable[Any], dtype: str) -> Any:
        return pd.array(list(values), dtype=dtype)[owner]

    starts = [
        np.full(len(c.values), "NaT", "M8[s]") if c.period_starts is None else c.period_starts
        for c in columns
    ]
    table_column = spread((column.table_column for column in columns), "Int64")
    return pd.DataFrame(
        {
            "trace": np.array(traces)[owner],
            "period_start": np.concatenate(starts),
            "slot": spread((column.slot for column in columns), "str"),
            "unit": spread((column.unit for column in columns), "str"),
            "value": np.concatenate([column.values for column in columns]),
            "step": spread((column.step for column in columns), "str"),
            "table_row": pd.arrays.IntegerArray(position + 1, mask=table_column.isna()),
            "table_column": table_column,
            "scenario": spread((column.scenario or None for column in columns), "str"),
            "scenario_trace": np.array([column.trace for column in columns])[owner],
        }
    )
