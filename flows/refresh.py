"""A refresh: download and plan under the lock, and start Prefect only if there is work."""

from dataclasses import replace
from datetime import UTC, datetime

from flows.memory import Memory, remember
from flows.outcome import Outcome, Progress
from flows.plan import make_plan
from flows.prefect_env import set_prefect_defaults
from flows.project import Project
from warehouse.store import open_store


def refresh(project: Project, progress: Progress, offline: bool = False) -> Outcome:
    with open_store(project.layout) as store:
        failures, warnings = ({}, []) if offline else _download(project, progress)
        progress.doing("Planning")
        plan = make_plan(project, store.records)
        outcome, records = Outcome(store.release, failures=failures), plan.records
        if plan.has_work:
            set_prefect_defaults()
            # Prefect reads its settings as it is imported, which also takes two seconds.
            from flows.flow import run_flow

            outcome, records = run_flow(store, plan, progress, failures)
        confirmed = {name: new for name, new in records.items() if new != store.records.get(name)}
        remember(project.layout, Memory(confirmed, datetime.now(UTC), outcome.failures))
    return replace(outcome, warnings=warnings + plan.warnings + outcome.warnings)


def _download(project: Project, progress: Progress) -> tuple[dict[str, str], list[tuple[str, str]]]:
    """The failures and the warnings."""
    if not project.downloads:
        return {}, []
    from flows.downloads.run import Downloading

    downloading = Downloading(project.layout, project.download_settings, progress)
    downloading.run(project.downloads)
    return dict(sorted(downloading.failures.items())), sorted(downloading.warnings)
