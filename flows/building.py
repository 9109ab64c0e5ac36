"""Runs a plan's stale partitions as Prefect tasks, each once its parents are settled."""

from dataclasses import dataclass, field, replace
from graphlib import TopologicalSorter
from pathlib import Path
from typing import Any

from prefect.futures import PrefectFuture, as_completed
from prefect.utilities.annotations import quote

from flows.failures import failure_message
from flows.fingerprint import code_of, fingerprint, is_current, parameters_of, parent_versions
from flows.outcome import Progress
from flows.plan import Plan
from flows.registry import tables_of
from flows.step import Job, Step
from flows.tasks import compute_partition
from transforms.errors import TransformError
from warehouse.archive import archive
from warehouse.errors import WarehouseError
from warehouse.records import Input, Record
from warehouse.staging import Staged
from warehouse.store import Store


@dataclass
class Build:
    """`records` start as the released ones, and end as those of the next release."""

    store: Store
    plan: Plan
    progress: Progress
    records: dict[str, Record]
    failures: dict[str, str]
    staged: dict[str, Staged] = field(default_factory=dict)
    task_runs: int = 0
    _exported: dict[str, Path] = field(default_factory=dict)
    _settled: set[str] = field(default_factory=set)

    def run(self) -> None:
        steps = self.plan.steps
        graph = TopologicalSorter(
            {name: steps.keys() & step.parents for name, step in steps.items()}
        )
        graph.prepare()
        running: dict[PrefectFuture[Staged], Step[Any]] = {}
        while graph.is_active():
            ready = graph.get_ready()
            for name in ready:
                if future := self._start(steps[name]):
                    running[future] = steps[name]
                else:
                    graph.done(name)
            if running and not ready:
                future = next(iter(as_completed(list(running))))
                step = running.pop(future)
                self._finish(step, future.result(raise_on_failure=False))
                graph.done(step.partition)

    def _start(self, step: Step[Any]) -> PrefectFuture[Staged] | None:
        """None for a step that is current or held, or that cannot run."""
        layout = self.store.layout
        if step.partition in self.plan.held or is_current(step, self.records):
            self._settled.add(step.partition)
            return None
        try:
            self._check_needs(step)
            files = [
                replace(file.source, path=archive(layout, file.source.path, file.sha256))
                for file in step.files
            ]
            parents = {name: self._folder(name) for name in parent_versions(step, self.records)}
        except (TransformError, WarehouseError, OSError) as error:
            self._finish(step, error)
            return None
        self.task_runs += 1
        # Quoted, or Prefect would search the job for futures and rebuild it.
        job: Any = quote(Job(step.partition, step.settings, files, parents))
        folder = layout.staging / fingerprint(step, self.records)
        return compute_partition.submit(step.partition, step.compute, job, folder)

    def _check_needs(self, step: Step[Any]) -> None:
        for name in step.needs:
            if name in self.plan.steps and name not in self.records:
                raise TransformError(f"It needs {name}, which failed.\nMend that first.")
            if name not in self.records:
                kind, _, year = name.partition("/")
                raise TransformError(
                    f"No file of [sources.{kind}] that could be read is for {year}.\n"
                    "Add that year's file, or change the year that the study names."
                )
        if step.gathers and not step.needs and not parent_versions(step, self.records):
            raise TransformError(f"It needs {step.gathers[0]}, which failed.\nMend that first.")

    def _folder(self, partition: str) -> Path:
        if partition in self.staged:
            return self.staged[partition].folder
        if partition not in self._exported:
            version_id = self.records[partition].version_id
            self._exported[partition] = self.store.export(version_id, tables_of(partition))
        return self._exported[partition]

    def _finish(self, step: Step[Any], result: Staged | BaseException) -> None:
        name, before = step.partition, self.records.get(step.partition)
        if isinstance(result, BaseException):
            self.failures[name] = failure_message(result, step, before, self.store.layout)
            told = "failed"
        else:
            is_same = before is not None and before.version_id == result.version_id
            changed_in = before.changed_in_release if before and is_same else self.store.release + 1
            self.staged[name] = result
            self.records[name] = self._record(step, result, changed_in)
            told = "unchanged" if is_same else f"{result.row_count:,} rows"
        self._settled.add(name)
        remaining = (self.plan.stale.keys() | self.plan.waiting.keys()) - self._settled
        self.progress.finished(name, told, len(remaining))

    def _record(self, step: Step[Any], staged: Staged, changed_in: int) -> Record:
        parents = parent_versions(step, self.records)
        own = {Input(step.partition, f.name, f.sha256, f.size_bytes, f.address) for f in step.files}
        return Record(
            partition=step.partition,
            version_id=staged.version_id,
            changed_in_release=changed_in,
            row_count=staged.row_count,
            fingerprint=fingerprint(step, self.records),
            code_sha256=code_of(step),
            parameters=parameters_of(step),
            inputs=sorted(own.union(*(self.records[parent].inputs for parent in parents))),
            parents=parents,
        )
