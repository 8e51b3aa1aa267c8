"""Shares one budget among several questions."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from optbound.engine.race import Race
from optbound.runtime.budget import Budget

Watcher = Callable[[Sequence[Race]], None]
_FAIRNESS = 3  # the widest question is passed over once it had this many times the least served one's time
_SLICE = 0.02  # seconds that a question keeps the turn, so that choosing among many costs little


def run_until_done(races: Sequence[Race], budget: Budget, watch: Watcher | None = None) -> bool:
    """Give turns until every race is finished or the time is up. Returns whether Ctrl-C ended it."""
    interrupted = False
    try:
        unfinished = list(races)
        while unfinished and not budget.expired():
            race = _next_in_line(unfinished)
            turn = budget.within(_SLICE)
            while True:
                race.take_turn(budget, len(unfinished))
                if watch:
                    watch(races)
                if race.finished or turn.expired():
                    break
            if race.finished:
                unfinished.remove(race)
    except KeyboardInterrupt:
        interrupted = True
    for race in races:
        race.close(replace(budget, deadline=math.inf))
    return interrupted


def _next_in_line(races: Sequence[Race]) -> Race:
    """The widest, among those that have not had far more than their share."""
    for race in races:
        if not race.turns:
            return race
    allowance = _FAIRNESS * min(race.seconds for race in races) + _SLICE
    return max((r for r in races if r.seconds <= allowance), key=lambda r: (r.bounds.gap, -r.seconds))
