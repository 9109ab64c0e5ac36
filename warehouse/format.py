"""The stored format, and the check that this wattshed can work with a file's."""

import duckdb

from warehouse.errors import WarehouseError

FORMAT_VERSION = 1
# DuckDB 2 otherwise writes files that the 1.x drivers in BI tools cannot open.
DUCKDB_STORAGE = "v1.0.0"


def check_format(connection: duckdb.DuckDBPyConnection, name: str) -> None:
    try:
        stored = connection.sql("SELECT format_version FROM meta.format").fetchall()[0][0]
    except (duckdb.CatalogException, duckdb.BinderException):
        raise WarehouseError(
            f"{name} was not made by wattshed, and is left as it is.\nMove it out of the way."
        ) from None
    if stored > FORMAT_VERSION:
        raise WarehouseError(
            f"{name} has format {stored}, and this wattshed knows formats up to {FORMAT_VERSION}. "
            "It is left as it is.\nUpgrade wattshed."
        )
