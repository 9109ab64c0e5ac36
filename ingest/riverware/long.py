"""Reads long tables with a row for each value: RiverWare's own CSV, and RWDataPlyr's."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ingest.riverware.column import Column, Stamps
from ingest.riverware.periods import MINUTE, periods_of
from ingest.tabular.table import Table

_TRACE = ("tracenumber", "runnumber")
_VALUE = ("slotvalue", "value")


def is_long(keys: set[str]) -> bool:
    has_slot = "objectslot" in keys or {"objectname", "slotname"} <= keys
    return has_slot and "timestep" in keys and not keys.isdisjoint(_VALUE)


def read_long(table: Table, stamp: str | None) -> Iterator[Column]:
    """Rows may be in any order. `stamp` settles what a date at midnight stands for."""
    scale_at = table.find("Scale")
    scales = 1.0 if scale_at is None else table.numbers(scale_at)
    if scale_at is not None:
        table.refuse(np.isnan(scales), scale_at, "is not a scale", "Write 1 where there is none.")
    rows = pd.DataFrame(
        {
            "scenario": [text or "" for text in table.texts(table.find("Scenario"))],
            "trace": table.whole_numbers(table.require(*_TRACE)).astype(int),
            "slot": _slots(table),
            "unit": [text or "" for text in table.texts(table.find("Unit", "Units"))],
            "stamp": _stamps(table, stamp),
            "value": table.numbers(table.require(*_VALUE)) * scales,
        }
    ).drop_duplicates()
    series = ["scenario", "trace", "slot"]
    table.refuse(
        rows.duplicated([*series, "stamp"]).reindex(range(len(table)), fill_value=False),
        table.require("Timestep"),
        "comes a second time for its trace and slot, with another value",
        "Keep one run in a file, or tell the runs apart in a column named Scenario.",
    )
    for _, of_slot in rows.sort_values("stamp").groupby(["scenario", "slot"]):
        stamps = np.unique(of_slot["stamp"].to_numpy())
        starts, step = periods_of(stamps)
        for (scenario, trace, slot, unit), one in of_slot.groupby([*series, "unit"]):
            own = starts[np.searchsorted(stamps, one["stamp"].to_numpy())]
            yield Column(trace, slot, unit, one["value"].to_numpy(), step, own, scenario=scenario)


def _slots(table: Table) -> list[str]:
    whole = table.find("Object.Slot")
    columns = [table.require(name) for name in ("Object Name", "Slot Name") if whole is None]
    parts = []
    for column in columns if whole is None else [whole]:
        parts.append(texts := [text or "" for text in table.texts(column)])
        table.refuse((not text for text in texts), column, "names no slot", "Fill in the cell.")
    return [".".join(names) for names in zip(*parts, strict=True)]


def _stamps(table: Table, stamp: str | None) -> Stamps:
    """Each stamp moved into the step that it ends, where it stands at the next one's start."""
    column = table.require("Timestep")
    stamps = np.array([at.replace(tzinfo=None) for at in table.stamps(column, False)], "M8[m]")
    texts, days = [str(cell) for cell in table.cells(column)], stamps.astype("M8[D]")
    if stamp == "end" or any("24:00" in text for text in texts):
        return np.where(stamps == days, stamps - MINUTE, stamps)
    # A spreadsheet saves January 31 24:00 as February 1, which also looks like February's start.
    starts_months = (days == stamps.astype("M8[M]")).all()
    if stamp is None and (stamps == days).all() and (starts_months or ":" in texts[0]):
        remedy = 'Set stamp = "end" if it does, as in RiverWare, or else stamp = "start".'
        raise table.cell_error(0, column, "may end the step before it", remedy)
    return stamps
