"""Reads the published warehouse, now or as of a release. Never waits for a refresh."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import duckdb
from duckdb import DuckDBPyConnection

from warehouse.catalog import identifier, lineage_view, literal
from warehouse.errors import RequestError, WarehouseError
from warehouse.format import check_format
from warehouse.layout import FILE_NAME, Layout
from warehouse.records import newest_release
from warehouse.work import stored_columns


@contextmanager
def open_published(layout: Layout, release: int | None = None) -> Iterator[DuckDBPyConnection]:
    """A connection that cannot change the warehouse."""
    if not layout.link.exists():
        raise WarehouseError(f"{layout.project} has no release yet.\nRun: wattshed refresh")
    with ExitStack() as stack:
        connection = stack.enter_context(duckdb.connect())
        catalog = "warehouse" if release is None else "stored"
        _attach(connection, layout.link.resolve(), catalog, stack)
        connection.execute(f"USE {catalog}")
        check_format(connection, str(layout.link))
        if release is not None:
            _turn_back(connection, release)
        yield connection


def _attach(connection: DuckDBPyConnection, path: Path, catalog: str, stack: ExitStack) -> None:
    def attach(file: Path) -> None:
        connection.execute(f"ATTACH {literal(str(file))} AS {catalog} (TYPE duckdb, READ_ONLY)")

    try:
        try:
            attach(path)
        except (duckdb.IOException, duckdb.BinderException):
            # A tool that opened the file for writing locks out other readers, but not a copy.
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
            attach(shutil.copyfile(path, scratch / FILE_NAME))
            stack.callback(connection.close)
    except duckdb.Error as error:
        raise WarehouseError(
            f"{path} does not open: {error}\nMove it away, and refresh to publish it again."
        ) from error


def _turn_back(connection: DuckDBPyConnection, release: int) -> None:
    """Put views of an earlier release in front of the stored ones."""
    newest = newest_release(connection)
    if not 1 <= release <= newest:
        raise RequestError(f"There is no release {release}.\nChoose one from 1 to {newest}.")
    stored = stored_columns(connection)
    versioned = connection.sql("""
        SELECT schema_name, view_name FROM duckdb_views()
        WHERE database_name = 'stored' AND view_name IN (
            SELECT table_name FROM duckdb_tables() WHERE schema_name = 'history'
        )""").fetchall()
    connection.execute("""
        ATTACH ':memory:' AS warehouse;
        CREATE SCHEMA warehouse.core; CREATE SCHEMA warehouse.marts; CREATE SCHEMA warehouse.meta;
        USE warehouse;
        SET search_path = 'warehouse.main,warehouse.meta,stored.meta,stored.history'""")
    for schema, name in versioned:
        connection.execute(f"""
            CREATE VIEW warehouse.{identifier(schema)}.{identifier(name)} AS
            FROM stored.history.{identifier(f"{name}_at")}({release:d})""")
    for statement in lineage_view(release, stored):
        connection.execute(statement)
