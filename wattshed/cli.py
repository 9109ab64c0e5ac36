"""The command line: names, options and help."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from wattshed import __version__
from wattshed.exits import explaining

app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

ProjectDir = Annotated[
    Path, typer.Option("--project", metavar="DIR", help="The folder that holds wattshed.toml.")
]
NewDir = Annotated[Path, typer.Argument(metavar="DIR", help="The folder to write the project in.")]


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"wattshed {__version__}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Public energy data in, a versioned DuckDB warehouse of planning results out.

    Exit codes: 0 done, 1 bad data or a failed check, 2 a wrong call or project file.
    """


@app.command()
def init(folder: NewDir = Path()) -> None:
    """Write a starter project."""
    from wattshed.commands.init import write_starter

    with explaining():
        write_starter(folder)


@app.command()
def demo(folder: NewDir = Path("wattshed-demo")) -> None:
    """Build the offline example, and show its headline results."""
    from wattshed.commands.demo import run_demo

    with explaining():
        run_demo(folder)


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(metavar="FILE", exists=True, dir_okay=False)],
    csv: Annotated[bool, typer.Option("--csv", help="Print the file's tidy rows.")] = False,
    utc_offset_hours: Annotated[
        float | None, typer.Option(min=-12, max=14, help="Local standard time less UTC.")
    ] = None,
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="How to read 01/02/2024.")
    ] = None,
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=TEXT", help="Read only these rows of a table."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Any setting of a source, as in TOML."),
    ] = None,
) -> None:
    """Say what a file is and what was assumed. Needs no project."""
    from wattshed.commands.inspect import inspect_file
    from wattshed.commands.inspect_settings import source_settings

    with explaining():
        flags = {"utc_offset_hours": utc_offset_hours, "day_first": day_first}
        inspect_file(*source_settings(file, flags, where or [], settings or []), csv)


@app.command()
def plan(project: ProjectDir = Path()) -> None:
    """List what a refresh would do, and why."""
    from wattshed.commands.plan import show_plan

    with explaining():
        show_plan(project)


@app.command()
def refresh(
    project: ProjectDir = Path(),
    offline: Annotated[
        bool, typer.Option("--offline", help="Download nothing, and use the copies in hand.")
    ] = False,
) -> None:
    """Download, compute what is stale, audit it, and publish a release."""
    from wattshed.commands.refresh import run_refresh

    with explaining():
        run_refresh(project, offline)


@app.command()
def status(project: ProjectDir = Path()) -> None:
    """Show freshness, failures and warnings."""
    from wattshed.commands.status import show_status

    with explaining():
        show_status(project)


@app.command()
def releases(project: ProjectDir = Path()) -> None:
    """List the releases."""
    from wattshed.commands.sql import show_releases

    with explaining():
        show_releases(project)


@app.command()
def sql(
    query: Annotated[str, typer.Argument(metavar="QUERY")],
    project: ProjectDir = Path(),
    release: Annotated[
        int | None, typer.Option(metavar="N", help="Answer as of this release.")
    ] = None,
    output: Annotated[Format, typer.Option("--format", help="How to print rows.")] = Format.TABLE,
) -> None:
    """Query the warehouse, read-only."""
    from wattshed.commands.sql import run_query

    with explaining():
        run_query(project, query, release, output.value)
