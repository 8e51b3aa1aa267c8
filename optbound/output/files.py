"""Writing output files: checked before the work starts, and never left half written."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import IO

from optbound.errors import ModelError

Place = str | os.PathLike[str]

_PICTURES = (".png", ".svg", ".pdf")
_FORMATS = (
    *(*_PICTURES, ".jpg", ".jpeg", ".html", ".htm", ".json", ".csv", ".tsv", ".xlsx", ".xls", ".ods"),
    *(".docx", ".doc", ".odt", ".rtf", ".md", ".tex", ".xml", ".yaml", ".toml", ".zip", ".gz"),
)


def misleads(path: Place, *fitting: str) -> bool:
    """Whether the suffix names a well-known format other than those that fit."""
    suffix = Path(path).suffix.lower()
    return suffix in _FORMATS and suffix not in fitting


def is_table(path: Place) -> bool:
    return Path(path).suffix.lower() in (".csv", ".xlsx")


def check_report(path: Place) -> None:
    if misleads(path, ".html", ".htm"):
        raise ModelError(
            f"--report writes HTML, so {os.fspath(path)!r} should end in .html; a browser prints it as PDF"
        )


def check_plot(path: Place | None) -> None:
    if path is not None and Path(path).suffix.lower() not in _PICTURES:
        raise ModelError(f"--plot: {os.fspath(path)!r} must end in .png, .svg or .pdf")
    if not find_spec("matplotlib"):
        raise ModelError("plots need matplotlib: install optbound with its extra `plot`")


def check_outputs(outputs: Iterable[Place | None], inputs: Iterable[Place]) -> None:
    """Refuse a path that cannot be written, that is one of the inputs, or that is named twice."""
    sources = [Path(source) for source in inputs]
    seen = set()
    for output in (os.fspath(output) for output in outputs if output is not None):
        try:
            path = Path(output).resolve()
            if path.is_dir():
                raise ModelError(f"cannot write {output!r}: it is a folder")
            if path.exists() and any(source.exists() and path.samefile(source) for source in sources):
                raise ModelError(f"cannot write {output!r}: it is an input of this run")
            if path in seen:
                raise ModelError(f"cannot write {output!r}: it is named for two outputs")
            seen.add(path)
            if _is_stream(output):
                continue
            if not path.parent.is_dir():
                raise ModelError(f"cannot write {output!r}: its folder does not exist")
            probe = _beside(path)
            probe.touch(exist_ok=False)
            probe.unlink()
        except (OSError, RuntimeError) as error:  # RuntimeError: a loop of links
            raise ModelError(f"cannot write {output!r}: {getattr(error, 'strerror', error)}") from None


@contextmanager
def replacing(output: Place) -> Iterator[IO[bytes]]:
    """A file to write, which takes the place of `output` in one step once it is complete."""
    path = Path(output).resolve()
    draft = _beside(path)
    try:
        if _is_stream(output):
            with open(output, "wb") as file:
                yield file
            return
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ModelError(f"cannot write {os.fspath(output)!r}: {error.strerror}") from None


def write_atomically(output: Place, content: str | bytes) -> None:
    with replacing(output) as file:
        file.write(content.encode("utf-8", "backslashreplace") if isinstance(content, str) else content)


def _is_stream(path: Place) -> bool:
    """A device or pipe, such as /dev/stdout, is written to and never replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


def _beside(path: Path) -> Path:
    return path.with_name(f".optbound-{os.urandom(6).hex()}.tmp")
