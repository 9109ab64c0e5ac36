"""Turns errors into a message on stderr and the contract's exit code."""

import re
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from flows.errors import ProjectError, ServerError
from ingest.source import SourceError
from warehouse.errors import RequestError, WarehouseError

BAD_DATA = 1
WRONG_CALL = 2


class CallError(Exception):
    """The command cannot do what it was asked to. The message says what to ask instead."""


@contextmanager
def explaining() -> Iterator[None]:
    try:
        with _restoring_interrupts():
            yield
    except (CallError, ProjectError, RequestError) as error:
        raise _exit(str(error), WRONG_CALL) from None
    except (SourceError, ServerError, WarehouseError) as error:
        raise _exit(str(error), BAD_DATA) from None
    except BrokenPipeError:
        raise  # a reader such as `head` has had enough, and typer ends quietly
    except OSError as error:
        remedy = "Check the path, its permissions, and the disk's free space."
        raise _exit(f"{error}.\n{remedy}", BAD_DATA) from None


@contextmanager
def _restoring_interrupts() -> Iterator[None]:
    """Compiled libraries, such as DuckDB, turn Ctrl-C or SIGTERM into errors of their own."""
    try:
        yield
    except Exception as error:
        if re.search("Query interrupted|KeyboardInterrupt|TerminationSignal", str(error)):
            raise KeyboardInterrupt from None
        raise


def unwind_on_sigterm() -> None:
    """A scheduler stops a job with SIGTERM, which would else skip every `finally`."""
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))


def _exit(message: str, code: int) -> typer.Exit:
    print(message, file=sys.stderr)
    return typer.Exit(code)
