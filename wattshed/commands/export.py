"""`wattshed export`."""

from pathlib import Path

from warehouse.exporting import export_tables
from warehouse.reading import open_published
from warehouse.records import newest_release
from warehouse.stored import tables_named
from wattshed.commands.opening import layout_of


def run_export(
    folder: Path, names: list[str], kind: str, release: int | None, target: Path | None
) -> None:
    with open_published(layout_of(folder), release) as connection:
        tables = {t.name: t for name in names or ["marts"] for t in tables_named(connection, name)}
        target = target or folder / "export" / f"release-{release or newest_release(connection)}"
        for path in export_tables(connection, list(tables.values()), target, kind):
            print(path)
