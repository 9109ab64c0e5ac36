"""A cursor over an RDF file's lines, which knows where it is when something is wrong."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from ingest import limits
from ingest.source import DamagedError, LimitError
from ingest.tabular.delimited import long_line_error

_REMEDY = "Copy the file again, or have RiverWare write it again."


class Lines:
    def __init__(self, text: TextIO, name: str) -> None:
        self._lines = map(str.strip, chain.from_iterable(_blocks(text, name)))
        self._name = name
        self.number = 0

    def error(self, problem: str, number: int | None = None) -> DamagedError:
        return DamagedError(f"{self._name}, line {number or self.number}", problem, _REMEDY)

    def take(self, count: int, what: str) -> list[str]:
        lines = list(islice(self._lines, count))
        self.number += len(lines)
        if len(lines) < count:
            raise self.error(f"the file is cut short, in {what}")
        return lines

    def next_filled(self) -> str | None:
        """The next line that is not blank or a comment; None at the file's end."""
        for line in self._lines:
            self.number += 1
            if line and not line.startswith("#"):
                return line
        return None

    def expect(self, marker: str, what: str) -> None:
        line = self.next_filled()
        if line != marker:
            found = "the file is cut short" if line is None else f'"{line[:40]}" stands'
            raise self.error(f"{found} where {marker} should end {what}")

    def pairs(self, *ends: str) -> tuple[dict[str, str], str | None]:
        """`key:value` lines up to one of `ends`, and which that was: None at the file's end."""
        pairs = {}
        while (line := self.next_filled()) is not None and line not in ends:
            if line.startswith("END_"):
                raise self.error(f"{line[:40]} stands where {ends[0]} should")
            key, _, value = line.partition(":")
            pairs[key.strip().lower()] = value.strip()
            if len(pairs) > limits.RDF_HEADER_LINES:
                raise self._past_limit("a header has more lines than", limits.RDF_HEADER_LINES)
        return pairs, line

    def value_of(self, key: str, what: str) -> str:
        found, _, value = self.take(1, what)[0].partition(":")
        if found.strip().lower() != key:
            raise self.error(f'"{found[:40]}" stands where "{key}:" should, in {what}')
        return value.strip()

    def count(self, pairs: dict[str, str], key: str) -> int:
        text = pairs.get(key, "")
        if not re.fullmatch(r"[0-9]{1,40}", text):
            raise self.error(f'the header that ends here has "{text[:40]}" for the count {key}')
        if int(text) > (limit := limits.RDF_COUNTS[key]):
            raise self._past_limit(f"the header that ends here has {key} {text}, above", limit)
        return int(text)

    def numbers(self, texts: list[str], first_line: int, what: str) -> NDArray[np.float64]:
        """The numbers on consecutive lines. NaN is a missing value."""
        try:
            numbers = np.array(texts, dtype=float)
        except ValueError:
            numbers = np.array([_float_or_infinity(text) for text in texts])
        if len(wrong := np.flatnonzero(np.isinf(numbers))):
            at = int(wrong[0])
            raise self.error(f'"{texts[at][:40]}" is not a number, in {what}', first_line + at)
        return numbers

    def _past_limit(self, problem: str, limit: int) -> LimitError:
        place, remedy = f"{self._name}, line {self.number}", f"{_REMEDY} If it is sound, split it."
        return LimitError(place, f"{problem} the limit of {limit:,}", remedy)


def _blocks(text: TextIO, name: str) -> Iterator[list[str]]:
    """Lines by the block, so that no line is ever held that is far past the limit."""
    rest, count = "", 0
    while block := text.read(limits.LINE_CHARACTERS):
        lines = (rest + block).split("\n")
        if len(lines[0]) > limits.LINE_CHARACTERS:
            raise long_line_error(name, count + 1)
        rest = lines.pop()
        count += len(lines)
        yield lines
    if rest:
        yield [rest]


def _float_or_infinity(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.inf
