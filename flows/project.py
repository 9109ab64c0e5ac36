"""A project: the sources and studies of its file, each checked against its kind's settings."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from flows.downloads.settings import DownloadSettings
from flows.errors import ProjectError
from flows.kind import Entry, Kind
from flows.project_file import Key, ProjectFile, open_project_file
from flows.registry import KINDS
from flows.step import S
from ingest.downloads.download import Download
from models.parameters import suggest
from warehouse.layout import Layout


@dataclass(frozen=True)
class Project:
    file: ProjectFile
    layout: Layout
    entries: list[tuple[Kind[Any], Entry[Any]]]
    download_settings: DownloadSettings

    @property
    def downloads(self) -> list[Download]:
        """Each once, however many entries want it."""
        return list({one.name: one for _, e in self.entries for one in e.downloads}.values())


def load_project(folder: Path) -> Project:
    """Raises one ProjectError that lists every fault found."""
    file = open_project_file(folder)
    document = file.parse()
    entries, errors, today = [], list[ProjectError](), datetime.now(UTC).date()

    def checked(model: type[S], key: Key, given: Any) -> S | None:
        try:
            return model.model_validate(given)
        except ValidationError as error:
            errors.extend(explain(file, key, detail) for detail in error.errors())
            return None

    _refuse_unknown(file, (), document, [*(kind.key[0] for kind in KINDS), "downloads"])
    hosts = checked(DownloadSettings, ("downloads",), document.pop("downloads", {}))
    for kind, key, given in _sections(file, document):
        if (settings := checked(kind.settings, key, given)) is not None and hosts is not None:
            downloads = {one.name: one for one in kind.downloads(settings, hosts, today)}
            entries.append((kind, Entry(key, settings, tuple(downloads.values()))))
    if errors or hosts is None:
        raise ProjectError("\n".join(map(str, errors)))
    if not entries:
        # Taken at its word, a file that was emptied by accident would blank every table.
        raise ProjectError(f"{file.path} names no source and no study.\nAdd one.")
    return Project(file, Layout(folder.resolve()), entries, hosts)


def _sections(file: ProjectFile, document: dict[str, Any]) -> Iterator[tuple[Kind[Any], Key, Any]]:
    """In the order of the registry, so that sources come before the studies that read them."""
    for section, kinds in document.items():
        _refuse_unknown(file, (section,), kinds, [k.key[1] for k in KINDS if k.key[0] == section])
    for kind in KINDS:
        given = document.get(kind.key[0], {}).get(kind.key[1])
        if given is None:
            continue
        if not kind.is_named:
            yield kind, kind.key, given
        elif isinstance(given, dict) and all(isinstance(one, dict) for one in given.values()):
            yield from ((kind, (*kind.key, name), one) for name, one in given.items())
        else:
            raise file.error(kind.key, f"each needs a name. Write [{'.'.join(kind.key)}.<name>].")


def _refuse_unknown(file: ProjectFile, key: Key, given: Any, known: list[str]) -> None:
    if not isinstance(given, dict):
        raise file.error(key, f"it should be a table. Write [{key[0]}.{known[0]}], for example.")
    for name in given:
        if name not in known:
            raise file.error((*key, name), f"unknown key. {suggest(name, dict.fromkeys(known))}")


def explain(file: ProjectFile, entry: Key, detail: ErrorDetails) -> ProjectError:
    # The tags of unions are written <so>, and are no keys; nor is pydantic's "[key]".
    key = (*entry, *(part for part in detail["loc"] if not str(part).startswith(("<", "["))))
    given, context = detail["input"], detail.get("ctx", {})
    match detail["type"]:
        case "unknown_key":
            return file.error((*key, context["key"]), detail["msg"])
        case "missing":
            return file.error(key, "it is missing and has no default. Add it.")
        case "value_error":
            reason = str(context["error"])
            return file.error(key, reason if reason.endswith((".", "?")) else f"{reason}.")
        case "model_type" | "dict_type":
            return file.error(key, f"it should be a table, as {{ key = value }}, not {given!r}.")
        case "too_short" | "too_long":
            return file.error(key, detail["msg"].replace(" after validation", "") + ".")
    problem = detail["msg"].replace("Input should", "it should")
    if context.get("lt", context.get("le")) == 1:
        return file.error(key, f"{problem}, not {given!r}. Write a fraction: 5% is 0.05.")
    return file.error(key, f"{problem}, not {given!r}.")
