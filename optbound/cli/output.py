"""Printing and saving what a command found."""

import json
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from optbound.output.files import write_atomically
from optbound.output.wording import Json, printable


def deliver(args: Namespace, document: Json, text: str) -> None:
    """Warnings to standard error, the JSON to `-o`, and the text or the JSON to standard output."""
    with _uninterrupted():
        for warning in document.get("warnings", ()):
            print("warning:", printable(warning), file=sys.stderr)
        encoded = json.dumps(document, indent=1, allow_nan=False) if args.json or args.output else ""
        try:
            if args.output:
                write_atomically(args.output, encoded + "\n")
        finally:
            with suppress(BrokenPipeError):  # a reader such as `head` must not cost the files still to come
                print(encoded if args.json else text, flush=True)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """A second Ctrl-C must not cost the result that the first one asked for."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
