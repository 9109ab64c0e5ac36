"""Opens delimited text, in whatever encoding and with whatever separator and line ends."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ingest import limits
from ingest.encoding import FALLBACK, encoding_of
from ingest.source import DamagedError, LimitError, SourceFile, WrongKindError
from ingest.tabular.sheet import Sheet, is_comment, tidy_sheet

# A comma can be a decimal mark and the others cannot, so a comma is the last resort.
_SEPARATORS = ("\t", ";", "|")
_SAMPLED_LINES = 50


def is_web_page(start: bytes) -> bool:
    text = start.decode(encoding_of(start), errors="replace")
    return bool(re.match(r"\s*(<\?xml.*?>|<!--.*?-->|\s)*<(!doctype|html|head|body)", text, re.I))


def long_line_error(name: str, number: int) -> LimitError:
    return LimitError(
        f"{name}, line {number}",
        f"the line is longer than the limit of {limits.LINE_CHARACTERS:,} characters",
        "Check that this is the right file, and that it has its line ends.",
    )


def open_delimited(file: SourceFile) -> Sheet:
    start = file.head(4096)
    if start.startswith(b"%PDF") or "\0" in start.decode(encoding_of(start), errors="replace"):
        remedy = "Save it as .xlsx or as CSV."
        raise WrongKindError(file.name, "it is neither a workbook nor text", remedy)
    if is_web_page(start):
        remedy = "Download the file again."
        raise WrongKindError(file.name, "it is a web page, and holds no data", remedy)
    content = file.path.read_bytes()
    encoding = encoding_of(content, file.encoding)
    lines = _lines(file, io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace"))
    # Comments go before parsing, since a quote mark in one would swallow the rows after it.
    comments = [line.strip() for line in lines if is_comment(line)]
    if comments:
        lines = ["\n" if is_comment(line) else line for line in lines]
    separator = _separator(lines)
    notes = []
    if encoding == FALLBACK and not file.encoding:
        notes.append("The text is not UTF-8, and is read as Windows-1252. If not, set encoding.")
    if lines and re.search(r"[,;\t|] *-?[\d.,]*\Z", lines[-1][-100:]):
        notes.append("The last line has no line end. If the file was cut, its last number is too.")
    sheet = tidy_sheet(file, "", separator, _rows(file, lines, separator), comments)
    return replace(sheet, notes=tuple(notes))


def _lines(file: SourceFile, text: io.TextIOWrapper) -> list[str]:
    lines: list[str] = []
    while line := text.readline(limits.LINE_CHARACTERS + 2):
        if len(line) > limits.LINE_CHARACTERS + 1:
            raise long_line_error(file.name, len(lines) + 1)
        if "\0" in line:
            place = f"{file.name}, line {len(lines) + 1}"
            raise DamagedError(place, "it holds bytes that are no text", "Copy the file again.")
        lines.append(line)
    if lines:
        lines[-1] = lines[-1].rstrip("\x1a")  # how DOS ends a file
    return lines


def _rows(file: SourceFile, lines: list[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    # A quote that is never closed swallows the lines after it, down to this last one.
    reader = csv.reader([*lines, "\n"], delimiter=separator, skipinitialspace=True)
    first_line, remedy = 1, "Look there for a quote that is not closed."
    try:
        for row in reader:
            if row and reader.line_num > len(lines):
                raise csv.Error("the file ends inside a quoted cell")
            yield first_line, row
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise DamagedError(f"{file.name}, line {first_line}", str(error), remedy) from error


def _separator(lines: list[str]) -> str:
    """The separator that splits most of the last lines, where no title or preamble stands."""
    sample = [re.sub(r'"[^"]*"', "q", line) for line in lines[-_SAMPLED_LINES:] if line.strip()]
    for separator in _SEPARATORS:
        inner = Counter(separator in line.strip() for line in sample)
        padding = any(f"{separator}," in line or f",{separator}" in line for line in sample)
        if inner[True] > inner[False] and not padding:
            return separator
    return ","
