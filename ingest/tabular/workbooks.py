"""Opens .xlsx and .xls workbooks."""

import re
from contextlib import suppress
from zipfile import ZipFile

from python_calamine import CalamineError, CalamineWorkbook

from ingest import limits
from ingest.source import DamagedError, LimitError, SourceFile, WrongKindError
from ingest.tabular.sheet import Sheet, tidy_sheet
from ingest.zips import ZIP_MARKS, is_archive, open_zip

_OLE_MARK = b"\xd0\xcf\x11\xe0"
WORKBOOK_MARKS = (*ZIP_MARKS, _OLE_MARK)

_LAST_CELL = re.compile(rb'<(?:\w+:)?dimension ref="\w+:([A-Z]{1,3})(\d{1,8})"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]{1,3})(\d{1,8})"[^>]*(?<!/)>')


def open_workbook(file: SourceFile) -> list[Sheet]:
    if is_archive(file):
        raise WrongKindError(
            file.name, "it is a zip, and no workbook", "Unpack it, and name the files inside."
        )
    if not file.head(4).startswith(_OLE_MARK):
        _check_extent(file)
    elif "WordDocument".encode("utf-16-le") in file.path.read_bytes():
        raise WrongKindError(file.name, "it is a Word document", "Name a workbook or a CSV file.")
    try:
        with file.path.open("rb") as stream:
            book = CalamineWorkbook.from_filelike(stream)
        grids = {
            title: book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            for title in book.sheet_names
        }
    except BaseException as error:
        # On some damaged .xls files calamine panics, which Python sees as a BaseException.
        if not isinstance(error, CalamineError | OSError) and "Panic" not in type(error).__name__:
            raise
        problem = f"it does not open as a workbook ({error})"
        raise DamagedError(file.name, problem, "Download or save it again.") from error
    return [tidy_sheet(file, title, None, enumerate(grid, 1)) for title, grid in grids.items()]


def _check_extent(file: SourceFile) -> None:
    """calamine lays out every cell up to the farthest, so one stray cell can exhaust memory."""
    with open_zip(file, limits.TABLE_BYTES) as book:
        for part in book.namelist():
            if part.startswith("xl/worksheets/") and _extent(book, part) > limits.SHEET_CELLS:
                raise LimitError(
                    file.name,
                    f"a sheet spans more than {limits.SHEET_CELLS:,} cells",
                    "Delete the stray cell far below or beside the table: Ctrl+End goes to it.",
                )


def _extent(book: ZipFile, part: str) -> int:
    # A part that does not unpack is left for calamine to report.
    with suppress(Exception), book.open(part) as stream:
        start = stream.read(4096)
        if 0 < (declared := _span(_LAST_CELL.findall(start))) <= limits.SHEET_CELLS:
            return declared
        # Formats alone widen the declared range, and cost nothing.
        return _span(_FILLED_CELL.findall(start + stream.read()))
    return 0


def _span(cells: list[tuple[bytes, bytes]]) -> int:
    width = 0
    for letter in max((column for column, _ in cells), key=lambda c: (len(c), c), default=b""):
        width = width * 26 + letter - ord("A") + 1
    return width * max((int(row) for _, row in cells), default=0)
