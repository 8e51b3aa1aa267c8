"""Which method of a question should step next, and for how long. No bound depends on this.

Each run has a place in a queue: the seconds that it has used, over a weight. The lowest place goes next, so
time is shared in proportion to the weights. A weight is the narrowing that the run's own record forecasts,
and is never zero.
"""

import math
from bisect import bisect_right
from typing import NamedTuple

from optbound.engine.method_run import MethodRun
from optbound.engine.race import Race
from optbound.numerics.interval import Bounds

# Tuning: by benchmarks/regret.py, checked against the budgets of benchmarks/fault_trees.py.
_FIRST_SHARE, _FIRST_SECONDS = 0.04, (0.2, 0.4)  # a first turn: of the time, and the least and the most
_GROWTH = 5.5  # of a share from one attempt to the next
_LATEST_START = 0.05  # of the time: by then every method is called to its first turn, if none is favourite
_NEWCOMER = 30  # before that, a method waits until this many times its guessed cost has passed
_HEAD_START = 2.5  # seconds that a favourite has to itself
_FAVOURED = 5  # after that, its time over that of all the methods that hold neither end
_DOUBT = 0.4  # seconds for which a method that has found nothing yet may be favourite
_LEAST_WEIGHT = 1 / 40  # for a run that is not narrowing, and is far from the best
_IDLE_WEIGHT = 0.4  # for one that is close to it
_LAST = 1e9  # a place behind all others


class Outlook(NamedTuple):
    """The seconds that a question has had, and those that it can still expect."""

    spent: float
    left: float


def queue(race: Race, outlook: Outlook) -> list[tuple[float, MethodRun]]:
    """The runs that can use a turn, each with its place, first in line first."""
    waiting = race.waiting
    if waiting and not race.turns:
        return [(0.0, min(waiting, key=lambda run: run.cost))]
    if race.options.methods:  # each to its end, so all alike
        places = [(run.row.seconds + 1e-9 * run.cost + (run.share > 0) * _LAST, run) for run in waiting]
        return sorted(places, key=lambda entry: entry[0])
    asked = {run: run.method.postponement(race.question) if run.started else 0.0 for run in waiting}
    if finishing := [run for run in waiting if asked[run] < 0]:
        return [(0.0, finishing[0])]
    postponed = {run for run in waiting if asked[run] > outlook.spent - run.row.seconds}
    under_way = any(run.started and run.method.anytime and run not in postponed for run in waiting)
    gains = {run: _forecast(run, race.bounds, outlook.left / 2) for run in waiting if run.started}
    most, favourite = max(gains.values(), default=0.0), _favourite(race, outlook)
    trailing = sum(run.row.seconds for run in race.runs if not _ends_held(run, race) and not asked.get(run))
    places = []
    for run in waiting:
        if asked[run]:
            place = _LAST + asked[run] if run in postponed else run.row.seconds / 4
        elif run.started:
            weight = max(gains[run] / most if most else 0.0, _least_weight(run, race))
            place = (run.row.seconds + (0.0 if run.method.anytime else run.share * _GROWTH / 2)) / weight
        else:
            latest = _LATEST_START * sum(outlook) + 1e-3 * math.log1p(run.cost)
            place = min(run.cost * (_NEWCOMER if under_way else 1), latest)
        if favourite and run.cost > favourite.cost and not asked[run] and not _ends_held(run, race):
            head_start = min(run.cost * _NEWCOMER, _HEAD_START + 1e-3 * math.log1p(run.cost))
            place = max(place, head_start, _FAVOURED * trailing + 1e-3 * math.log1p(run.cost))
        places.append((place, run))
    return sorted(places, key=lambda entry: entry[0])


def _ends_held(run: MethodRun, race: Race) -> int:
    return sum(best.method == run.method.name for best in list(race.question.best.values()))


def _favourite(race: Race, outlook: Outlook) -> MethodRun | None:
    """An anytime method that holds both ends and still narrows them, or the cheapest while it is new."""
    anytime = [run for run in race.waiting if run.method.anytime]
    for run in anytime:
        if _ends_held(run, race) == 2 and _forecast(run, race.bounds, outlook.left):
            return run
    new = [run for run in anytime if run.row.seconds < _DOUBT and not run.method.postponement(race.question)]
    early = outlook.spent < min(_HEAD_START, sum(outlook) / 4 + 2 * _DOUBT)
    return min(new, key=lambda run: run.cost) if new and early else None


def share_for(run: MethodRun, race: Race, outlook: Outlook) -> float:
    """The seconds for an attempt by a method that is not anytime."""
    waiting = race.waiting
    rivals = [other for other in waiting if not other.share] if race.options.methods else waiting
    even = 2 * outlook.left / (len(rivals or waiting) + 1)  # doubled, since most need far less
    if race.options.methods or len(waiting) == 1:
        return even
    if run.share:
        return max(run.share * _GROWTH, 0.0 if any(other.method.anytime for other in waiting) else even)
    least, most = _FIRST_SECONDS
    favourite = _favourite(race, outlook)
    if favourite and run.cost > favourite.cost:
        return least
    first = min(max(_FIRST_SHARE * sum(outlook), least), most)
    return min(max(first, 2 * run.cost), max(even, outlook.left / 3))


def deserves_more(run: MethodRun, used: float, left: float) -> bool:
    """Whether an attempt that took `used` seconds was held back by its share, and a longer one fits."""
    unproven = run.row.finding is not None and run.row.finding.stats.optimal is False
    held_back = run.ended == "time_limit" or (run.ended == "exhausted" and unproven and used > run.share / 3)
    return held_back and left > 1.5 * run.share


def _width(bounds: Bounds) -> float:
    return max(bounds.width, 1e-300)


def _widths(own: Bounds, best: Bounds) -> tuple[float, float, float]:
    """The width of a run's own interval, and of each of its ends with the best other end."""
    return _width(own), _width(Bounds.between(own, best)), _width(Bounds.between(best, own))


def _forecast(run: MethodRun, best: Bounds, seconds: float) -> float:
    """The logarithm of the factor by which the run would narrow the best interval in this much more time.

    A width falls about as a power of the time, which is measured over the last two doublings.
    """
    used = max(run.row.seconds, 1e-3)
    _, earlier = run.progress[bisect_right(run.progress, used / 4, key=lambda point: point[0]) - 1]
    gain = 0.0
    for then, now in zip(_widths(earlier, best), _widths(run.progress[-1][1], best), strict=True):
        power = min(math.log(max(then / now, 1.0)) / math.log(4), 2.0)
        gain = max(gain, power * math.log1p(seconds / used) - math.log(max(now / _width(best), 1.0)))
    return gain


def _least_weight(run: MethodRun, race: Race) -> float:
    """A run that has stalled may yet leap ahead. That is likelier if it is close, or the gap is wide."""
    closeness = _width(race.bounds) / max(_widths(run.progress[-1][1], race.bounds)[1:], default=1.0)
    if _ends_held(run, race):
        closeness = 1.0
    return max(_LEAST_WEIGHT, _IDLE_WEIGHT * min(1.0, max(closeness, math.sqrt(race.bounds.gap))))
