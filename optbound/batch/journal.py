"""Saves each record as it arrives, and gives an earlier run's records back."""

import csv
import io
import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from optbound.batch.jobs import Job, Record
from optbound.errors import ModelError
from optbound.output.files import write_atomically
from optbound.output.wording import spreadsheet_safe

CSV_HEADER = "file,target,time,lower,upper,gap,status,certified,lower_from,upper_from,seconds,error\n"
_LINE_START = '{"file": '


def json_line(record: Record) -> str:
    return json.dumps(record, allow_nan=False) + "\n"


def csv_lines(record: Record) -> str:
    """One line for each result, or one for a failure."""
    rows = [
        [
            *(record["file"], result["target"], result["time"], *result["unreliability"].values()),
            *(result["gap"], result["status"], str(result["certified"]).lower()),
            *(*result["chosen"].values(), result["seconds"], ""),
        ]
        for result in record.get("results", ())
    ]
    if record["status"] == "failed":
        rows = [[record["file"], record["target"], *[""] * 4, "failed", *[""] * 4, record["error"]]]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(spreadsheet_safe, row) for row in rows)
    return text.getvalue()


class Journal:
    """A JSON Lines file. CSV cannot hold whole records, so a CSV output has such a file beside it."""

    def __init__(self, output: str) -> None:
        self._table = Path(output) if Path(output).suffix.lower() == ".csv" else None
        self._lines = Path(f"{output}.jsonl" if self._table else output)
        self.paths = [self._lines, self._table] if self._table else [self._lines]

    def resume(self, jobs: Sequence[Job]) -> list[Record]:
        """The good records that are still current. Those of other files stay saved, and the rest go."""
        if self._table:
            _read(self._table, CSV_HEADER)
        lines = _read(self._lines, _LINE_START).splitlines()
        by_key = {job.key: job for job in jobs}
        files = {job.file for job in jobs}
        kept = {}
        for line in lines if not self._table or self._table.exists() else ():
            try:
                record = json.loads(line)
                key = record["file"], record["target"]
                job = by_key.get(key)
                current = job and record["status"] == "ok" and record["stamp"] == job.stamp(record["sources"])
                if (current and record["stamp"]) or record["file"] not in files:
                    kept[key] = record
            except (ValueError, KeyError, TypeError):  # cut off by a crash
                continue
        self._write(kept.values())
        return [record for key, record in kept.items() if key in by_key]

    def add(self, record: Record) -> None:
        for path, spell in zip(self.paths, (json_line, csv_lines), strict=False):
            try:
                with path.open("ab") as file:
                    file.write(spell(record).encode("utf-8", "backslashreplace"))
                    file.flush()
                    os.fsync(file.fileno())
            except OSError as error:
                raise ModelError(f"cannot write {str(path)!r}: {error.strerror}") from None

    def _write(self, records: Iterable[Record]) -> None:
        write_atomically(self._lines, "".join(map(json_line, records)))
        if self._table:
            write_atomically(self._table, CSV_HEADER + "".join(map(csv_lines, records)))


def _read(path: Path, start: str) -> str:
    """What an earlier batch left there. Any other file is refused, as it may be a model."""
    if path.exists() and not path.is_file():
        raise ModelError(f"cannot write {str(path)!r}: a batch needs a regular file")
    text = path.read_text("utf-8", "replace") if path.exists() else ""
    if not text.startswith(start) and not start.startswith(text):
        raise ModelError(f"will not overwrite {str(path)!r}, which is not the output of a batch")
    return text
