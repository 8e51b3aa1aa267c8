"""The closing gap, shown on one line of a terminal while a run lasts."""

import math
import os
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from optbound.output import wording
from optbound.runtime import clock

if TYPE_CHECKING:
    from optbound.engine.race import Race
    from optbound.engine.scheduler import Watcher

_REFRESH = 0.25  # Tuning: seconds; a shorter run shows nothing
_drawn = 0  # the length of the line that is on the terminal


def erased() -> str:
    """What to write before other text, so that it does not land behind the line."""
    return "\r" + " " * _drawn + "\r" if _drawn else ""


@contextmanager
def live_gap(time_limit: float) -> Iterator["Watcher | None"]:
    global _drawn
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield None
        return
    started, done = clock.now(), threading.Event()
    watched: Sequence[Race] = ()

    def watch(races: Sequence["Race"]) -> None:
        nonlocal watched
        watched = races

    def draw() -> None:
        global _drawn
        while not done.wait(_REFRESH):
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            line = ""
            for part in _parts(clock.now() - started, time_limit, watched):
                line += f"{part}  " if len(line) + len(part) + 2 < columns else ""
            print("\r" + line.ljust(_drawn), end="", file=sys.stderr, flush=True)
            _drawn = max(_drawn, len(line))

    thread = threading.Thread(target=draw, daemon=True)
    thread.start()
    try:
        yield watch
    finally:
        done.set()
        thread.join()
        print(erased(), end="", file=sys.stderr, flush=True)
        _drawn = 0


def _parts(seconds: float, time_limit: float, races: Sequence["Race"]) -> Iterator[str]:
    yield f"{seconds:5.1f}" + (f" of {time_limit:g} s" if time_limit < math.inf else " s")
    if races:
        widest = max(races, key=lambda race: race.bounds.gap)
        bounds = widest.question.answer(widest.bounds)
        yield f"gap {wording.gap(bounds.gap)}"
        yield wording.interval({"lower": bounds.q_lo, "upper": bounds.q_hi})
        if len(races) > 1:
            yield f"widest of {len(races)}: {wording.printable(widest.question.target)}"
    yield "(Ctrl-C stops)"
