"""The command line. `parser` has the flags, and each command is a function of their values."""

import atexit
import gc
import logging
import os
import sys
from collections.abc import Sequence
from pkgutil import resolve_name

from optbound.cli.live import erased
from optbound.cli.parser import parse
from optbound.cli.streams import guarded_streams
from optbound.errors import ModelError
from optbound.output.wording import printable

# Where each command's function is. It is imported only once the flags are read, and returns the exit status
# unless that is always 0.
_HOMES = {name: f"{name}:run" for name in ("compare", "batch", "methods", "examples")}
_HOMES |= {name: f"analyses:{name}" for name in ("solve", "importance", "cuts", "served", "verify")}


def main(argv: Sequence[str] | None = None) -> int:
    # Scanning numba's modules for garbage, as they load and again at exit, is a third of a short run.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # looking for them reads every installed package
    log, handler = logging.getLogger("optbound"), _Notes()
    log.setLevel(logging.DEBUG if os.environ.get("OPTBOUND_DEBUG") else logging.INFO)
    log.addHandler(handler)
    with guarded_streams():
        try:
            return _run(sys.argv[1:] if argv is None else argv)
        except ModelError as error:
            print("error:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
            return 2
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
            return 130
        except BrokenPipeError:  # the reader, such as `head`, has seen enough
            return 0
        finally:
            log.removeHandler(handler)


def _run(argv: Sequence[str]) -> int:
    try:
        args = parse(argv)
        return resolve_name(f"optbound.cli.{_HOMES[args.command]}")(args) or 0
    finally:
        sys.stdout.flush()


class _Notes(logging.Handler):
    """A log handler for standard error, which it looks up at each note, since a progress bar replaces it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(erased() + self.format(record), file=sys.stderr, flush=True)
