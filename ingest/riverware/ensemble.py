"""The runs of an ensemble's files as tidy rows, in batches."""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ingest.riverware.rdf import Column, Run, read_runs
from ingest.source import SourceError, SourceFile

BATCH_ROWS = 500_000


def read_ensemble(files: Iterable[SourceFile]) -> Iterator[pd.DataFrame]:
    """A row for each value. A slot that several files hold counts once, if its copies agree."""
    batch: list[pd.DataFrame] = []
    for run in _runs_without_copies(files):
        batch.append(_rows(run))
        if sum(map(len, batch)) >= BATCH_ROWS:
            yield pd.concat(batch, ignore_index=True)
            batch = []
    if batch:
        yield pd.concat(batch, ignore_index=True)


def _runs_without_copies(files: Iterable[SourceFile]) -> Iterator[Run]:
    seen: dict[tuple[int, str, int | None], tuple[bytes, str]] = {}
    for file in files:
        for run in read_runs(file):
            fresh = []
            for column in run.columns:
                key, digest = (run.trace, column.slot, column.table_column), _digest(run, column)
                if key not in seen:
                    seen[key] = digest, file.name
                    fresh.append(column)
                elif seen[key][0] != digest:
                    raise SourceError(
                        f"{file.name}, trace {run.trace}",
                        f"{column.slot} differs from its copy in {seen[key][1]}",
                        "Give each model run an ensemble of its own, under [sources.crss.<name>].",
                    )
            if fresh:
                yield replace(run, columns=fresh)


def _digest(run: Run, column: Column) -> bytes:
    dates = run.period_starts.tobytes() if column.is_series else b""
    return hashlib.sha256(column.unit.encode() + dates + column.values.tobytes()).digest()


def _rows(run: Run) -> pd.DataFrame:
    columns = run.columns
    lengths = [len(column.values) for column in columns]
    owner = np.repeat(np.arange(len(columns)), lengths)
    position = np.concatenate([np.arange(length) for length in lengths])
    in_series = np.array([column.is_series for column in columns])[owner]
    starts = np.full(len(owner), np.datetime64("NaT", "s"))
    starts[in_series] = run.period_starts[position[in_series]]
    table_column = pd.array([column.table_column for column in columns], dtype="Int64")[owner]
    return pd.DataFrame(
        {
            "trace": run.trace,
            "period_start": starts,
            "slot": pd.array([column.slot for column in columns], dtype="str")[owner],
            "unit": pd.array([column.unit for column in columns], dtype="str")[owner],
            "value": np.concatenate([column.values for column in columns]),
            "step": run.step,
            "table_row": pd.arrays.IntegerArray(position + 1, mask=table_column.isna()),
            "table_column": table_column,
        }
    )
