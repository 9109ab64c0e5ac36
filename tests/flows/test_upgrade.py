"""A warehouse that an earlier wattshed stored opens whole, and gains today's columns."""

from pathlib import Path

import duckdb
import pytest

from tests.projects import Folder
from warehouse.layout import Layout
from warehouse.store import open_store
from warehouse.work import connect

STORED = sorted((Path(__file__).parents[1] / "stored").glob("*.sql"))


@pytest.mark.usefixtures("prefect_url")
@pytest.mark.parametrize("dump", STORED, ids=lambda path: path.stem)
def test_every_old_release_reads_as_it_did_after_a_refresh(tmp_path, dump):
    project, layout = Folder(tmp_path).write(), Layout(tmp_path)
    layout.home.mkdir()
    with connect(layout) as connection:
        connection.execute(dump.read_text(encoding="utf-8"))
        tables = connection.sql(
            "SELECT table_name FROM duckdb_tables() WHERE schema_name = 'history'"
        )
        queries = [
            f"SELECT {', '.join(connection.table(f'history.{name}').columns)} "
            f"FROM history.{name}_at({release}) ORDER BY ALL"
            for (name,) in tables.fetchall()
            for release in (1, 2)
        ]
        before = [connection.sql(query).fetchall() for query in queries]
    with open_store(layout):
        assert "code changed" in project.run("plan").stdout
    assert project.rows("SELECT count(*) FROM marts.rates", "--release", 1) == [(3,)]

    # A partition that fails keeps its old version, in which the new columns are null.
    project.edit("Town,AK", "Town,Alaska", "short_2023.csv")
    assert "Release 3" in project.run("refresh", exit_code=1).stdout
    with duckdb.connect(layout.link, read_only=True) as connection:
        assert [connection.sql(query).fetchall() for query in queries] == before
    assert project.rows("SELECT sales_mwh, is_provisional FROM marts.utility_years") == [
        (1000, None)
    ]
    assert project.rows("SELECT DISTINCT scenario_trace = trace FROM core.river_values") == [
        (True,)
    ]
