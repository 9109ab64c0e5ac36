"""What a refresh would do, and why."""

from dataclasses import dataclass
from typing import Any

from flows.fingerprint import is_current, reasons_stale
from flows.kind import Context
from flows.memory import recall
from flows.project import Project
from flows.step import Step
from warehouse.reading import open_published
from warehouse.records import Record, newest_release, read_records


@dataclass(frozen=True)
class Plan:
    """`steps` have parents first. Those `waiting` run only if a stale ancestor's rows change."""

    steps: dict[str, Step[Any]]
    records: dict[str, Record]
    stale: dict[str, list[str]]
    waiting: dict[str, list[str]]
    removed: list[str]

    @property
    def has_work(self) -> bool:
        return bool(self.stale or self.removed)

    @property
    def warnings(self) -> list[tuple[str, str]]:
        return [
            (partition, f"{file.name} is gone. Its data stays, from the raw archive.")
            for partition, step in self.steps.items()
            for file in step.files
            if file.is_gone
        ]


def make_plan(project: Project, released: dict[str, Record]) -> Plan:
    records = recall(project.layout).over(released)
    steps: dict[str, Step[Any]] = {}
    context = Context(project.file, project.layout, records, steps)
    for kind, entry in project.entries:
        steps.update({step.partition: step for step in kind.steps(entry, context)})

    kept = {partition: record for partition, record in records.items() if partition in steps}
    stale: dict[str, list[str]] = {}
    waiting: dict[str, list[str]] = {}
    for partition, step in steps.items():
        if not is_current(step, kept):
            stale[partition] = list(reasons_stale(step, kept))
        elif parents := [name for name in step.parents if name in stale or name in waiting]:
            waiting[partition] = parents
    return Plan(steps, kept, stale, waiting, sorted(records.keys() - steps.keys()))


def plan_from_published(project: Project) -> Plan:
    """Takes no lock and writes nothing, so it can run beside a refresh."""
    if not project.layout.link.exists():
        return make_plan(project, {})
    with open_published(project.layout) as connection:
        released = read_records(connection, newest_release(connection))
    return make_plan(project, released)
