"""The raw archive: every input as it was received, under its SHA-256."""

import hashlib
import shutil
from pathlib import Path

from warehouse.errors import WarehouseError
from warehouse.files import replacing
from warehouse.layout import Layout


def sha256_of(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def archive(layout: Layout, path: Path, sha256: str) -> Path:
    """The archived copy of the file that had this hash, made now if there is none."""
    kept = layout.raw(sha256)
    if not kept.exists():
        with replacing(kept) as draft:
            shutil.copyfile(path, draft)
            if sha256_of(draft) != sha256:
                raise WarehouseError(
                    f"{path.name} changed during the refresh.\n"
                    "Refresh again once nothing is writing to it."
                )
    return kept
