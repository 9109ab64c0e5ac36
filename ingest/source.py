"""What every reader takes and raises."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class SourceFile:
    """Where the bytes are, and the name by which the user knows them."""

    path: Path
    name: str


class SourceError(Exception):
    """A file cannot be read rightly. The message gives the place, the problem and the remedy."""

    def __init__(self, place: str, problem: str, remedy: str) -> None:
        super().__init__(place, problem, remedy)

    def __str__(self) -> str:
        return "{}: {}.\n{}".format(*self.args)


class WrongKindError(SourceError):
    """The file may be sound, but it is not the kind that this reader reads."""
