"""Printing and saving what a command found."""

import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

from optbound.api.answers import Answer
from optbound.engine.options import Options
from optbound.output.files import check_outputs, check_plot, check_report, misleads
from optbound.output.wording import printable
from optbound.runtime import clock

_KEPT_FOR_THE_REPORT = 0.3  # Tuning: of the time limit
_MOST_FOR_THE_REPORT = 10.0  # Tuning: seconds


def check(args: Namespace, sources: Iterable[str], *others: str | None) -> None:
    """Refuse unusable output paths before the work starts."""
    check_outputs([args.output, args.report, args.plot, *others], sources)
    if args.report is not None:
        check_report(args.report)
    if args.plot is not None:
        check_plot(args.plot)
    if args.output and misleads(args.output, ".json", ".csv", ".xlsx"):
        _warn(f"{args.output!r} will hold JSON; -o writes a table to .csv or .xlsx, and --report writes HTML")
    args.started = clock.now()


def leaving_time_for_the_report(args: Namespace, options: Options) -> Options:
    """What a report adds to the answer comes out of the same time limit."""
    kept = min(_KEPT_FOR_THE_REPORT * options.time_limit, _MOST_FOR_THE_REPORT) if args.report else 0
    return replace(options, time_limit=options.time_limit - kept)


def deliver(args: Namespace, answer: Answer, text: str | None = None) -> None:
    """Warnings to standard error, the files, and `text`, the JSON or the tables to standard output."""
    try:
        with _uninterrupted():
            for warning in answer.warnings:
                _warn(warning)
            try:
                if args.output:
                    answer.save(args.output)
            finally:
                with suppress(BrokenPipeError):  # a reader such as `head` has seen enough
                    print(text or (answer.json() if args.json else answer.text(args.verbose)), flush=True)
    finally:
        if args.plot:
            answer.plot(args.plot)
        if args.report:
            left = args.time_limit - (clock.now() - args.started)
            answer.report(args.report, min(left, _MOST_FOR_THE_REPORT))


def _warn(warning: str) -> None:
    print("warning:", printable(warning), file=sys.stderr)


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
