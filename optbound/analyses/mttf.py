"""The mean time to failure of a system.

Without repair it is the integral of the reliability R, tail included. R cannot rise, so its values at a
cell's ends enclose the cell. Where the components are independent and their laws analytic, a Gauss rule with
a proven error does far better. Beyond the last cell, R(t) ≤ Σ E[X_i²] / t², because some life X_i must still
be running.

With repair it is the mean time until the system's Markov chain first reaches a state in which it is down.
"""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from optbound.analyses.repeated import LEAST_GAP, Solver
from optbound.bounds.repair.markov import Markov, absorption_times
from optbound.engine.options import Options, json_number
from optbound.engine.result import Status, checksum
from optbound.errors import Declined, ModelError
from optbound.model.components import Fixed
from optbound.model.laws.processes import Unrepaired, as_process
from optbound.model.model import Model
from optbound.numerics.interval import EPS, Interval, mul_up, up, widen_down, widen_up
from optbound.numerics.quadrature import RADIUS, gauss, gauss_error
from optbound.questions.pose import chosen_targets, pose
from optbound.questions.question import BinaryQuestion
from optbound.questions.survival import SurvivalQuestion, is_complete
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime

Settled = Callable[[Interval], bool]

_POINTS = 7  # Tuning: of the Gauss rule
_LATEST = 1e300  # Tuning: the tail is not divided beyond this time


@dataclass
class MeanTime:
    """The mean time to failure of one target. An end is infinite if it may never fail or the tail is unknown.

    `points` counts the times at which the reliability was solved.
    """

    target: str
    interval: Interval
    status: Status = "time_limit"
    certified: bool = True
    points: int = 0

    @property
    def gap(self) -> float:
        lower, upper = self.interval.lower, self.interval.upper
        return 1 - lower / upper if lower < upper else 0.0

    def to_dict(self) -> dict[str, Any]:
        entry = {
            "target": self.target,
            "lower": json_number(self.interval.lower),
            "upper": json_number(self.interval.upper),
            "gap": self.gap,
            "status": self.status,
            "certified": self.certified,
            "points": self.points,
        }
        return entry | {"checksum": checksum(entry)}


def mean_times_to_failure(model: Model, options: Options, budget: Budget) -> list[MeanTime]:
    """One for each target. After Ctrl-C, the last has the status "interrupted"."""
    targets, found = chosen_targets(model, options.targets), list[MeanTime]()
    for done, target in enumerate(targets):
        share = budget.share(1 / (len(targets) - done))
        found.append(mean_time(model, target, options, share))
        if found[-1].status == "interrupted":
            break
    return found


def mean_time(
    model: Model, target: str, options: Options, budget: Budget, settled: Settled | None = None
) -> MeanTime:
    """Narrows the interval until it meets the gap or, if that is given, until `settled` holds of it."""
    [question] = pose(model, [target], [0.0], options.assume)
    found, curve = MeanTime(target, Interval(0.0, math.inf)), None
    timed = any(component.timed for component in model.components)
    if not isinstance(question, BinaryQuestion | SurvivalQuestion) or not timed:
        raise ModelError("--mttf needs binary components with life laws")
    if not is_complete(question):
        raise ModelError("--mttf needs a complete list of cuts or paths")
    if isinstance(question, BinaryQuestion):
        curve = _Curve(_without_repair(question), options, budget)
        intervals = curve.areas()
    elif reason := Markov().objection(question):
        raise ModelError(f"--mttf with repair rests on a Markov chain, which {reason}")
    else:
        intervals = absorption_times(question, budget)
    try:
        for found.interval in intervals:
            if settled(found.interval) if settled else found.gap <= budget.gap:
                break
            budget.check()
        found.status = "converged" if found.gap <= budget.gap else "exhausted"
    except Declined as why:
        raise ModelError(f"--mttf with repair: {why}") from None
    except OutOfTime:
        pass
    except OutOfMemory:
        found.status = "memory_limit"
    except KeyboardInterrupt:
        found.status = "interrupted"
    if curve:
        found.certified, found.points = curve.solver.certified, curve.at.cache_info().currsize
    return found


def _without_repair(question: BinaryQuestion) -> BinaryQuestion:
    for c in question.support:
        if not question.model.components[c].has_life:
            raise ModelError(
                f"--mttf needs laws of life and repair, but of {question.names[c]!r} only the probability of "
                "being down is known, and it can come back up"
            )
    if not question.coherent:
        raise ModelError(f"--mttf needs a coherent system, but {question.target!r} has negations")
    return question


class Cell(NamedTuple):
    """A stretch of time and R's integral over it. Cells sort by what refining may gain, most first."""

    minus_gain: float
    start: float
    end: float
    area: Interval


class _Curve:
    """The reliability at whichever times are asked for. All of them share their diagrams."""

    def __init__(self, question: BinaryQuestion, options: Options, budget: Budget) -> None:
        self.question, self.budget, self.gap = question, budget, max(budget.gap / 4, LEAST_GAP)
        self.solver = Solver(question, replace(options, methods=()), self.gap)
        self.at = cache(self._solve)
        parts = [as_process(question.model.components[c]) for c in question.support]
        self.lives = Counter(p.life for p in parts if isinstance(p, Unrepaired) and not p.life.endless)
        self.all_known = all(isinstance(part, Fixed | Unrepaired) for part in parts)

    def areas(self) -> Iterator[Interval]:
        """Ever narrower intervals, for as long as a cell can gain."""
        lasting = self._solve(math.inf) if self.all_known else Interval(0.0, 1.0)
        if lasting.lower > 0:
            yield Interval(math.inf, math.inf)
            return
        squares = math.inf if lasting.upper else sum(n * life.mean_square for life, n in self.lives.items())
        self.squares = widen_up(squares, len(self.lives) + 1)
        scale = next(iter(self.lives)).median if self.lives else 1.0
        cells, known = sorted([self._cell(0.0, scale), self._cell(scale, math.inf)]), Interval(0.0, math.inf)
        while True:
            lower, upper = math.fsum(c.area.lower for c in cells), sum(c.area.upper for c in cells)
            upper = widen_up(upper, len(cells))
            known = Interval(max(known.lower, widen_down(lower, 1)), min(known.upper, upper))
            yield known
            enough = max(self.gap * lower, (upper - lower) / 50 if upper < math.inf else 0.0)
            if not -sum(cell.minus_gain for cell in cells) > enough:
                return
            for _ in range(1 + len(cells) // 16):
                if cells[0].minus_gain and not self.budget.expired():
                    for cell in self._refined(heapq.heappop(cells), self.gap * lower / 32):
                        heapq.heappush(cells, cell)

    def _refined(self, cell: Cell, tolerance: float) -> list[Cell]:
        start, end, width = cell.start, cell.end, cell.end - cell.start
        if end < math.inf and (error := self._rule_error(start, end)) <= tolerance:
            nodes, weights = (column.tolist() for column in gauss(_POINTS))
            values = (self.at(start + width * x) * w for x, w in zip(nodes, weights, strict=True))
            mean = sum(values, Interval.of(0)) / sum(weights, Interval.of(0))
            area = mean * (Interval.of(end) - start) + Interval(-error, error)
            return [Cell(0.0, start, end, area.meet(cell.area))]
        middle = 4 * start if end == math.inf else start + width / 2
        return [self._cell(start, middle), self._cell(middle, end)]

    def _cell(self, start: float, end: float) -> Cell:
        first = self.at(start)
        if end == math.inf:
            # The integral of min(R(start), squares / t²).
            tail = 2 * up(math.sqrt(mul_up(self.squares, first.upper))) if first.upper else 0.0
            gain = tail if self.squares < math.inf else first.lower * start
            return Cell(-gain if start < _LATEST else 0.0, start, end, Interval(0.0, tail))
        last = self.at(end)
        area = Interval(min(last.lower, first.upper), first.upper) * (Interval.of(end) - start)
        gain = max(first.lower - last.lower, first.upper - last.upper, 0.0) * (end - start)
        return Cell(-gain if end - start > 1e-9 * end else 0.0, start, end, area)

    def _rule_error(self, start: float, end: float) -> float:
        """R is multilinear, so it moves by at most ∏ (1 + 2δ_i) − 1 on a disc where cdf i moves by δ_i."""
        if not self.all_known or self.question.assumption != "independent":
            return math.inf
        width = end - start
        centre, radius = start + width / 2, (RADIUS + 4 * EPS * end / width) * width
        # Proof: 2.1 in place of 2 covers the rounding of the drifts.
        growth = sum(n * math.log1p(2.1 * life.drift(centre, radius)) for life, n in self.lives.items())
        moves = math.expm1(growth) if growth < 700 else math.inf
        rounded_nodes = 16 * EPS * end / width
        return width * (moves + 1e-300) * (gauss_error(_POINTS) + rounded_nodes)

    def _solve(self, time: float) -> Interval:
        return self.solver.solve(self.question.at(time), self.budget).p
