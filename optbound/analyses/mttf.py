"""The mean time to failure of a system without repair: the integral of its reliability, tail included.

The reliability R cannot rise, so its values at a cell's ends enclose the cell. Where the components are
independent and their laws analytic, a Gauss rule with a proven error does far better. Beyond the last
cell, R(t) ≤ Σ E[X_i²] / t², because some life X_i must still be running.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from optbound.bounds.reductions import at_time
from optbound.engine.options import Options, json_number
from optbound.engine.race import Race
from optbound.engine.scheduler import run_until_done
from optbound.errors import ModelError
from optbound.model.components import Fixed
from optbound.model.dependence import Assumption
from optbound.model.laws.processes import Unrepaired, as_process
from optbound.model.model import Model
from optbound.numerics.interval import (
    ALWAYS,
    EPS,
    NEVER,
    UNKNOWN,
    Bounds,
    Interval,
    mul_up,
    up,
    widen_down,
    widen_up,
)
from optbound.numerics.quadrature import RADIUS, gauss, gauss_error
from optbound.questions.pose import pose
from optbound.questions.question import BinaryQuestion, Question
from optbound.runtime import clock
from optbound.runtime.budget import Budget

_POINTS = 7
_SHARE = 1 / 40  # of the remaining time, for one point
_RETRY = 32  # points
_LEAST_GAP = 1e-12
_LATEST = 1e300


class Cell(NamedTuple):
    """Cells sort by what refining them may gain, most first. The tail ends at infinity."""

    minus_gain: float
    start: float
    end: float
    area: Interval


def mean_time_to_failure(
    model: Model, target: str, assume: Assumption | None, budget: Budget
) -> dict[str, Any]:
    """A guaranteed interval, as JSON. An end is "inf" if the system may never fail or the tail is unknown."""
    [question] = pose(model, [target], [0.0], assume, "availability")
    curve = _Curve(_checked(question), budget)
    area, status = Interval(0.0, math.inf), "interrupted"
    try:
        for area in curve.areas():
            if area.lower == math.inf or _gap(area) <= budget.gap:
                status = "converged"
                break
            if budget.expired():
                status = "time_limit"
                break
        else:
            status = "exhausted"
    except KeyboardInterrupt:
        pass
    return {
        "target": target,
        "lower": json_number(area.lower),
        "upper": json_number(area.upper),
        "gap": _gap(area),
        "status": status,
        "certified": curve.certified,
        "points": len(curve.values),
    }


def _gap(area: Interval) -> float:
    return 1 - area.lower / area.upper if area.lower < area.upper else 0.0


def _checked(question: Question) -> BinaryQuestion:
    if not isinstance(question, BinaryQuestion) or not any(c.timed for c in question.model.components):
        raise ModelError("--mttf needs binary components with life laws")
    for c in question.support:
        if not question.model.components[c].has_life:
            raise ModelError(
                f"--mttf is for systems without repair, but {question.names[c]!r} can come back up"
            )
    if not question.coherent:
        raise ModelError(f"--mttf needs a coherent system, but {question.target!r} has negations")
    if question.answer(NEVER) != NEVER or question.answer(ALWAYS) != ALWAYS:
        raise ModelError("--mttf needs a complete list of cuts or paths")
    return question


class _Curve:
    """The reliability at whichever times are asked for. All of them share their diagrams."""

    def __init__(self, question: BinaryQuestion, budget: Budget) -> None:
        self.question, self.budget = question, budget
        self.options = Options(gap=max(budget.gap / 4, _LEAST_GAP))
        self.values: dict[float, Interval] = {}
        self.certified = True
        self.winners = dict.fromkeys(["diagram"] if question.assumption == "independent" else [])
        parts = [as_process(question.model.components[c]) for c in question.support]
        self.lives = Counter(
            p.life for p in parts if isinstance(p, Unrepaired) and p.life.ended(math.inf).q_hi
        )
        self.all_known = all(isinstance(part, Fixed | Unrepaired) for part in parts)

    def areas(self) -> Iterator[Interval]:
        """Ever narrower intervals, for as long as a cell can gain."""
        lasting = self._solve(replace(self.question, time=math.inf)) if self.all_known else Interval(0.0, 1.0)
        if lasting.lower > 0:
            yield Interval(math.inf, math.inf)
            return
        squares = math.inf if lasting.upper else sum(n * life.mean_square for life, n in self.lives.items())
        self.squares = widen_up(squares, len(self.lives) + 1)
        scale = float(next(iter(self.lives)).quartiles[1]) if self.lives else 1.0
        cells, known = sorted([self._cell(0.0, scale), self._cell(scale, math.inf)]), Interval(0.0, math.inf)
        while True:
            lower, upper = math.fsum(c.area.lower for c in cells), sum(c.area.upper for c in cells)
            upper = widen_up(upper, len(cells))
            known = Interval(max(known.lower, widen_down(lower, 1)), min(known.upper, upper))
            yield known
            enough = max(self.options.gap * lower, (upper - lower) / 50 if upper < math.inf else 0.0)
            if not -sum(cell.minus_gain for cell in cells) > enough:
                return
            for _ in range(1 + len(cells) // 16):
                if cells[0].minus_gain and not self.budget.expired():
                    for cell in self._refined(heapq.heappop(cells), self.options.gap * lower / 32):
                        heapq.heappush(cells, cell)

    def _refined(self, cell: Cell, tolerance: float) -> list[Cell]:
        start, end, width = cell.start, cell.end, cell.end - cell.start
        if end < math.inf and (error := self._rule_error(start, end)) <= tolerance:
            nodes, weights = gauss(_POINTS)
            values = [
                self._at(start + width * x) * w for x, w in zip(nodes.tolist(), weights.tolist(), strict=True)
            ]
            mean = sum(values, Interval.of(0)) / sum(weights.tolist(), Interval.of(0))
            area = mean * (Interval.of(end) - start) + Interval(-error, error)
            return [Cell(0.0, start, end, area.clip(cell.area.lower, cell.area.upper))]
        middle = 4 * start if end == math.inf else start + width / 2
        return [self._cell(start, middle), self._cell(middle, end)]

    def _cell(self, start: float, end: float) -> Cell:
        first = self._at(start)
        if end == math.inf:
            # The integral of min(R(start), squares / t²).
            tail = 2 * up(math.sqrt(mul_up(self.squares, first.upper))) if first.upper else 0.0
            gain = tail if self.squares < math.inf else first.lower * start
            return Cell(-gain if start < _LATEST else 0.0, start, end, Interval(0.0, tail))
        last = self._at(end)
        area = Interval(min(last.lower, first.upper), first.upper) * (Interval.of(end) - start)
        fall = (
            max(first.lower - last.lower, first.upper - last.upper, 0.0) if end - start > 1e-9 * end else 0.0
        )
        return Cell(-fall * (end - start), start, end, area)

    def _rule_error(self, start: float, end: float) -> float:
        """R is multilinear, so it moves by at most ∏ (1 + 2δ_i) − 1 on a disc where cdf i moves by δ_i."""
        if not self.all_known or self.question.assumption != "independent":
            return math.inf
        width = end - start
        centre, radius = start + width / 2, (RADIUS + 4 * EPS * end / width) * width
        try:
            moves = math.expm1(
                sum(n * math.log1p(2.1 * life.drift(centre, radius)) for life, n in self.lives.items())
            )
        except (OverflowError, ValueError):
            return math.inf
        rounded_nodes = 16 * EPS * end / width
        return width * (moves + 1e-300) * (gauss_error(_POINTS) + rounded_nodes)

    def _at(self, time: float) -> Interval:
        if time not in self.values:
            self.values[time] = self._solve(at_time(self.question, time))
        return self.values[time]

    def _solve(self, question: Question) -> Interval:
        """Tries the methods that have won before, and all of them now and then if those leave a gap."""
        question.curve = [question]
        bounds = self._race(question, tuple(self.winners)) if self.winners else UNKNOWN
        if bounds.gap > self.options.gap and (bounds == UNKNOWN or len(self.values) % _RETRY == 1):
            bounds = bounds.meet(self._race(question, ()))
        return bounds.p

    def _race(self, question: Question, methods: tuple[str, ...]) -> Bounds:
        race = Race(question, replace(self.options, methods=methods), clock.now())
        share = replace(self.budget, gap=self.options.gap).within(max(_SHARE * self.budget.remaining(), 0.05))
        if run_until_done([race], share):
            raise KeyboardInterrupt
        result = race.result(False)
        self.certified &= result.certified
        if question.time not in (0, math.inf):
            self.winners.update(dict.fromkeys(filter(None, result.chosen)))
        return result.bounds
