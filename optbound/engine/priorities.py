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

# Tuning: all by benchmarks/regret.py, checked against benchmarks/fault_trees.py.
_FIRST_SHARE = 0.04  # of the time, for the first turn of a method that is not anytime
_FIRST_SECONDS = 0.2, 0.4  # the least and the most of that turn
_GROWTH = 5.5  # of such a method's share from one attempt to the next
_LATEST_START = 0.15  # of the time: by then every method has been called to its first turn
_NEWCOMER = 30  # before that, a method waits until this many times its guessed cost has passed
_LEAST_WEIGHT = 1 / 40
_IDLE_WEIGHT = 0.4  # for a run that is not narrowing but is close to the best

_LAST = 1e9  # a place behind all others


class Outlook(NamedTuple):
    """The seconds that a question has had, and those that it can still expect."""

    spent: float
    left: float


def queue(race: Race, outlook: Outlook) -> list[tuple[float, MethodRun]]:
    """The runs that can use a turn, each with its place, first in line first."""
    waiting = race.waiting
    if race.options.methods:  # each to its end, so all alike
        places = [(run.row.seconds + 1e-9 * run.cost + (run.share > 0) * _LAST, run) for run in waiting]
        return sorted(places, key=lambda entry: entry[0])
    asked = {run: run.method.postponement(race.question) if run.started else 0.0 for run in waiting}
    if finishing := [run for run in waiting if asked[run] < 0]:
        return [(0.0, finishing[0])]
    postponed = {run for run in waiting if asked[run] > outlook.spent - run.row.seconds}
    under_way = [run for run in waiting if run.started and run.method.anytime and run not in postponed]
    gains = {run: _forecast(run, race.bounds, outlook.left / 2) for run in waiting if run.started}
    most = max(gains.values(), default=0.0)
    # The others wait only while some method is expected to reach the wanted gap.
    needed = math.log(max(race.bounds.gap, 1e-300) / max(race.options.gap, 1e-15))
    closing_in = any(gains[run] >= needed / 2 or not run.row.finding for run in under_way)
    latest = _LATEST_START * sum(outlook) * (1 if closing_in else 1 / 3)
    places = []
    for run in waiting:
        if run.started:
            weight = max(gains[run] / most if most else 0.0, _least_weight(run, race))
            place = (run.row.seconds + (0.0 if run.method.anytime else run.share * _GROWTH / 2)) / weight
        else:
            place = min(run.cost * (_NEWCOMER if under_way else 1), latest + 1e-3 * math.log1p(run.cost))
        if asked[run]:
            place = _LAST + asked[run] if run in postponed else run.row.seconds / 4
        places.append((place, run))
    return sorted(places, key=lambda entry: entry[0])


def share_for(run: MethodRun, race: Race, outlook: Outlook) -> float:
    """The seconds for an attempt by a method that is not anytime."""
    waiting = race.waiting
    even = (
        2 * outlook.left / (len(waiting) + 1)
    )  # doubled, since most need far less; the last in line gets all
    if race.options.methods:
        fresh = [other for other in waiting if not other.share]
        return 2 * outlook.left / (len(fresh or waiting) + 1)
    if run.share:
        return max(run.share * _GROWTH, 0.0 if any(other.method.anytime for other in waiting) else even)
    first = min(max(_FIRST_SHARE * sum(outlook), _FIRST_SECONDS[0]), _FIRST_SECONDS[1])
    return outlook.left if len(waiting) == 1 else min(max(first, 2 * run.cost), max(even, outlook.left / 3))


def deserves_more(run: MethodRun, used: float, left: float) -> bool:
    """Whether an attempt that took `used` seconds was held back by its share, and a longer one fits."""
    unproven = run.row.finding is not None and run.row.finding.stats.optimal is False
    held_back = run.ended == "time_limit" or (run.ended == "exhausted" and unproven and used > run.share / 3)
    return held_back and left > 1.5 * run.share


def _width(bounds: Bounds) -> float:
    return max(min(bounds.q_hi - bounds.q_lo, bounds.p_hi - bounds.p_lo), 1e-300)


def _widths(own: Bounds, best: Bounds) -> tuple[float, float, float]:
    """The width of a run's own interval, and of each of its ends with the best other end."""
    lower, upper = own.lower_only().meet(best.upper_only()), own.upper_only().meet(best.lower_only())
    return _width(own), _width(lower), _width(upper)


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
    if any(best.method == run.method.name for best in race.question.best.values()):
        closeness = 1.0
    return max(_LEAST_WEIGHT, _IDLE_WEIGHT * min(1.0, max(closeness, math.sqrt(race.bounds.gap))))
