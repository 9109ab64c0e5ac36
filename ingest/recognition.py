"""Tells by its content what a file is, and reads it without a project."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from ingest.eia861.reader import read_eia861
from ingest.riverware.ensemble import read_ensemble
from ingest.series import Layout, read_series
from ingest.source import SourceError, SourceFile, WrongKindError
from ingest.spot_prices.reader import read_spot_prices
from ingest.tabular.timeline import NoOffsetError
from ingest.weather.reader import read_weather
from ingest.weather.site import Site


@dataclass(frozen=True)
class Recognised:
    """`section` is where in the project file such a file is named."""

    kind: str
    section: str
    rows: pd.DataFrame
    notes: list[str]


def recognise(file: SourceFile, layout: Layout) -> Recognised:
    """All of the file is read, so that one which is cut short gives no rows."""
    for read in _READERS:
        try:
            return read(file, layout)
        except WrongKindError:
            continue
        except NoOffsetError:
            found = read(file, replace(layout, utc_offset_hours=0))
            note = "Local time is taken as UTC. A project must set utc_offset_hours."
            return replace(found, notes=[note, *found.notes])
    raise SourceError(
        file.name,
        "it is none of the kinds that wattshed reads",
        "Those are EIA-861's sales table and short form, hub prices, RiverWare RDF, TMY3, and "
        "tables of weather or other numbers with a column named date or timestamp.",
    )


def _riverware(file: SourceFile, _: Layout) -> Recognised:
    rows = pd.concat(read_ensemble([file]), ignore_index=True)
    notes = ["Each value has its slot's scale applied, and is dated by the start of its step."]
    return Recognised("RiverWare RDF", "sources.crss.<name>", rows, notes)


def _eia861(file: SourceFile, _: Layout) -> Recognised:
    filings = read_eia861(file)
    notes = ["Revenue is filed in thousands of dollars, and is read into dollars.", *filings.notes]
    return Recognised(f"EIA-861 {filings.form} form", "sources.eia861", filings.rows, notes)


def _spot_prices(file: SourceFile, layout: Layout) -> Recognised:
    prices = read_spot_prices(file, layout.day_first)
    kind = f"spot prices of {prices.workbook}"
    return Recognised(kind, "sources.spot_prices", prices.rows, prices.notes)


def _weather(file: SourceFile, layout: Layout) -> Recognised:
    site = Site(utc_offset_hours=layout.utc_offset_hours, day_first=layout.day_first)
    weather = read_weather(file, site)
    notes = list(weather.notes)
    if weather.site.wind_height_m is None and weather.rows["wind_speed_m_s"].notna().any():
        notes.append("The file gives no height for its wind. A project sets wind_height_m.")
    if weather.site.latitude is not None:
        place = "latitude {0.latitude:g}, longitude {0.longitude:g}, UTC{0.utc_offset_hours:+g}"
        notes.append(f"The site is at {place.format(weather.site)}.")
    return Recognised(weather.format, "sources.weather.<name>", weather.rows, notes)


def _series(file: SourceFile, layout: Layout) -> Recognised:
    rows, notes = read_series([file], layout)
    return Recognised("plain series", "sources.series.<name>", rows, notes)


# The least particular comes last.
_READERS: tuple[Callable[[SourceFile, Layout], Recognised], ...] = (
    _riverware,
    _eia861,
    _spot_prices,
    _weather,
    _series,
)
