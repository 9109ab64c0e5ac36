"""The kinds of audit. Each has an SQL file of its name here, which aggregates the release."""

from dataclasses import dataclass
from importlib.resources import files
from typing import NamedTuple


def _sql(name: str) -> str:
    return files("flows.audits").joinpath(f"{name}.sql").read_text(encoding="utf-8")


# To be run on a connection before any audit's query.
MACROS = _sql("mismatch")


class Verdict(NamedTuple):
    """A row of `meta.checks`. An audit that crashed has shown nothing, and so has not passed."""

    audit: str
    status: str
    rows_checked: int
    detail: str


@dataclass(frozen=True)
class Audit:
    """Its query gives a `subject` for each row, by which a failure is named."""

    name: str
    expects: str

    @property
    def query(self) -> str:
        return _sql(self.name)

    def crashed(self, fault: object) -> Verdict:
        return Verdict(self.name, "crashed", 0, f"It could not run: {fault}")


@dataclass(frozen=True)
class Balance(Audit):
    """Every other column is the size of a mismatch, as a share of the quantity that it is in."""

    tolerance: float = 1e-8


@dataclass(frozen=True)
class Ascending(Audit):
    """In every row, no column of `columns` is less than the one before it."""

    columns: tuple[str, ...]
