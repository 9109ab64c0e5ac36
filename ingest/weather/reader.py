"""Tells weather formats apart by their content, and joins the files of one site."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ingest.source import SourceError, SourceFile, WrongKindError
from ingest.tabular.sheets import open_sheets
from ingest.tabular.table import find_table
from ingest.tabular.timeline import names_time
from ingest.weather.plain import read_plain
from ingest.weather.site import Site, WeatherFile
from ingest.weather.tmy3 import is_tmy3, read_tmy3

_FORMATS = ((is_tmy3, read_tmy3), (names_time, read_plain))


def read_weather(file: SourceFile, site: Site) -> WeatherFile:
    sheets = open_sheets(file)
    for is_header, read in _FORMATS:
        if (table := find_table(sheets, is_header)) is not None:
            return read(table, site)
    raise WrongKindError(
        file.name,
        "it is neither TMY3 nor a table with a column named date or timestamp",
        "Save it as a table with the columns timestamp, ghi_w_m2, temp_air_c and wind_speed_m_s.",
    )


def read_site(files: Sequence[SourceFile], site: Site) -> WeatherFile:
    """Files that follow one another in time, as one. Overlaps must agree."""
    joined = read_weather(files[0], site)
    for file in files[1:]:
        more = read_weather(file, site)
        rows = pd.concat([joined.rows, more.rows], ignore_index=True).drop_duplicates()
        if joined.is_typical_year or more.is_typical_year or rows["step_minutes"].nunique() > 1:
            raise SourceError(
                file.name,
                f"it cannot join {files[0].name}: one is a typical year, or their steps differ",
                "Give each a site of its own, under [sources.weather.<name>].",
            )
        if (clash := rows["start_utc"].duplicated()).any():
            raise SourceError(
                f"{file.name}, {rows['start_utc'][clash].iloc[0]:%Y-%m-%d %H:%M} UTC",
                "an earlier file of the site has other values for this time",
                "Keep each time in one file, or name only one of the files.",
            )
        joined = replace(joined, rows=rows, notes=list(dict.fromkeys(joined.notes + more.notes)))
    return joined
