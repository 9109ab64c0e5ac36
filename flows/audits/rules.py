"""What an audit is: a query over a release, whose every figure must stay within a threshold."""

from dataclasses import dataclass, field
from importlib.resources import files

import duckdb
import pandas as pd

_MACROS = "macros"


def _sql(name: str) -> str:
    return files("flows.audits").joinpath(f"queries/{name}.sql").read_text(encoding="utf-8")


@dataclass(frozen=True)
class Audit:
    """Its query gives a `subject` for each row, by which a failure is named, and figures.

    As it stands, it is a balance: each figure is a mismatch, as a share of the quantity it is in.
    """

    name: str
    expects: str
    threshold: float = 1e-8
    severity: str = "blocking"

    @property
    def expectation(self) -> str:
        """`expects`, which may name the `threshold` or that in `percent`."""
        return self.expects.format(threshold=self.threshold, percent=100 * self.threshold)

    @property
    def query(self) -> str:
        return _sql(self.name)

    def measure(self, connection: duckdb.DuckDBPyConnection) -> pd.DataFrame:
        """A row of `subject`, `measure` and `value` for each figure."""
        connection.execute(_sql(_MACROS))
        rows = connection.sql(self.query).df().melt("subject", var_name="measure")
        rows = rows.astype({"subject": "str", "measure": "str", "value": float})
        # Users' names can make two subjects read alike. The worse figure then stands for both.
        worst = rows.sort_values(["subject", "measure", "value"], na_position="last")
        return worst.drop_duplicates(["subject", "measure"], keep="last", ignore_index=True)


@dataclass(frozen=True)
class Doubt(Audit):
    """What sound input can fail, and so warns unless the project says otherwise."""

    threshold: float = 0
    severity: str = "warning"


@dataclass(frozen=True)
class Freshness(Doubt):
    """It can start to fail while nothing changes, so it is also run when no release is made."""


@dataclass(frozen=True)
class Drift(Doubt):
    """How far `figures` of a table moved since the last release, for each value of `keys`.

    All three are SQL. A subject that is in only one of the two releases is not compared.
    """

    table: str = ""
    keys: str = ""
    figures: dict[str, str] = field(default_factory=dict)

    @property
    def query(self) -> str:
        figures = ", ".join(f"{sql} AS {name}" for name, sql in self.figures.items())
        old, new = (
            f"""SELECT concat_ws(' ', {self.keys}) AS subject, {figures} FROM history.{self.table}
            WHERE version_id IN (SELECT version_id FROM changed_versions({ago})) GROUP BY ALL"""
            for ago in (1, 0)
        )
        moves = ", ".join(f"moved(old.{name}, new.{name}) AS {name}" for name in self.figures)
        return f"SELECT subject, {moves} FROM ({old}) AS old JOIN ({new}) AS new USING (subject)"
