"""Saves each record as it arrives, and gives an earlier run's records back."""

import json
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from optbound.batch.jobs import Job, Record
from optbound.errors import ModelError
from optbound.output.files import is_table, write_atomically
from optbound.output.sheets import result_record
from optbound.output.spreadsheet import Cell, csv_text, write_table

HEADER = (
    *("file", "target", "time", "lower", "upper", "gap", "status", "certified", "lower_from", "upper_from"),
    *("seconds", "error", "frequency_lower", "frequency_upper"),
)
_CSV_START = ",".join(HEADER[:12])  # release 0.1.0 wrote no more
_LINE_START = '{"file": '


def json_line(record: Record) -> str:
    return json.dumps(record, allow_nan=False) + "\n"


def csv_lines(record: Record) -> str:
    return csv_text(table_rows(record))


def table_rows(record: Record) -> list[list[Cell]]:
    """One row for each result and each total that was asked for, or one for a failure."""
    return [[({"file": record["file"]} | row).get(column) for column in HEADER] for row in _rows(record)]


def _rows(record: Record) -> Iterator[Record]:
    if record["status"] == "failed":
        yield record
    yield from map(result_record, record.get("results", ()))
    for total in record.get("totals", ()):
        if total["kind"] == "pattern":
            frequency = {f"frequency_{end}": value for end, value in total["frequency"].items()}
            status = "partial total" if total.get("left_out") else "total"
            yield total | frequency | {"target": total["name"], "status": status}


class Journal:
    """A JSON Lines file. A table cannot hold whole records, so CSV and xlsx have such a file beside them.

    CSV grows with each record. A workbook is written at the start and at the end.
    """

    def __init__(self, output: str) -> None:
        self._table = Path(output) if is_table(output) else None
        self._lines = Path(f"{output}.jsonl" if self._table else output)
        self._workbook = Path(output).suffix.lower() == ".xlsx"
        self._rows: list[list[Cell]] = []
        self.paths = [self._lines, self._table] if self._table else [self._lines]

    def resume(self, jobs: Sequence[Job]) -> list[Record]:
        """The good records that are still current. Those of other files stay saved, and the rest go."""
        if self._table and not (self._workbook and self._lines.is_file()):
            _read(self._table, _CSV_START)
        lines = _read(self._lines, _LINE_START).splitlines()
        by_key = {job.key: job for job in jobs}
        files = {None, *(job.file for job in jobs)}  # a grand total has no file, and is worked out anew
        kept = {}
        for line in lines if not self._table or self._table.exists() else ():
            try:
                record = json.loads(line)
                key = record["file"], record["target"]
                job = by_key.get(key)
                current = job and record["status"] == "ok" and record["stamp"] == job.stamp(record["sources"])
                if (current and record["stamp"]) or record["file"] not in files:
                    self._rows += table_rows(record) if key not in kept else []
                    kept[key] = record
            except (ValueError, KeyError, TypeError):  # cut off by a crash
                continue
        write_atomically(self._lines, "".join(map(json_line, kept.values())))
        if self._table:
            write_table(self._table, HEADER, self._rows)
        return [record for key, record in kept.items() if key in by_key]

    def add(self, record: Record) -> None:
        _append(self._lines, json_line(record))
        if self._workbook:
            self._rows += table_rows(record)
        elif self._table:
            _append(self._table, csv_lines(record))

    def close(self) -> None:
        if self._table and self._workbook:
            write_table(self._table, HEADER, self._rows)


def _append(path: Path, text: str) -> None:
    try:
        with path.open("ab") as file:
            file.write(text.encode("utf-8", "backslashreplace"))
            file.flush()
            os.fsync(file.fileno())
    except OSError as error:
        raise ModelError(f"cannot write {str(path)!r}: {error.strerror}") from None


def _read(path: Path, start: str) -> str:
    """What an earlier batch left there. Any other file is refused, as it may be a model."""
    if path.exists() and not path.is_file():
        raise ModelError(f"cannot write {str(path)!r}: a batch needs a regular file")
    text = path.read_text("utf-8", "replace") if path.exists() else ""
    if not text.startswith(start) and not start.startswith(text):
        raise ModelError(f"will not overwrite {str(path)!r}, which is not the output of a batch")
    return text
