"""Excel workbooks. Each sheet becomes tab-separated text, a line for each row, and is read as a table."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.wording import at, quoted

_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_MERGED = re.compile(rb"<(?:\w+:)?mergeCell ref=[\"']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})[\"']")
_UNCALCULATED = re.compile(rb"fullCalcOnLoad=[\"'](1|true)")


def sheets(data: bytes, most_bytes: int) -> dict[str, str]:
    """The text of each sheet that is not empty, by its name. `most_bytes` limits the unpacked size."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which do not matter here
            _check_members(archive, most_bytes)
            return _Book(data, archive, most_bytes).sheets()
    except ModelError:
        raise
    except Exception:  # openpyxl raises whatever the damage leads to
        raise ModelError("this workbook is damaged or cut off; open it and save it again") from None


def _check_members(archive: zipfile.ZipFile, most_bytes: int) -> None:
    if sum(member.file_size for member in archive.infolist()) > most_bytes:
        raise ModelError(f"the files of a model may hold {limits.FILE_BYTES >> 20} MB at most, unpacked")
    for member in archive.infolist():
        if member.filename.endswith((".xml", ".rels")):
            with archive.open(member) as file:
                if b"<!DOCTYPE" in file.read(2**16).replace(b"\0", b""):
                    raise ModelError("this workbook declares XML entities, which are not expanded")


class _Book:
    """An open workbook, with how many more cells and bytes of it may be read."""

    def __init__(self, data: bytes, archive: zipfile.ZipFile, most_bytes: int) -> None:
        self._data, self._archive = data, archive
        self._spare_cells, self._spare_bytes = limits.CELLS, most_bytes
        # A program that writes formulas without working them out leaves each empty or 0, and sets this flag.
        self._uncalculated = bool(_UNCALCULATED.search(archive.read("xl/workbook.xml")))

    def sheets(self) -> dict[str, str]:
        texts = {}
        for sheet in self._open(data_only=True).worksheets:
            with at(f"sheet {quoted(sheet.title)}"):
                texts[sheet.title] = self._text(sheet)
        return {title: text for title, text in texts.items() if text.strip()}

    def _open(self, data_only: bool) -> Any:
        import openpyxl

        return openpyxl.load_workbook(
            io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False
        )

    def _rows(self, sheet: Any) -> Iterator[Any]:
        sheet.reset_dimensions()  # some programs record them wrongly
        for row in sheet.iter_rows():
            self._spare_cells -= len(row) + 1
            if self._spare_cells < 0:
                raise ModelError(f"a workbook may have {limits.CELLS:,} cells at most; save it as CSV")
            yield row

    def _text(self, sheet: Any) -> str:
        from openpyxl.utils import column_index_from_string

        xml = self._archive.read(sheet._worksheet_path)
        rows, unset = [], set()
        for number, row in enumerate(self._rows(sheet), 1):
            rows.append([self._counted(_shown(cell)) for cell in row])
            unset |= {(number, column) for column, cell in enumerate(row, 1) if self._may_be_unset(cell)}
        if unset and _FORMULA.search(xml):
            self._refuse_unset_formulas(sheet.title, unset)
        for letters, first, last in _MERGED.findall(xml):  # a cell merged down its column holds for each row
            column, merged = column_index_from_string(letters.decode()) - 1, rows[int(first) - 1 : int(last)]
            for row in merged[1:] if merged and column < len(merged[0]) else ():
                self._counted("\t" * (column + 1) + merged[0][column])
                if any(row):
                    row += [""] * (column + 1 - len(row))
                    row[column] = merged[0][column]
        for row in rows:
            while row and not row[-1]:
                row.pop()
        if all(len(row) <= 1 for row in rows):  # lines of text, such as a CSV file pasted into a column
            return "\n".join("".join(row) for row in rows)
        return "\n".join("".join(f"{_quoted(cell)}\t" for cell in row) for row in rows)

    def _counted(self, text: str) -> str:
        """A workbook holds a repeated text once, so its size does not limit that of its cells."""
        self._spare_bytes -= len(text)
        if self._spare_bytes < 0:
            raise ModelError(f"the files of a model may hold {limits.FILE_BYTES >> 20} MB at most, unpacked")
        return text

    def _may_be_unset(self, cell: Any) -> bool:
        if cell.value is None:
            return cell.data_type != "str" and hasattr(cell, "row")
        return self._uncalculated and cell.value == 0

    def _refuse_unset_formulas(self, title: str, unset: set[tuple[int, int]]) -> None:
        for row in self._rows(self._open(data_only=False)[title]):
            for cell in row:
                if cell.data_type == "f" and (cell.row, cell.column) in unset:
                    raise ModelError(
                        f"the formula in {cell.coordinate} has not been worked out; "
                        "open the workbook in a spreadsheet program and save it"
                    )


def _shown(cell: Any) -> str:
    """A cell as text, with all the digits of its number. A percentage keeps its sign."""
    value = cell.value
    if isinstance(value, str):
        text = re.sub(r"(?<=[,;*])\s+", " ", value.strip())
        return text.replace("\r", "").replace("\t", " ").replace("\n", "; ")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{Decimal(repr(value)).scaleb(2):f}%"
    return repr(value).removesuffix(".0")


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if '"' in cell else cell
