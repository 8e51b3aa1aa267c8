"""Delimited text as rows of cells, whatever the delimiter."""

import csv
import re
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import suppress
from itertools import islice, zip_longest
from typing import NamedTuple

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.attributes import Attributes, Owner
from optbound.formats.common.draft import Draft
from optbound.formats.common.fields import folded, is_blank, role
from optbound.formats.common.numbers import is_number
from optbound.formats.common.text import canonical
from optbound.formats.common.wording import quoted

_DELIMITERS = ("\t", ";", "|", ",", " ")  # commas late, since they may be decimal
_COMMENT = re.compile(r"^ *(?:#(?:[ #].*)?|//.*|sep=.)$", re.MULTILINE)
_QUOTED = re.compile(r'"[^"\n]*"')
_NEGATIONS = {  # headings, and the cells under them that negate an event
    "not|(is)?(negat(ed?|ion)|complement(ed)?|invert(ed)?)": r"(?!(no?|false|0|0\.0)$).+",
    "(event)?state": "success|works|working|up|not",
}
_HEADER_WITHIN = 50  # Tuning: rows, more than any title takes
_HEAD = 100_000  # Tuning: characters that show the delimiter and the header

HeaderTest = Callable[[Sequence[str]], object]  # true of the cells of a header


class Row(NamedTuple):
    """A row of a table, with the line on which it starts."""

    line: int
    cells: list[str]  # trimmed, with no empty cell at the end

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Sheet(NamedTuple):
    """A table: its rows, its `headings` if it has any, and the `titles` above those.

    `line` is that of the header, or 0 if the file has none and the headings are assumed.
    """

    rows: list[Row]
    headings: Sequence[str] = ()
    line: int = 0
    titles: Sequence[Row] = ()
    delimiter: str = ""

    def column(self, column: int) -> list[str]:
        return [cells[column] if column < len(cells) else "" for _, cells in self.rows]

    def without_repeated_header(self) -> "Sheet":
        """Files that were joined repeat their header."""
        return self._replace(rows=[row for row in self.rows if row.cells != self.headings])

    def with_units(self, names: Sequence[int]) -> "Sheet":
        """A row of units under the header joins the headings. It has nothing in the columns of `names`."""
        if not self.rows or any(folded(self.rows[0].cell(c)) not in ("", "unit", "units") for c in names):
            return self
        line, units = self.rows[0]
        if len(units) > len(self.headings) or any(map(is_number, units)):
            return self
        pairs = zip_longest(self.headings, (unit.strip("()[]") for unit in units), fillvalue="")
        headings = [f"{name} ({unit})" if role(name) and not is_blank(unit) else name for name, unit in pairs]
        return self._replace(headings=headings, line=line, rows=self.rows[1:])

    def attributes(self, owner: Owner, draft: Draft, without: Container[int]) -> Attributes:
        """What the columns, other than those in `without`, say of each row."""
        self.checked_rows()
        columns: dict[str, list[str]] = {}
        for column, heading in enumerate(self.headings):
            if heading and column not in without and (role(heading) or column < limits.COLUMNS):
                if len(columns) > 2 * limits.COLUMNS:
                    raise ModelError(f"there may be {limits.COLUMNS} columns with a meaning at most")
                while heading in columns:
                    heading += " "
                columns[heading] = self.column(column)
                if role(heading) not in (None, "component", "directed", "label"):
                    self.check_decimal_commas(column)
        return Attributes(columns, len(self.rows), owner, lambda row: f"line {self.rows[row].line}", draft)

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

    def refuse_negations(self, advice: str) -> None:
        """A column that marks some events as negated, or as working, must not be passed over."""
        for heading, marks in _NEGATIONS.items():
            for column in matching(self.headings, heading):
                cells = {cell.lower() for cell in self.column(column)}
                if any(re.fullmatch(marks, cell) and not is_blank(cell) for cell in cells):
                    raise ModelError(f"the column {quoted(self.headings[column])} is not read; {advice}")

    def checked_rows(self) -> list[Row]:
        """The rows, none wider than the header: an unquoted comma would shift cells unnoticed."""
        width = len(self.headings)
        for line, cells in self.rows if width else ():
            if len(cells) > width:
                raise ModelError(
                    f"line {line}: there are {len(cells)} cells but {width} "
                    "headings; give every column a heading, and quote a cell that holds the delimiter"
                )
        return self.rows


def matching(headings: Sequence[str], pattern: str) -> list[int]:
    """The columns whose headings fit the pattern, once they are folded."""
    return [column for column, heading in enumerate(headings) if re.fullmatch(pattern, folded(heading))]


def head(text: str) -> str:
    """The first lines of a text, which are enough to tell what kind of table it is."""
    if len(text) <= _HEAD:
        return text
    start = text[: text.rfind("\n", 0, _HEAD) + 1]
    return start[: start.rfind("\n", 0, start.rfind('"')) + 1] if start.count('"') % 2 else start


def comment(text: str, pattern: str) -> re.Match[str] | None:
    """The first comment near the top whose words fit the pattern."""
    return re.search(rf"^[ \t]*(?:#|%|//)+[ \t]*(?:{pattern})", text[:10_000], re.MULTILINE | re.IGNORECASE)


def headed_sheet(text: str, is_header: HeaderTest) -> Sheet | None:
    """The table, if it has such a header. If not, only its first lines are read."""
    return read_sheet(text, is_header) if read_sheet(head(text), is_header).headings else None


def read_sheet(text: str, is_header: HeaderTest, keep_spaces: bool = False) -> Sheet:
    """The delimiter is the one that shows a header of several cells, or else the one that most lines have.

    With `keep_spaces`, spaces part cells only under such a header or between quotes.
    """
    if text.count("\n") > limits.ROWS:
        raise ModelError(f"a table may have {limits.ROWS:,} lines at most")
    text = canonical(text)
    if any(mark in text for mark in ("#", "//", "sep=")):
        text = _COMMENT.sub("", text)
    lines = _QUOTED.sub("", text[:_HEAD]).split("\n")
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
        return Sheet(rows)
    return Sheet(rows[position + 1 :], rows[position].cells, rows[position].line, rows[:position], delimiter)


def _header_position(text: str, delimiter: str, is_header: HeaderTest, least_cells: int) -> int | None:
    with suppress(ModelError):  # the delimiter may be the wrong one
        for position, row in enumerate(islice(_rows(text[:_HEAD], delimiter), _HEADER_WITHIN)):
            one_heading = delimiter == " " and least_cells > 1 and is_header([" ".join(row.cells)])
            if len(row.cells) >= least_cells and is_header(row.cells) and not one_heading:
                return position
    return None


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        text = text.replace("\t", " ")
    elif '" ' in text:
        text = re.sub(f'" ++(?=[{delimiter}\n]|$)', '"', text)
    paddings = (" \n", f" {delimiter}", *(space for space in "\t\v\f" if space != delimiter))
    untidy = '"' in text or not text.isascii() or text.endswith(" ") or any(map(text.__contains__, paddings))
    lines = (f"{line}\n" for line in text.split("\n")) if untidy else text.split("\n")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            if untidy:
                cells = [c[2:-1] if c.startswith('="') and c.endswith('"') else c.strip() for c in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield tuple.__new__(Row, (line, cells))  # twice as fast as Row(...)
            line = reader.line_num + 1
    except csv.Error:
        raise ModelError(
            f"line {line}: a cell is not closed properly, or is too long; check the quotes"
        ) from None
