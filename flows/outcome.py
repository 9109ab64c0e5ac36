"""How a refresh went, and how it tells of its progress."""

from dataclasses import dataclass, field
from typing import Protocol


class Progress(Protocol):
    def doing(self, activity: str) -> None:
        """A new stage of the refresh has begun."""

    def finished(self, partition: str, result: str, remaining: int) -> None:
        """A partition is done, and at most `remaining` are still to run."""


@dataclass(frozen=True)
class Outcome:
    """`release` is the newest one, and `summary` says what it changed if this refresh made it.

    `failures` are by partition, download or audit/<name>. `warnings` pair those with a message.
    """

    release: int
    summary: str | None = None
    failures: dict[str, str] = field(default_factory=dict)
    warnings: list[tuple[str, str]] = field(default_factory=list)
