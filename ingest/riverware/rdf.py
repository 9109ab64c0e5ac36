"""Parses RiverWare's RDF text format, one slot at a time."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ingest.encoding import encoding_of
from ingest.riverware.column import Column, Stamps
from ingest.riverware.lines import Lines
from ingest.riverware.periods import MINUTES_IN, MONTHS_IN, starts_before
from ingest.source import SourceFile

_STAMP = re.compile(r"(\d{4})-(\d\d?)-(\d\d?) +([01]?\d|2[0-4]):([0-5]\d)(?::00)?")


@dataclass(frozen=True)
class _Run:
    trace: int
    step: str
    period_starts: Stamps


def is_rdf(file: SourceFile) -> bool:
    head = file.head()
    text = head.decode(encoding_of(head), errors="replace")
    return bool(re.search(r"END_PACKAGE_PREAMBLE|number_of_runs *:", text))


def read_rdf(file: SourceFile) -> Iterator[Column]:
    """Each column in turn. A file with fewer or more runs than it declares is refused."""
    encoding = encoding_of(file.head(), file.encoding)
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
            yield from _slots(lines, _run(lines, header, trace))
        if lines.next_filled() not in (None, "\x1a") or not runs:
            raise lines.error(f"the header's number_of_runs, {runs}, is too few")


def _run(lines: Lines, header: dict[str, str], trace: int) -> _Run:
    unit = header.get("time_step_unit", "").lower().removesuffix("s")
    quantity, steps = lines.count(header, "unit_quantity"), lines.count(header, "time_steps")
    if unit not in MINUTES_IN | MONTHS_IN or not quantity:
        raise lines.error(f'trace {trace} has the unknown time step "{quantity} {unit}"')
    first_line = lines.number + 1
    stamps = tuple(lines.take(steps, f"the dates of trace {trace}"))
    try:
        return _Run(trace, f"{quantity} {unit}", _period_starts(stamps, unit, quantity))
    except _StampError as error:
        problem = f'"{stamps[error.at][:40]}" is not the next date of trace {trace}'
        raise lines.error(problem, first_line + error.at) from None


def _slots(lines: Lines, run: _Run) -> Iterator[Column]:
    is_empty = True
    while (pairs := lines.pairs("END_SLOT_PREAMBLE", "END_RUN"))[1] != "END_RUN":
        preamble, end = pairs
        if end is None:
            raise lines.error(f"the file is cut short, in trace {run.trace}")
        if not {"object_name", "slot_name"} <= preamble.keys():
            raise lines.error("the slot header that ends here lacks object_name or slot_name")
        yield from _slot(lines, preamble, run)
        is_empty = False
    if is_empty:
        raise lines.error(f"trace {run.trace} has no slot")


def _slot(lines: Lines, preamble: dict[str, str], run: _Run) -> Iterator[Column]:
    slot = f"{preamble['object_name']}.{preamble['slot_name']}"
    what = f"{slot} of trace {run.trace}"
    if "rows" in preamble:
        rows, width = lines.count(preamble, "rows"), lines.count(preamble, "cols")
        lines.take(rows, f"the row labels of {what}")
        for number in range(1, width + 1):
            unit, values = _column(lines, what, rows)
            yield Column(run.trace, slot, unit, values, run.step, table_column=number)
    else:
        slot_type, steps = preamble.get("slot_type", ""), len(run.period_starts)
        unit, values = _column(lines, what, steps, may_be_scalar=slot_type != "SeriesSlot")
        is_series = len(values) == steps and slot_type != "ScalarSlot"
        starts = run.period_starts if is_series else None
        yield Column(run.trace, slot, unit, values, run.step, starts)
    lines.expect("END_SLOT", what)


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


@lru_cache(maxsize=1)
def _period_starts(stamps: tuple[str, ...], unit: str, quantity: int) -> Stamps:
    """Runs mostly share their stamps."""
    ends = []
    for at, stamp in enumerate(stamps):
        try:
            match = _STAMP.fullmatch(stamp)
            year, month, day, hour, minute = map(int, match.groups() if match else ())
            ends.append(datetime(year, month, day) + timedelta(hours=hour, minutes=minute))
        except (ValueError, OverflowError):
            raise _StampError(at) from None
    starts = starts_before(np.array(ends, dtype="datetime64[m]"), unit, quantity)
    if len(backward := np.flatnonzero(starts[1:] <= starts[:-1])):
        raise _StampError(int(backward[0]) + 1)
    return starts
