"""The Prefect flow of a refresh: compute what is stale, audit, release."""

import os
import shutil
from importlib import import_module
from typing import Any

from prefect import State, flow
from prefect.states import Completed, Failed
from prefect.task_runners import ThreadPoolTaskRunner

from flows.building import Build
from flows.code import modules_behind
from flows.outcome import Outcome, Progress
from flows.plan import Plan
from flows.releasing import AuditError, release, summarize
from flows.server import prefect_server, wait_until_recorded
from flows.step import Findings
from warehouse.records import Record
from warehouse.staging import read_staged
from warehouse.store import Store


def run_flow(
    store: Store, plan: Plan, progress: Progress, failures: dict[str, str]
) -> tuple[Outcome, dict[str, Record]]:
    """The outcome, with the `failures` so far, and the newest record of each partition."""
    build = Build(store, plan, progress, dict(plan.records), dict(failures))
    outcomes: list[Outcome] = []
    runner: Any = ThreadPoolTaskRunner(max_workers=os.cpu_count())

    @flow(name="wattshed-refresh", task_runner=runner, persist_result=False)
    def refresh_flow(project: str) -> State[Any]:
        outcomes.append(outcome := _build_and_release(build))
        if outcome.failures:
            return Failed(message=f"Failed: {', '.join(outcome.failures)}.")
        return Completed(message=f"Release {outcome.release}: {outcome.summary or 'unchanged'}.")

    progress.doing("Starting Prefect")
    with prefect_server(store.layout, meanwhile=lambda: _preload(plan)) as is_embedded:
        state = refresh_flow(store.layout.project.name, return_state=True)
        if not outcomes:
            state.result()  # raises what stopped the flow
        if is_embedded and (run_id := state.state_details.flow_run_id):
            wait_until_recorded(run_id, build.task_runs)
    return outcomes[0], build.records


def _build_and_release(build: Build) -> Outcome:
    build.progress.doing("Computing")
    build.run()
    newest, summary, failures = build.store.release, summarize(build), dict(build.failures)
    findings = read_staged((staged.folder for staged in build.staged.values()), Findings)
    warnings = findings.loc[findings["severity"] == "warning", ["partition", "message"]]
    try:
        if summary:
            build.progress.doing("Auditing and publishing")
            release(build, summary)
            newest += 1
        shutil.rmtree(build.store.layout.staging, ignore_errors=True)
    except AuditError as error:
        summary = None
        for verdict in error.verdicts:
            failures[f"audit/{verdict.audit}"] = (
                f"The audit {verdict.status}. {verdict.detail}\nNothing was released. Check "
                "those studies' inputs; if they are sound, this is a fault in wattshed to report."
            )
    told = sorted(warnings.itertuples(index=False, name=None))
    return Outcome(newest, summary, failures, told)


def _preload(plan: Plan) -> None:
    """Import now, on one thread, what tasks would otherwise import on several at once."""
    for partition in [*plan.stale, *plan.waiting]:
        for module in modules_behind(plan.steps[partition].compute.__module__):
            import_module(module)
    import_module("flows.audits.suite")
