"""The closing gap, shown on a terminal while a run lasts."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from optbound.engine.race import Race
from optbound.engine.scheduler import Watcher
from optbound.output import wording
from optbound.runtime import clock


@contextmanager
def live_gap(time_limit: float) -> Iterator[Watcher | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    started = clock.now()
    watched: Sequence[Race] = ()

    def watch(races: Sequence[Race]) -> None:
        nonlocal watched
        watched = races

    def line() -> Text:
        status = f"{clock.now() - started:5.1f} of {time_limit:g} s"
        if watched:
            widest = max(watched, key=lambda race: race.bounds.gap)
            bounds = widest.question.answer(widest.bounds)
            ends = wording.interval({"lower": bounds.q_lo, "upper": bounds.q_hi})
            status += f"  gap {wording.gap(bounds.gap)}  {ends}"
            if len(watched) > 1:
                status += f"  widest of {len(watched)}: {wording.printable(widest.question.target)}"
        return Text(status + "  (Ctrl-C stops)", no_wrap=True, overflow="ellipsis")

    with Live(console=Console(stderr=True), get_renderable=line, transient=True, redirect_stdout=False):
        yield watch
