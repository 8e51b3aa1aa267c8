"""Delimited text as rows of cells, whatever the delimiter."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from optbound.errors import ModelError
from optbound.formats.common.text import canonical

_DELIMITERS = ("\t", ";", "|", ",", " ")  # commas late, since they may be decimal
_COMMENT = re.compile(r"^ *(?:#(?:[ #].*)?|//.*|sep=.)$", re.MULTILINE)
_QUOTED = re.compile(r'"[^"\n]*"')
_HEADER_WITHIN = 50  # rows


class Row(NamedTuple):
    line: int
    cells: list[str]  # trimmed, with no empty cell at the end

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Sheet(NamedTuple):
    """`titles` are the rows above the header."""

    titles: list[Row]
    header: Row | None
    rows: list[Row]
    delimiter: str = ""

    def check_decimal_commas(self, column: int) -> None:
        """Between commas, an unquoted 0,95 reads as 0 and spills into the next column."""
        cells = (row.cell(column) for row in self.rows)
        if self.delimiter == "," and all(cell in ("", "0", "1") for cell in cells):
            for row in self.rows:
                if row.cell(column) == "0" and re.fullmatch("[0-9]+", row.cell(column + 1)):
                    raise ModelError(
                        f"line {row.line}: 0,{row.cell(column + 1)} may be one number or two cells; "
                        "write probabilities with a decimal point, even 0.0"
                    )

    def checked_rows(self) -> Iterator[Row]:
        """The rows, none wider than the header: an unquoted comma would shift cells unnoticed."""
        for row in self.rows:
            if self.header is not None and len(row.cells) > len(self.header.cells):
                raise ModelError(
                    f"line {row.line}: there are {len(row.cells)} cells but {len(self.header.cells)} "
                    "headings; give every column a heading, and quote a cell that holds the delimiter"
                )
            yield row


def read_sheet(text: str, is_header: Callable[[Sequence[str]], bool], keep_spaces: bool = False) -> Sheet:
    """The delimiter is the one that shows a header of several cells, or else the one that most lines have.

    With `keep_spaces`, spaces part cells only under such a header or between quotes.
    """
    text = _COMMENT.sub("", canonical(text))
    lines = _QUOTED.sub("", text[:100_000]).split("\n")
    counts = {mark: sum(mark in line.strip(" ") for line in lines) for mark in _DELIMITERS}
    spaced, counts[" "] = counts[" "], 0
    if spaced > 2 * max(counts.values()):  # names may hold spaces, so these count only if they prevail
        counts[" "] = spaced
    ranked = sorted(_DELIMITERS, key=lambda mark: -counts[mark])
    for delimiter in ranked:
        position = _header_position(text, delimiter, is_header, least_cells=2)
        if position is not None and (delimiter != " " or spaced >= max(counts.values())):
            break
    else:
        delimiter = ranked[ranked[0] == " " and keep_spaces and '"' not in text]
        position = _header_position(text, delimiter, is_header, least_cells=1)
    rows = list(_rows(text, delimiter))
    if position is None:
        return Sheet([], None, rows)
    return Sheet(rows[:position], rows[position], rows[position + 1 :], delimiter)


def _header_position(
    text: str, delimiter: str, is_header: Callable[[Sequence[str]], bool], least_cells: int
) -> int | None:
    with suppress(ModelError):  # the delimiter may be the wrong one
        for position, row in enumerate(islice(_rows(text[:100_000], delimiter), _HEADER_WITHIN)):
            one_heading = delimiter == " " and least_cells > 1 and is_header([" ".join(row.cells)])
            if len(row.cells) >= least_cells and is_header(row.cells) and not one_heading:
                return position
    return None


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        text = text.replace("\t", " ")
    elif '" ' in text:
        text = re.sub(f'" ++(?=[{delimiter}\n]|$)', '"', text)
    lines = (f"{line}\n" for line in text.split("\n"))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            cells = [
                cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell.strip() for cell in cells
            ]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise ModelError(
            f"line {line}: a cell is not closed properly, or is too long; check the quotes"
        ) from None
