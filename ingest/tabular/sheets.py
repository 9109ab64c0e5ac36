"""Opens a workbook or a delimited text file, by its content, as sheets of cells."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from ingest.encoding import encoding_of
from ingest.source import SourceError, SourceFile, WrongKindError

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# A comma can be a decimal mark and the others cannot, so a comma is the last resort.
_SEPARATORS = ("\t", ";", "|")
_SAMPLED_LINES = 50


@dataclass(frozen=True)
class Sheet:
    """The rows that hold something, their text trimmed, each with its line or row number.

    `separator` is None for a workbook's sheet, whose cells may be numbers and dates too.
    """

    file: str
    title: str
    separator: str | None
    rows: list[list[Any]]
    numbers: list[int]
    notes: tuple[str, ...] = ()

    def place(self, row: int) -> str:
        if self.separator is None:
            return f'{self.file}, sheet "{self.title}", row {self.numbers[row]}'
        return f"{self.file}, line {self.numbers[row]}"


def open_sheets(file: SourceFile) -> list[Sheet]:
    """Every sheet that is not empty. Text has one."""
    content = file.path.read_bytes()
    is_workbook = content.startswith(_WORKBOOK_MARKS)
    sheets = _workbook(file.name, content) if is_workbook else [_delimited(file.name, content)]
    if filled := [sheet for sheet in sheets if sheet.rows]:
        return filled
    raise SourceError(file.name, "the file is empty", "Download or save it again.")


def _workbook(name: str, content: bytes) -> list[Sheet]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        grids = {
            title: book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            for title in book.sheet_names
        }
    except BaseException as error:
        # On some damaged .xls files calamine panics, which Python sees as a BaseException.
        if not isinstance(error, CalamineError | OSError) and "Panic" not in type(error).__name__:
            raise
        raise SourceError(
            name,
            f"it does not open as a workbook ({error})",
            "If it is a zip, unpack it and name the workbooks inside. Else download it again.",
        ) from error
    return [_tidy(name, title, None, list(enumerate(grid, 1))) for title, grid in grids.items()]


def _delimited(name: str, content: bytes) -> Sheet:
    encoding = encoding_of(content)
    text = content.decode(encoding, errors="replace").rstrip("\x1a")
    if "\0" in text:
        raise WrongKindError(
            name, "it is neither a workbook nor text", "Save it as .xlsx or as CSV."
        )
    if re.match(r"\s*<(!doctype|html)", text, re.IGNORECASE):
        raise SourceError(name, "it is a web page, and holds no data", "Download the file again.")
    # Comments go before parsing, since a quote mark in one would swallow the rows after it.
    lines = ["\n" if line.startswith("#") else line for line in io.StringIO(text, newline=None)]
    separator = _separator(lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows: list[tuple[int, list[Any]]] = []
    first_line = 1
    try:
        for row in reader:
            rows.append((first_line, row))
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise SourceError(
            f"{name}, line {first_line}", str(error), "Look there for a quote that is not closed."
        ) from error
    notes = ("The text is not UTF-8, and is read as Windows-1252.",) if encoding == "cp1252" else ()
    return replace(_tidy(name, "", separator, rows), notes=notes)


def _separator(lines: list[str]) -> str:
    """The separator that splits most of the last lines, where no title or preamble stands."""
    sample = [re.sub(r'"[^"]*"', "", line) for line in lines[-_SAMPLED_LINES:] if line.strip()]
    for separator in _SEPARATORS:
        inner = Counter(separator in line.strip() for line in sample)
        padding = any(f"{separator}," in line or f",{separator}" in line for line in sample)
        if inner[True] > inner[False] and not padding:
            return separator
    return ","


def _tidy(
    name: str, title: str, separator: str | None, numbered: list[tuple[int, list[Any]]]
) -> Sheet:
    rows, numbers = [], []
    for number, raw in numbered:
        row = [cell.strip() if isinstance(cell, str) else cell for cell in raw]
        if row.count("") < len(row) and not str(row[0]).startswith("#"):
            rows.append(row)
            numbers.append(number)
    return Sheet(name, title, separator, rows, numbers)
