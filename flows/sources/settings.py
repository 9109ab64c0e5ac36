"""The settings that sources share."""

from pathlib import Path
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from flows.step import Job
from models.parameters import Parameters

UtcOffset = Annotated[float, Field(ge=-12, le=14)]


class FileSource(Parameters):
    """`files` stays out of the fingerprint, which covers the files that it matches instead."""

    files: Annotated[
        list[str],
        BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
        Field(min_length=1, exclude=True),
    ]


class LabelledSource(FileSource):
    synthetic: bool | None = None


def is_synthetic(job: Job[Any]) -> bool:
    """The source's own label, or else whether a file calls itself synthetic."""
    if job.settings.synthetic is not None:
        return bool(job.settings.synthetic)
    is_named_so = any("synthetic" in Path(file.name).name.lower() for file in job.files)
    if is_named_so:
        job.note("Labelled synthetic, as its file's name says. Set synthetic = false if it is not.")
    return is_named_so
