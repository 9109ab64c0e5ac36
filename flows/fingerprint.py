"""A step's fingerprint, and in words how it differs from what was released."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import Any

from flows.code import code_sha256
from flows.step import Step
from warehouse.records import Record


def parameters_of(step: Step[Any]) -> str:
    return json.dumps(step.settings.model_dump(mode="json"), sort_keys=True, ensure_ascii=False)


def code_of(step: Step[Any]) -> str:
    return code_sha256(step.compute.__module__)


def parent_versions(step: Step[Any], records: Mapping[str, Record]) -> dict[str, str]:
    return {parent: records[parent].version_id for parent in step.parents if parent in records}


def fingerprint(step: Step[Any], records: Mapping[str, Record]) -> str:
    """Covers input bytes, parameters, code, and the parents' content in `records`."""
    files = [(file.name, file.sha256) for file in step.files]
    parts = (
        step.partition,
        files,
        parameters_of(step),
        code_of(step),
        parent_versions(step, records),
    )
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()


def is_current(step: Step[Any], records: Mapping[str, Record]) -> bool:
    record = records.get(step.partition)
    return record is not None and record.fingerprint == fingerprint(step, records)


def reasons_stale(step: Step[Any], records: Mapping[str, Record]) -> Iterator[str]:
    """Why a step is not current."""
    record = records.get(step.partition)
    if record is None:
        yield "new"
        return
    before = {file.path: file.sha256 for file in record.own_inputs}
    yield from _changes("file", before, {file.name: file.sha256 for file in step.files})
    yield from _changes("parent", record.parents, parent_versions(step, records))
    old, new = (dict(_flat(json.loads(text))) for text in (record.parameters, parameters_of(step)))
    for key in sorted(old.keys() | new.keys()):
        if old.get(key) != new.get(key):
            yield f"{key}: {old.get(key, 'not set')} -> {new.get(key, 'not set')}"
    if record.code_sha256 != code_of(step):
        yield "code changed"


def _changes(what: str, old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[str]:
    for name in sorted(old.keys() | new.keys()):
        if old.get(name) != new.get(name):
            verb = "added" if name not in old else "removed" if name not in new else "changed"
            yield f"{what} {name} {verb}"


def _flat(parameters: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in parameters.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        elif value not in (None, []):
            yield f"{prefix}{key}", json.dumps(value, ensure_ascii=False)
