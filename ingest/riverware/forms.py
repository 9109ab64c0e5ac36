"""Tells RiverWare's forms apart by their content."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from ingest.riverware import wide
from ingest.riverware.column import Column
from ingest.riverware.long import is_long, read_long
from ingest.riverware.netcdf import NETCDF_MARKS, read_netcdf
from ingest.riverware.rdf import is_rdf, read_rdf
from ingest.riverware.selection import Selection
from ingest.source import SourceFile, WrongKindError
from ingest.tabular.sheet import Sheet
from ingest.tabular.sheets import open_sheets
from ingest.tabular.table import find_table
from ingest.zips import read_each


@dataclass(frozen=True)
class RiverFile:
    """`columns` are read as they are asked for. `scenarios` are those that the file names."""

    name: str
    form: str
    columns: Iterator[Column]
    notes: tuple[str, ...] = ()
    scenarios: frozenset[str] = frozenset()
    states_units: bool = False


def open_river_files(file: SourceFile, selection: Selection) -> Iterator[RiverFile]:
    """The file, or each of a zip's. Read one's columns before asking for the next."""
    return read_each(
        file, lambda one: [streamed_form(one) or table_form(open_sheets(one), selection)]
    )


def streamed_form(file: SourceFile) -> RiverFile | None:
    """The forms that are no table."""
    if file.head(4) in NETCDF_MARKS:
        return RiverFile(file.name, "RiverWare NetCDF", read_netcdf(file))
    if is_rdf(file):
        return RiverFile(file.name, "RiverWare RDF", read_rdf(file), states_units=True)
    return None


def table_form(sheets: list[Sheet], selection: Selection) -> RiverFile:
    name, notes, day_first = sheets[0].file, sheets[0].notes, selection.day_first
    if (table := find_table(sheets, is_long)) is not None:
        scenarios = frozenset(text or "" for text in table.texts(table.find("Scenario")))
        columns = read_long(table, selection.stamp)
        return RiverFile(name, "RiverWare long table", columns, notes, scenarios)

    if tables := [found for sheet in sheets if (found := wide.table_of_traces(sheet)) is not None]:
        if len(sheets) == 1 and (sheets[0].separator or "." not in sheets[0].title):
            slot = wide.slot_in_name(name)
            notes += ("Each slot is named by its file, as Mead.Energy by res_Mead_Energy.csv.",)
            columns = wide.read_traces(tables[0], slot, day_first)
            return RiverFile(name, "RiverWare table of one slot", columns, notes)
        form = "RiverWare workbook with a sheet for each slot"
        parts = (wide.read_traces(table, table.sheet.title, day_first) for table in tables)
    elif tables := [found for sheet in sheets if (found := wide.table_of_slots(sheet)) is not None]:
        form = "RiverWare workbook with a sheet for each trace"
        parts = (wide.read_slots(table, day_first) for table in tables)
    else:
        raise WrongKindError(
            name,
            "it is none of RiverWare's forms",
            "Name RDF or NetCDF files, a table with Object.Slot and Timestep, or one with a "
            "column or a sheet for each trace, named Trace1, Trace2 and so on.",
        )
    read = {table.sheet.title for table in tables}
    if unread := [sheet.title for sheet in sheets if sheet.title not in read]:
        notes += (f"Sheets not read: {', '.join(unread)}.",)
    return RiverFile(name, form, chain.from_iterable(parts), notes)
