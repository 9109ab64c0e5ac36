"""What an audit found, from the figures that passed and those that did not."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass

import pandas as pd

from flows.audits.settings import Rule

_SUBJECTS_NAMED = 5


@dataclass(frozen=True)
class Verdict:
    """A row of `meta.checks`. An audit that crashed has shown nothing, and so has not passed."""

    audit: str
    status: str
    rows_checked: int
    detail: str
    severity: str
    threshold: float

    @property
    def is_wrong(self) -> bool:
        return self.status not in ("passed", "waived")

    @property
    def blocks(self) -> bool:
        return self.is_wrong and self.severity == "blocking"


@dataclass(frozen=True)
class Judged:
    """A verdict, and its rows of `meta.check_rows`."""

    verdict: Verdict
    rows: pd.DataFrame | None = None


def crashed(rule: Rule, fault: object) -> Judged:
    audit, detail = rule.audit, f"It could not run: {fault}"
    return Judged(Verdict(audit.name, "crashed", 0, detail, audit.severity, audit.threshold))


def conclude(rule: Rule, rows: pd.DataFrame, is_passed: pd.Series) -> Judged:
    audit = rule.audit
    waivers = rows["subject"][~is_passed].map(rule.waiver_of).reindex(rows.index).astype("str")
    rows = rows.assign(audit=audit.name, is_passed=is_passed, waiver=waivers)
    status, detail = "passed", f"Expected: {audit.expectation}."
    if len(wrong := rows[~is_passed & waivers.isna()]):
        status = "failed" if audit.severity == "blocking" else "warned"
        worst = wrong.sort_values("value", ascending=False, na_position="first", kind="stable")
        worst = worst.drop_duplicates("subject")
        named = "; ".join(
            f"{row.subject} ({row.measure}: {row.value:.3g})"
            for row in worst[:_SUBJECTS_NAMED].itertuples()
        )
        detail += f" Not so for {len(worst)} of {rows['subject'].nunique()}: {named}."
    if len(used := waivers.dropna().unique()):
        status = "waived" if status == "passed" else status
        detail += f" Waived by {'; '.join(used)}"
    about = rows["subject"].nunique(), detail, audit.severity, audit.threshold
    return Judged(Verdict(audit.name, status, *about), rows)


def as_tables(results: Iterable[Judged]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of `meta.checks` and of `meta.check_rows`, without their release."""
    results = list(results)
    rows = [result.rows for result in results if result.rows is not None]
    checks = pd.DataFrame([asdict(result.verdict) for result in results])
    return checks, pd.concat(rows or [pd.DataFrame()], ignore_index=True)
