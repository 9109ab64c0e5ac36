"""[sources.spot_prices]: a partition for each year's workbook, and one of monthly means."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from flows.kind import Context, Entry, Kind
from flows.sources.files import files_by_year
from flows.sources.settings import FileSource
from flows.step import Job, Step
from ingest.spot_prices.reader import read_spot_prices
from ingest.spot_prices.tables import SpotPrices
from models.parameters import Parameters
from transforms.hub_prices import SpotPricesMonthly, calendar_months
from warehouse.staging import Rows

MONTHLY = "spot_prices/monthly"


class SpotPriceSource(FileSource):
    day_first: bool | None = None


def steps(entry: Entry[SpotPriceSource], context: Context) -> Iterator[Step[Any]]:
    day_first = entry.settings.day_first
    years = files_by_year(entry, context, lambda file: read_spot_prices(file, day_first).workbook)
    for partition, files in years.items():
        yield Step(partition, entry.settings, compute_workbook, files)
    yield Step(MONTHLY, Parameters(), compute_monthly, gathers=list(years))


def compute_workbook(job: Job[SpotPriceSource]) -> Rows:
    """Where a year's files overlap, the later one counts: a final over a part year."""
    copies: dict[str, list[tuple[str, pd.DataFrame]]] = {}
    for file in job.files:
        prices = read_spot_prices(file, job.settings.day_first)
        job.note(*prices.notes)
        for hub, rows in prices.rows.groupby("hub"):
            copies.setdefault(hub, []).append((file.name, rows))
    kept = []
    for found in copies.values():
        *older, (name, rows) = sorted(found, key=lambda copy: copy[1]["trade_date"].median())
        for older_name, older_rows in reversed(older):
            before = older_rows[older_rows["trade_date"] < rows["trade_date"].min()]
            if len(before) < len(older_rows):
                job.warn(f"Where they overlap, {name} is used and {older_name} is not.")
            rows = pd.concat([before, rows])
        kept.append(rows)
    yield SpotPrices, pd.concat(kept)


def compute_monthly(job: Job[Parameters]) -> Rows:
    yield SpotPricesMonthly, calendar_months(job.read(SpotPrices))


KIND = Kind(
    ("sources", "spot_prices"),
    SpotPriceSource,
    steps,
    (SpotPrices, SpotPricesMonthly),
    is_named=False,
)
