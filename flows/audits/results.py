"""Reads what the audits found: in a release, or in the refresh that they last blocked."""

import pandas as pd

from warehouse import meta
from warehouse.layout import Layout
from warehouse.reading import open_published
from warehouse.records import check_release, newest_release
from warehouse.staging import already_staged, read_staged

TABLES = (meta.Checks, meta.CheckRows)


def read_results(layout: Layout, release: int | None) -> tuple[str, pd.DataFrame, pd.DataFrame]:
    """A title, and the rows of `meta.checks` and of `meta.check_rows`."""
    if release is None and already_staged(layout.blocked):
        checks, rows = (read_staged([layout.blocked], model) for model in TABLES)
        return "The last refresh, which was blocked", checks, rows
    with open_published(layout) as connection:
        release = newest_release(connection) if release is None else release
        check_release(connection, release)
        checks, rows = (
            connection.execute(f"FROM meta.{name} WHERE release = ? ORDER BY ALL", [release]).df()
            for name in ("checks", "check_rows")
        )
    return f"Release {release}", checks, rows
