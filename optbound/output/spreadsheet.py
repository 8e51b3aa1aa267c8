"""Tables as CSV and xlsx files, in which a name stays text even if it looks like a formula or a date."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from itertools import chain, count, islice
from pathlib import Path
from typing import IO, NamedTuple

from optbound.output.files import Place, replacing
from optbound.output.wording import printable, spreadsheet_safe

Cell = str | float | bool | None

_XLSX_ROWS = 1_048_576  # Proof: the most in one sheet, by the file format
_XLSX_CHARACTERS = 32_767  # Proof: the most in one cell, likewise


class Sheet(NamedTuple):
    """A named table of values. `rows` may be a stream, which is read once."""

    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def csv_text(rows: Iterable[Sequence[Cell]]) -> str:
    text = io.StringIO()
    _write_csv(text, rows)
    return text.getvalue()


def write_table(path: Place, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    write_sheets(path, [Sheet("results", header, rows)])


def write_sheets(path: Place, sheets: Sequence[Sheet]) -> None:
    """A workbook if the name ends in .xlsx. Otherwise CSV, which holds the first sheet only."""
    with replacing(path) as file:
        if Path(path).suffix.lower() == ".xlsx":
            _write_xlsx(file, sheets)
        else:
            text = io.TextIOWrapper(file, "utf-8", "backslashreplace", newline="")
            _write_csv(text, chain([sheets[0].header], sheets[0].rows))
            text.detach()


def _write_csv(file: IO[str], rows: Iterable[Sequence[Cell]]) -> None:
    csv.writer(file, lineterminator="\n").writerows(map(spreadsheet_safe, row) for row in rows)


def _write_xlsx(file: IO[bytes], sheets: Sequence[Sheet]) -> None:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def typed(cell: Cell) -> object:
        if cell is None or isinstance(cell, int):
            return cell
        # The library would take "=..." for a formula, and round a double to 16 digits, perhaps inward.
        is_number = isinstance(cell, float) and math.isfinite(cell)
        made = WriteOnlyCell(page, repr(float(cell)) if is_number else printable(cell)[:_XLSX_CHARACTERS])
        made.data_type = "n" if is_number else "s"
        return made

    book = Workbook(write_only=True)
    for sheet in sheets:
        rows = iter(sheet.rows)
        for number in count(1):  # a long table goes on in further sheets
            first = list(islice(rows, 100))
            if number > 1 and not first:
                break
            page = book.create_sheet(sheet.name + f" {number}" * (number > 1))
            page.freeze_panes = "A2"
            for index, column in enumerate(zip(sheet.header, *first, strict=False), 1):
                longest = max(len(cell) if isinstance(cell, str) else 11 for cell in column)
                page.column_dimensions[get_column_letter(index)].width = min(longest, 60) + 2
            for row in chain([sheet.header], first, islice(rows, _XLSX_ROWS - 1 - len(first))):
                page.append([typed(cell) for cell in row])
    book.save(file)
