"""Publishes a release: a copy of the work file, and a link to it that is swapped in one step."""

import shutil

from warehouse.files import copy_whole, replacing, write_whole
from warehouse.layout import Layout
from warehouse.work import writing

# Each copy holds all history. Older ones are kept only for readers that still have them open.
COPIES_KEPT = 3


def is_published(layout: Layout, release: int) -> bool:
    marked = layout.published.exists() and layout.published.read_text("utf-8") == str(release)
    return marked and layout.link.exists()


def publish(layout: Layout, release: int) -> None:
    """The work file must be closed. Doing this twice does no harm."""
    # The release may be in the write-ahead log still, which is not copied.
    with writing(layout) as connection:
        connection.execute("CHECKPOINT")
    copy = layout.serving(release)
    copy_whole(layout.work, copy)
    # A reader that wrote leaves a log beside the name that it opened, to be replayed on this file.
    for name in (copy, layout.link):
        name.with_name(f"{name.name}.wal").unlink(missing_ok=True)
    with replacing(layout.link) as draft:
        try:
            # Relative, so that the project's folder can be moved.
            draft.symlink_to(copy.relative_to(layout.project))
        except OSError:
            shutil.copyfile(copy, draft)
    write_whole(layout.published, str(release))
    for folder in layout.releases.iterdir():
        if folder.name.isdigit() and int(folder.name) <= release - COPIES_KEPT:
            shutil.rmtree(folder, ignore_errors=True)
