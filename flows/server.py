"""The Prefect server that a refresh runs on: the user's, or an embedded one for its duration."""

import os
import re
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from typing import Any
from uuid import UUID

from prefect import get_client
from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.settings import get_current_settings, temporary_settings
from sqlalchemy import URL

from flows.errors import ServerError
from warehouse.layout import Layout

_RECORDING_TIMEOUT_S = 60
_DRAIN_TIMEOUT_S = 10
_PAGE = 200


@contextmanager
def prefect_server(layout: Layout, meanwhile: Callable[[], None]) -> Iterator[bool]:
    """Yields whether the server is embedded. `meanwhile` runs while that one starts."""
    settings = get_current_settings()
    if settings.api.url:
        with get_client(sync_client=True) as client:
            if fault := client.api_healthcheck():
                raise ServerError(
                    f"The Prefect server at {client.api_url} does not answer: {fault}.\n"
                    "Start it, or unset PREFECT_API_URL to use the embedded one."
                )
        meanwhile()
        yield False
        return

    from prefect.server.api.server import SubprocessASGIServer

    server = SubprocessASGIServer()
    try:
        with temporary_settings(_embedded_settings(layout)), ThreadPoolExecutor(1) as background:
            starting = background.submit(copy_context().run, server.start)
            meanwhile()
        if failure := starting.exception():
            raise ServerError(
                f"Prefect's embedded server did not start: {failure}\n"
                "Set PREFECT_LOGGING_LEVEL=INFO to see why, or PREFECT_API_URL to use another. "
                "Its database, .wattshed/prefect.db, holds no results and can be removed."
            )
        with temporary_settings({"api.url": server.api_url}):
            try:
                yield True
            finally:
                drain_clients()
    finally:
        server.stop()


def drain_clients() -> None:
    """Send logs and events now. At exit they would try for a minute to reach a stopped server."""
    APILogWorker.drain_all(timeout=_DRAIN_TIMEOUT_S)
    EventsWorker.drain_all(timeout=_DRAIN_TIMEOUT_S)


def _embedded_settings(layout: Layout) -> dict[Any, Any]:
    settings: dict[Any, Any] = {
        "server.register_blocks_on_start": False,
        "server.memoize_block_auto_registration": False,
    }
    if not any(re.match("PREFECT_(HOME|.*DATABASE)", name) for name in os.environ):
        # In the project, so that two projects never contend for one SQLite file.
        database = URL.create("sqlite+aiosqlite", database=str(layout.home / "prefect.db"))
        settings["server.database.connection_url"] = database.render_as_string()
    return settings


def wait_until_recorded(flow_run_id: UUID, task_runs: int) -> None:
    """The server stores task runs after the fact. Stopped before that, it loses them noisily."""
    of_run = FlowRunFilter(id=FlowRunFilterId(any_=[flow_run_id]))
    deadline = time.monotonic() + _RECORDING_TIMEOUT_S
    with get_client(sync_client=True) as client:
        while time.monotonic() < deadline:
            final = sum(
                bool(run.state and run.state.is_final())
                for offset in range(0, task_runs, _PAGE)
                for run in client.read_task_runs(flow_run_filter=of_run, limit=_PAGE, offset=offset)
            )
            if final >= task_runs:
                return
            time.sleep(0.1)
