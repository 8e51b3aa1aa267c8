"""The one place where files are opened and decoded."""

import codecs
import gzip
import io
import re
import stat
import unicodedata
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.unread import PROJECTS, unread_bytes
from optbound.formats.common.wording import at, quoted

_MARKS = (  # the UTF-32 marks begin like the UTF-16 ones
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LOOK_ALIKES = {0xA0: " ", 0x202F: " ", 0x200B: None, 0xFEFF: None}
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,200}?encoding\s*=\s*["']([\w.-]+)["']""")


@dataclass(frozen=True)
class Source:
    """A file's text, with "\\n" for every line end. `name` is its path, safe to print.

    A `sheet` of a workbook is a source of its own, as tab-separated text.
    """

    path: Path
    name: str
    text: str
    sheet: str = ""

    @property
    def suffix(self) -> str:
        return unpacked_name(self.path).suffix.lower()

    @property
    def stem(self) -> str:
        return unpacked_name(self.path).stem


def unpacked_name(path: Path) -> Path:
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


class Files:
    """The files of one model: those `opened`, and the `warnings` on them. The `known` are not read again."""

    def __init__(self, known: Iterable[Source] = ()) -> None:
        self.opened: list[Source] = []
        self.warnings: list[str] = []
        self._known: dict[Path, dict[str, Source]] = {}
        for source in known:
            self._known.setdefault(source.path, {})[source.sheet] = source
        self._spare_bytes = limits.FILE_BYTES

    def open(self, path: Path) -> Source:
        """A text file."""
        source, *_ = self.open_all(path)
        if source.sheet:
            raise ModelError(f"{source.name}: a workbook cannot be read here")
        return source

    def open_all(self, path: Path) -> list[Source]:
        """A text file, or the sheets of a workbook."""
        sources = list(self._known[path].values()) if path in self._known else self._read(path)
        self.opened += sources
        return sources

    def _read(self, path: Path) -> list[Source]:
        name = str(path) if str(path).isprintable() else repr(str(path))
        data = self._bytes(path, name)
        if data.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in data:
            sources = self._sheets(path, name, data)
        else:
            binary = PROJECTS.get(path.suffix.lower())
            if refusal := unread_bytes(data):
                raise ModelError(f"{name}: {binary or refusal}")
            text = self._decode(data, name)
            if "\0" in text or path.suffix.lower() == ".rsa":  # that is text, but of no published form
                self.warnings.clear()
                raise ModelError(f"{name}: {binary or 'this is neither a text file nor an .xlsx workbook'}")
            text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
            sources = [] if not text or text.isspace() else [Source(path, name, text)]
        if not sources:
            raise ModelError(f"{name}: the file is empty")
        return sources

    def _sheets(self, path: Path, name: str, data: bytes) -> list[Source]:
        from optbound.formats.common.workbook import sheets

        with at(name):
            texts = sheets(data, self._spare_bytes + len(data))
        self._spare_bytes -= sum(map(len, texts.values())) - len(data)
        return [
            Source(path, f"{name}, sheet {quoted(title)}", text, title or " ")
            for title, text in texts.items()
        ]

    def _bytes(self, path: Path, name: str) -> bytes:
        try:
            status = path.stat()
            if stat.S_ISDIR(status.st_mode):
                raise ModelError(f"{name}: this is a folder; `optbound batch` solves each model in one")
            data = b""
            if status.st_size <= self._spare_bytes:
                with path.open("rb") as file:  # a pipe has no size, so read up to the limit
                    data = file.read((status.st_size or self._spare_bytes) + 1)
        except OSError as error:
            raise ModelError(f"{name}: {(error.strerror or 'cannot be read').lower()}") from None
        self._spare_bytes -= max(status.st_size, len(data))
        if data.startswith(b"\x1f\x8b") and self._spare_bytes >= 0:
            self._spare_bytes += len(data)
            data = _gunzip(data, self._spare_bytes + 1, name)
            self._spare_bytes -= len(data)
        if self._spare_bytes < 0:
            raise ModelError(f"{name}: the files of a model may hold {limits.FILE_BYTES >> 20} MB at most")
        return data

    def _decode(self, data: bytes, name: str) -> str:
        marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
        if marked is None and b"\0" in data[:2]:
            marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
        try:
            return data.decode(marked or "utf-8")
        except UnicodeDecodeError as error:
            if marked:
                raise ModelError(f"{name}: byte {error.start} is not {marked.upper()} text") from None
            line = data.count(b"\n", 0, error.start) + 1
        if (declared := _DECLARED.match(data)) and not declared[1].lower().startswith(b"utf"):
            encoding = declared[1].decode()
            try:
                return data.decode(encoding)
            except (LookupError, ValueError):
                raise ModelError(f"{name}: cannot be read in its declared encoding {encoding!r}") from None
        # A wrong guess garbles the spelling of names, but equal names stay equal and numbers stay right.
        self.warnings.append(
            f"{name}: line {line} is not UTF-8, so its stray bytes and any others were read as Windows-1252; "
            "if names look wrong, save the file as UTF-8"
        )
        strays = {0xDC00 + b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(128, 256)}
        return data.decode("utf-8", "surrogateescape").translate(strays)


def _gunzip(data: bytes, most: int, name: str) -> bytes:
    try:
        return gzip.GzipFile(fileobj=io.BytesIO(data)).read(most)
    except (OSError, EOFError, zlib.error):
        raise ModelError(f"{name}: this gzip file is damaged or cut off") from None


def canonical(text: str) -> str:
    """One spelling for names that look the same: composed accents, plain spaces, nothing invisible."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_LOOK_ALIKES)
