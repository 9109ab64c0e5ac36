"""What Renewables.ninja says in the comments above its table, for weather and for series."""

import re
from dataclasses import dataclass

from ingest.tabular.sheet import Sheet
from ingest.tabular.table import Table, find_table


@dataclass(frozen=True)
class NinjaFile:
    """`time` is UTC. The JSON line is searched and not parsed, as a spreadsheet tears it apart."""

    table: Table
    preamble: str

    def parameter(self, name: str) -> float | None:
        found = re.search(rf'\b{name}"*:\s*"*(-?\d+(?:\.\d+)?)', self.preamble)
        return float(found[1]) if found else None

    def unit_of(self, header: str) -> str:
        found = re.search(rf'\b{re.escape(header)} in ([^,;"\n]+)', self.preamble, re.IGNORECASE)
        return found[1].strip() if found else ""

    def standard_offset_hours(self, day_first: bool | None) -> float | None:
        """The least by which `local_time` leads `time`, since summer time only adds to that."""
        table = self.table
        if (local_at := table.find("local_time")) is None:
            return None
        local, utc = (table.stamps(at, day_first) for at in (local_at, table.require("time")))
        pairs = zip(local, utc, strict=True)
        leads = (one.replace(tzinfo=None) - other.replace(tzinfo=None) for one, other in pairs)
        return min(leads).total_seconds() / 3600


def ninja_file(sheet: Sheet) -> NinjaFile | None:
    table = find_table([sheet], lambda keys: "time" in keys)
    if table is None:
        return None
    preamble = sheet.text_above(table.header_row)
    # With its comments gone, a file is still known by its two clocks.
    has_two_clocks = {"localtime", "electricity"} <= set(table.keys)
    is_ninja = "renewables.ninja" in preamble.lower() or has_two_clocks
    return NinjaFile(table, preamble) if is_ninja else None
