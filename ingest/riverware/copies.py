"""Counts a slot once, however many files hold it."""

from collections.abc import Iterable, Iterator

from ingest.riverware.column import Column
from ingest.source import SourceError


class CopiesDifferError(SourceError):
    pass


def without_copies(columns: Iterable[Column]) -> Iterator[Column]:
    """Only digests are kept, so memory does not grow with the values."""
    seen: dict[tuple[str, int, str, int | None], tuple[bytes, str]] = {}
    for column in columns:
        key = column.scenario, column.trace, column.slot, column.table_column
        if key not in seen:
            seen[key] = column.digest, column.file
            yield column
        elif seen[key][0] != column.digest:
            raise CopiesDifferError(
                f"{column.file}, trace {column.trace}",
                f"{column.slot} differs from its copy in {seen[key][1]}",
                "Keep each model run in a folder of its own, and name its slots in one form only.",
            )
