"""The files of a MAR-D export: finding them from the index, and splitting them into sections."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.draft import Draft
from optbound.formats.common.text import Files, Source, canonical
from optbound.formats.common.wording import quoted, some

MARD_MEMBERS = frozenset(
    {".ftl", ".bei", ".sql", ".eta", ".sqa", ".fta", ".bed", ".ftd", ".gtd", ".sqd", ".etl", ".csa"}
    | {".fty", ".sqy", ".ety", ".fay", ".fas"}
)
_OPTIONAL = (".bed", ".ftd", ".gtd", ".sqd", ".etl", ".csa")  # no result depends on these


class Row(NamedTuple):
    """A line of data, with its file and line number."""

    place: str
    text: str

    @property
    def cells(self) -> list[str]:
        return [cell.strip() for cell in self.text.split(",")]


class Section(NamedTuple):
    """The rows under a header `PROJECT, NAME, ... =`. `names` leaves out the project."""

    place: str
    names: list[str]
    rows: list[Row]


class Project:
    """The member files of an export, which an index names or the user does."""

    def __init__(self, sources: Sequence[Source], files: Files, draft: Draft) -> None:
        self._draft = draft
        self._members = [source for source in sources if source.suffix != ".mard"]
        for index in sources:
            if index.suffix == ".mard":
                self._members += map(files.open, self._listed(index))

    def has(self, suffix: str) -> bool:
        return any(source.suffix == suffix for source in self._members)

    def rows(self, suffix: str) -> Iterator[Row]:
        return (row for section in self.sections(suffix) for row in section.rows)

    def sections(self, suffix: str) -> Iterator[Section]:
        for source in self._members:
            if source.suffix == suffix:
                yield from _sections(source)

    def _listed(self, index: Source) -> list[Path]:
        folder = Path(os.path.realpath(index.path.parent))
        known = {os.path.realpath(source.path) for source in self._members}
        paths, absent = [], []
        lines = dict.fromkeys(line.strip().strip('"') for line in canonical(index.text).split("\n"))
        if len(lines) > limits.INCLUDES:
            raise ModelError(f"{index.name}: an index may name {limits.INCLUDES:,} files at most")
        for line in lines:
            relative = PurePosixPath(line.replace("\\", "/"))
            if line.startswith("*") or relative.suffix.lower() not in MARD_MEMBERS:
                continue
            outside = relative.is_absolute() or ".." in relative.parts or ":" in line
            path = index.path.parent if outside else _in_any_case(index.path.parent, relative.parts)
            if outside or not Path(real := os.path.realpath(path)).is_relative_to(folder):
                raise ModelError(
                    f"{index.name}: cannot read {quoted(line)}: only files under the model's folder are read"
                )
            if not os.path.isfile(real):
                absent += [line] * (relative.suffix.lower() not in _OPTIONAL)
            elif real not in known and not _blank(path):
                known.add(real)
                paths.append(path)
        if absent:
            self._draft.warn(f"{index.name} names {some(absent)}, which cannot be found")
        return paths


def _in_any_case(path: Path, parts: Sequence[str]) -> Path:
    """The index was written where the case of a file's name does not matter."""
    for part in parts:
        if not os.path.exists(path / part) and os.path.isdir(path) and os.access(path, os.R_OK):
            part = next((name for name in sorted(os.listdir(path)) if name.lower() == part.lower()), part)
        path /= part
    return path


def _blank(path: Path) -> bool:
    """A kind of record that the project does not use may be exported as an empty file."""
    small = path.stat().st_size < 100 and os.access(path, os.R_OK)
    return small and not path.read_bytes().strip(b"\xef\xbb\xbf\xff\xfe\0\x1a \t\r\n")


def _sections(source: Source) -> Iterator[Section]:
    """A header follows the start or ^EOS. Its = may stand on the next line."""
    section, header = None, ""
    free_text = source.suffix in (".fty", ".sqy", ".ety", ".fay", ".fas", *_OPTIONAL)
    for number, line in enumerate(canonical(source.text).split("\n"), 1):
        place, line = f"{source.name}: line {number}", line.strip()
        if not line or line.startswith("*"):
            continue
        if line.upper() == "^EOS":
            yield from [section] if section else []
            section = None
        elif section and (free_text or not re.fullmatch(r"[^=]*=,*", line)):
            section.rows.append(Row(place, line))
        elif "=" in line:
            yield from [section] if section else []
            names, _, rest = (header + line).partition("=")
            rows = [Row(place, rest.strip())] if rest.strip(", \t") else []
            section, header = Section(place, [name.strip() for name in names.split(",")[1:]], rows), ""
        elif header:
            break
        else:
            header = line
    if header and source.suffix not in _OPTIONAL:
        raise ModelError(f"{source.name}: {quoted(header)} should be a MAR-D header, such as PROJECT, NAME =")
    yield from [section] if section else []
