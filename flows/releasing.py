"""Drafts a release from a build, audits it, and publishes it if every audit passes."""

from importlib.metadata import version

import duckdb
import pyarrow.parquet as pq

from flows.audits.rules import MACROS, Audit, Verdict
from flows.building import Build
from flows.registry import AUDITS, all_tables
from flows.tasks import run_audit
from warehouse import meta
from warehouse.release import drafting

_NAMES_LISTED = 6


class AuditError(Exception):
    def __init__(self, verdicts: list[Verdict]) -> None:
        self.verdicts = verdicts


def summarize(build: Build) -> str | None:
    """How the build's records differ from the released ones; None where they do not."""
    old, new = build.store.records, build.records
    groups = {
        "added": new.keys() - old.keys(),
        "changed": {n for n in new.keys() & old.keys() if new[n].version_id != old[n].version_id},
        "removed": old.keys() - new.keys(),
    }
    return "; ".join(f"{verb} {_listed(names)}" for verb, names in groups.items() if names) or None


def _listed(names: set[str]) -> str:
    return ", ".join(sorted(names)) if len(names) <= _NAMES_LISTED else f"{len(names)} partitions"


def release(build: Build, summary: str) -> None:
    """Raises AuditError, with nothing released, unless all audits pass."""
    store, staged = build.store, build.staged.values()
    store.layout.staging.mkdir(exist_ok=True)
    with drafting(
        store, all_tables(), build.records, staged, summary, version("wattshed")
    ) as draft:
        draft.connection.execute(MACROS)
        verdicts = [_audit(build, draft.connection, audit) for audit in AUDITS.values()]
        if wrong := [verdict for verdict in verdicts if verdict.status != "passed"]:
            raise AuditError(wrong)
        # An audit with no rows, as of a kind that the project has no study of, has shown nothing.
        draft.note(meta.Checks, [v._asdict() for v in verdicts if v.rows_checked])
        draft.note(
            meta.Failures, [{"partition": p, "message": m} for p, m in build.failures.items()]
        )


def _audit(build: Build, connection: duckdb.DuckDBPyConnection, audit: Audit) -> Verdict:
    try:
        rows = connection.sql(audit.query).to_arrow_table()
    except duckdb.Error as fault:
        return audit.crashed(fault)
    if not len(rows):
        return Verdict(audit.name, "passed", 0, "")
    path = build.store.layout.staging / f"audit-{audit.name}.parquet"
    pq.write_table(rows, path)
    build.task_runs += 1
    verdict = run_audit(audit.name, path, return_state=True).result(raise_on_failure=False)
    return verdict if isinstance(verdict, Verdict) else audit.crashed(verdict)
