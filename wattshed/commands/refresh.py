"""`wattshed refresh`."""

import signal
import sys
from pathlib import Path
from textwrap import indent

import typer

from flows.project import load_project
from flows.refresh import refresh
from wattshed.exits import BAD_DATA
from wattshed.progress import showing_progress


def run_refresh(folder: Path, offline: bool = False) -> None:
    project = load_project(folder)
    # A scheduler stops a job with SIGTERM. Unwinding then stops the embedded server too.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    with showing_progress() as progress:
        outcome = refresh(project, progress, offline)
    for partition, message in outcome.warnings:
        print(f"warning: {partition}: {message}", file=sys.stderr)
    for partition, message in outcome.failures.items():
        print(f"error: {partition}:\n{indent(message, '  ')}", file=sys.stderr)

    if outcome.summary:
        print(f"Release {outcome.release}: {outcome.summary}.")
    elif not outcome.release:
        print("No release was made.")
    elif outcome.failures:
        print(f"No release was made. Release {outcome.release} stays as it was.")
    else:
        print(f"Nothing changed. Release {outcome.release} is up to date.")
    if outcome.failures:
        raise typer.Exit(BAD_DATA)
