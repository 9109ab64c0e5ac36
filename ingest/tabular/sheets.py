"""Opens a workbook or a delimited text file, by its content, as sheets of cells."""

from ingest import limits
from ingest.source import LimitError, SourceFile, WrongKindError
from ingest.tabular.delimited import open_delimited
from ingest.tabular.sheet import Sheet
from ingest.tabular.workbooks import WORKBOOK_MARKS, open_workbook


def open_sheets(file: SourceFile) -> list[Sheet]:
    """Every sheet that is not empty. Text has one."""
    if (size := file.path.stat().st_size) > limits.TABLE_BYTES:
        raise LimitError(
            file.name,
            f"it has {size // limits.MEGABYTE:,} MB, and the limit for a table is "
            f"{limits.TABLE_BYTES // limits.MEGABYTE} MB",
            "Split it into several files. River output can be RDF, which has no such limit.",
        )
    is_workbook = file.head(4).startswith(WORKBOOK_MARKS)
    sheets = open_workbook(file) if is_workbook else [open_delimited(file)]
    if filled := [sheet for sheet in sheets if sheet.rows]:
        return filled
    raise WrongKindError(file.name, "the file is empty", "Download or save it again.")
