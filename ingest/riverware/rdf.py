"""Parses RiverWare's RDF text format, one run at a time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ingest.encoding import encoding_of
from ingest.riverware.lines import Lines
from ingest.source import SourceFile, WrongKindError

_HEAD_BYTES = 1 << 16
_STEP_UNITS = ("minute", "hour", "day", "week", "month", "year")
_STAMP = re.compile(r"(\d{4})-(\d\d?)-(\d\d?) +(\d\d?):(\d\d)")


@dataclass(frozen=True)
class Column:
    """The values of a series or a scalar, or of one column of a table slot, with scale applied."""

    slot: str
    unit: str
    values: NDArray[np.float64]
    is_series: bool
    table_column: int | None = None


@dataclass(frozen=True)
class Run:
    trace: int
    step: str
    period_starts: NDArray[np.datetime64]
    columns: list[Column]


def read_runs(file: SourceFile) -> Iterator[Run]:
    """Each run in turn. A file with fewer or more runs than it declares is refused."""
    with file.path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    encoding = encoding_of(head)
    if "END_PACKAGE_PREAMBLE" not in head.decode(encoding, errors="replace"):
        raise WrongKindError(
            file.name,
            "it does not begin as an RDF file does, with a header up to END_PACKAGE_PREAMBLE",
            "Name a whole .rdf file, as RiverWare wrote it.",
        )
    with file.path.open(encoding=encoding, errors="replace") as text:
        lines = Lines(text, file.name)
        runs = lines.count(lines.pairs("END_PACKAGE_PREAMBLE")[0], "number_of_runs")
        traces: set[int] = set()
        for position in range(1, runs + 1):
            header, end = lines.pairs("END_RUN_PREAMBLE")
            if end is None:
                raise lines.error(f"the file is cut short: it has {position - 1} of {runs} runs")
            trace = lines.count(header, "trace") if "trace" in header else position
            if trace in traces:
                raise lines.error(f"a second run is numbered trace {trace}")
            traces.add(trace)
            yield _run(lines, header, trace)
        if lines.next_filled() not in (None, "\x1a") or not runs:
            raise lines.error(f"the header's number_of_runs, {runs}, is too few")


def _run(lines: Lines, header: dict[str, str], trace: int) -> Run:
    unit = header.get("time_step_unit", "").lower().removesuffix("s")
    quantity, steps = lines.count(header, "unit_quantity"), lines.count(header, "time_steps")
    if unit not in _STEP_UNITS or not quantity:
        raise lines.error(f'trace {trace} has the unknown time step "{quantity} {unit}"')
    first_line = lines.number + 1
    stamps = tuple(lines.take(steps, f"the dates of trace {trace}"))
    try:
        starts = _period_starts(stamps, unit, quantity)
    except _StampError as error:
        problem = f'"{stamps[error.at][:40]}" is not the next date of trace {trace}'
        raise lines.error(problem, first_line + error.at) from None

    columns: dict[str, list[Column]] = {}
    while (pairs := lines.pairs("END_SLOT_PREAMBLE", "END_RUN"))[1] != "END_RUN":
        preamble, end = pairs
        if end is None:
            raise lines.error(f"the file is cut short, in trace {trace}")
        if not {"object_name", "slot_name"} <= preamble.keys():
            raise lines.error("the slot header that ends here lacks object_name or slot_name")
        slot = f"{preamble['object_name']}.{preamble['slot_name']}"
        found = _slot(lines, preamble, slot, f"{slot} of trace {trace}", steps)
        if not all(map(same_values, found, columns.setdefault(slot, found))):
            raise lines.error(f"trace {trace} holds {slot} twice, with different values")
    if not columns:
        raise lines.error(f"trace {trace} has no slot")
    return Run(trace, f"{quantity} {unit}", starts, [c for slot in columns.values() for c in slot])


def same_values(one: Column, other: Column) -> bool:
    return one.unit == other.unit and np.array_equal(one.values, other.values, equal_nan=True)


def _slot(lines: Lines, preamble: dict[str, str], slot: str, what: str, steps: int) -> list[Column]:
    if "rows" in preamble:
        rows, width = lines.count(preamble, "rows"), lines.count(preamble, "cols")
        lines.take(rows, f"the row labels of {what}")
        columns = [
            Column(slot, *_column(lines, what, rows), is_series=False, table_column=number)
            for number in range(1, width + 1)
        ]
    else:
        slot_type = preamble.get("slot_type", "")
        unit, values = _column(lines, what, steps, may_be_scalar=slot_type != "SeriesSlot")
        columns = [Column(slot, unit, values, len(values) == steps and slot_type != "ScalarSlot")]
    lines.expect("END_SLOT", what)
    return columns


def _column(
    lines: Lines, what: str, count: int, may_be_scalar: bool = False
) -> tuple[str, NDArray[np.float64]]:
    unit = lines.value_of("units", what)
    scale = lines.numbers([lines.value_of("scale", what)], lines.number, f"the scale of {what}")
    first_line = lines.number + 1
    # Only its second line tells a scalar from a series.
    texts = lines.take(min(count, 2), what)
    if may_be_scalar and texts[1:] == ["END_COLUMN"]:
        return unit, lines.numbers(texts[:1], first_line, what) * scale
    texts += lines.take(count - len(texts), what)
    values = lines.numbers(texts, first_line, f"the {count} values of {what}")
    lines.expect("END_COLUMN", f"the {count} values of {what}")
    return unit, values * scale


class _StampError(ValueError):
    def __init__(self, at: int) -> None:
        self.at = at


@lru_cache(maxsize=8)
def _period_starts(stamps: tuple[str, ...], unit: str, quantity: int) -> NDArray[np.datetime64]:
    """A stamp ends its step: 2025-5-31 24:00 is May. Runs mostly share their stamps."""
    step = pd.DateOffset(**{f"{unit}s": quantity})
    starts: list[pd.Timestamp] = []
    for at, stamp in enumerate(stamps):
        try:
            match = _STAMP.fullmatch(stamp)
            year, month, day, hour, minute = map(int, match.groups() if match else ())
            end = pd.Timestamp(year, month, day) + pd.Timedelta(hours=hour, minutes=minute)
            if unit in ("month", "year"):  # some writers end a month at 23:59, or on February 28
                end = (end - pd.Timedelta(minutes=1)).normalize() + pd.offsets.MonthBegin()
            starts.append(end - step)
        except (ValueError, OverflowError):
            raise _StampError(at) from None
        if at and starts[at] <= starts[at - 1]:
            raise _StampError(at)
    return np.array(starts, dtype="datetime64[s]")
