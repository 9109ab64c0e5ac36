"""Finds a source's files, and sorts them into partitions."""

import glob
from collections import defaultdict
from collections.abc import Callable
from fnmatch import fnmatchcase
from pathlib import Path
from typing import TypeVar

from flows.kind import Context, Entry
from flows.sources.settings import FileSource
from flows.step import InputFile, Job, Step
from ingest.source import SourceError, SourceFile
from warehouse.archive import sha256_of
from warehouse.records import Input
from warehouse.staging import Rows

F = TypeVar("F", bound=FileSource)


def one_step(compute: Callable[[Job[F]], Rows]) -> Callable[[Entry[F], Context], list[Step[F]]]:
    """The steps of a kind whose every entry is one partition that reads all its files."""
    return lambda entry, context: [
        Step(entry.partition, entry.settings, compute, find_files(entry, context))
    ]


def find_files(entry: Entry[F], context: Context) -> list[InputFile]:
    """The files that match, and those that matched in the last release and have since gone."""
    root = context.layout.project
    known = {file.path: file for file in _released_files(entry, context)}
    present, gone = {}, {}
    for pattern in entry.settings.files:
        names = _matches(pattern, root)
        lost = [name for name in known if _fits(name, pattern) and not (root / name).is_file()]
        if not names and not lost:
            raise context.file.error(
                (*entry.key, "files"),
                f'no file matches "{pattern}". Put the file there, or correct the path, which is '
                "relative to the project file.",
            )
        for name in names:
            path = root / name
            present[name] = InputFile(name, path, sha256_of(path), path.stat().st_size)
        for name in lost:
            sha256, size = known[name].sha256, known[name].size_bytes
            gone[name] = InputFile(name, context.layout.raw(sha256), sha256, size, is_gone=True)
    # The same bytes under a second name, as after a copy or a move, are the same file.
    by_content: dict[str, InputFile] = {}
    for _, file in [*sorted(present.items()), *sorted(gone.items())]:
        by_content.setdefault(file.sha256, file)
    return sorted(by_content.values(), key=lambda file: file.name)


def files_by_year(
    entry: Entry[F], context: Context, year_of: Callable[[SourceFile], str]
) -> dict[str, list[InputFile]]:
    """The source's files by partition. Only a file's content tells its year.

    A file that cannot be read goes where it went before, or alone; its task then says why.
    """
    prefix = f"{entry.partition}/"
    before = _released_files(entry, context)
    by_hash = {file.sha256: file.read_by for file in before}
    by_name = {file.path: file.read_by for file in before}
    partitions = defaultdict(list)
    for file in find_files(entry, context):
        try:
            partition = by_hash.get(file.sha256) or prefix + year_of(
                SourceFile(file.path, file.name)
            )
        except SourceError:
            partition = by_name.get(file.name, prefix + file.name)
        partitions[partition].append(file)
    return dict(sorted(partitions.items()))


def _released_files(entry: Entry[F], context: Context) -> list[Input]:
    """What the source's partitions read: its own one, or those of its years."""
    return [
        file
        for partition, record in context.released.items()
        if entry.partition in (partition, partition.partition("/")[0])
        for file in record.own_inputs
    ]


def _matches(pattern: str, root: Path) -> list[str]:
    if (root / pattern).is_file():
        return [Path(pattern).as_posix()]
    found = map(Path, glob.glob(pattern, root_dir=root, recursive=True))  # noqa: PTH207
    # Excel leaves a ~$ file beside a workbook that is open.
    return [p.as_posix() for p in found if (root / p).is_file() and not p.name.startswith("~$")]


def _fits(name: str, pattern: str) -> bool:
    pattern = Path(pattern).as_posix()
    return name == pattern or fnmatchcase(name, pattern.replace("**/", "*"))
