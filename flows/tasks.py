"""The Prefect tasks. They take paths and names, and return paths or a verdict."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet as pq
from prefect import task
from prefect.cache_policies import NO_CACHE

from flows.audits.rules import Verdict
from flows.registry import AUDITS
from flows.step import Findings, Job
from warehouse.staging import Rows, Staged, already_staged, stage


@task(task_run_name="{partition}", cache_policy=NO_CACHE, persist_result=False)
def compute_partition(
    partition: str, compute: Callable[[Job[Any]], Rows], job: Job[Any], folder: Path
) -> Staged:
    """The folder is named by the fingerprint, so work that a killed run finished is found again."""
    return already_staged(folder) or stage(partition, _rows(compute, job), folder)


@task(task_run_name="audit/{name}", cache_policy=NO_CACHE, persist_result=False)
def run_audit(name: str, rows: Path) -> Verdict:
    # Here, so that its five seconds of import can pass while the server starts.
    from flows.audits.suite import judge

    return judge(AUDITS[name], pq.read_table(rows).to_pandas())


def _rows(compute: Callable[[Job[Any]], Rows], job: Job[Any]) -> Rows:
    yield from compute(job)
    findings = pd.DataFrame(job.findings.items(), columns=["message", "severity"])
    yield Findings, findings.assign(partition=job.partition)
