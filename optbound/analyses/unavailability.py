"""A system's probability Q(t) of being down, enclosed over cells of time: its range and its mean in each.

The range comes from solving the system with each component's own range over the cell. That also encloses
the mean, whatever the dependence, but only to first order in the cell's width.

With independent components, Q is a sum of products of their q(t) and p(t), which are analytic between jumps.
If on a complex disc about the cell each moves by at most δ_i from its value at the centre, then there

    |Q| ≤ ∏ (1 + 2δ_i) · Q̃,     with Q̃ the system's value for the probabilities (q_i + δ_i) / (1 + 2δ_i).

That size bounds the error of a Gauss rule (`numerics.quadrature`). It is relative, so rare events keep their
digits.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optbound.analyses.repeated import LEAST_GAP, Vectors
from optbound.engine.options import Options
from optbound.errors import ModelError
from optbound.model.curves import Enclosure, curve_of
from optbound.model.expressions.built_ins import SAME_INSTANT
from optbound.numerics.interval import ALWAYS, EPS, Bounds, Interval, widen_down, widen_up
from optbound.numerics.interval_arrays import (
    LOWER_ENDS,
    P_HI,
    P_LO,
    Q_HI,
    Q_LO,
    above,
    below,
    meet,
    outward,
    table_of,
)
from optbound.numerics.quadrature import gauss, gauss_error
from optbound.questions.question import BinaryQuestion
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget

POINTS = 9  # Tuning: of the Gauss rule, whose error is then about 1e-10 of the size; odd, to hold the centre
NARROW = 1e-9  # Proof: in a cell narrower than this, relative to its end, a node could round to the end
_MOST_GROWTH = 20.0  # Tuning: the logarithm of a ∏ (1 + 2δ_i) at which the rule is of no more use
_ENTRIES = 1 << 21  # Tuning: components times vectors, evaluated at once
USELESS = 1 / 50  # Tuning: dividing stops when it could gain less than this of the interval's width
_FLOOR = 1e-290  # Tuning: underflow is reached about here
_MOST_CELLS = 1 << 21  # Tuning: about 400 MB
_PEAK_CELLS = 2000  # Tuning: that the peak may add, beside four times those of the mean


class Cells(NamedTuple):
    """What is known of Q over each cell. `ranges` and `means` have a row of Bounds for each.

    `gains` says by how much a finer division could narrow the mean. `edges` has rows of Bounds for Q just
    inside the cell's start, at its centre, and just inside its end.
    """

    starts: Floats
    ends: Floats
    ranges: Floats
    means: Floats
    gains: Floats
    edges: Floats

    @property
    def seen(self) -> NDArray[np.bool_]:
        return self.gains < math.inf

    @property
    def times(self) -> Floats:
        """Those of the `edges`."""
        return _edge_times(self.starts, self.ends)


class Unavailability:
    """Q(t) of one target, up to the question's time. `jumps` divides that period where a formula changes."""

    def __init__(self, question: BinaryQuestion, options: Options, budget: Budget) -> None:
        assert question.time is not None
        self.question, components = question, [question.model.components[c] for c in question.support]
        ranks = {component: rank for rank, component in enumerate(dict.fromkeys(components))}
        self._columns = [ranks[component] for component in components]
        self._curves = [curve_of(component, question.time, budget) for component in budget.checking(ranks)]
        self.estimated = any(curve.estimated for curve in self._curves)
        self.certified = not self.estimated and all(component.certified for component in ranks)
        jumps = np.concatenate([[0.0, question.time], *(curve.jumps for curve in self._curves)])
        self.jumps: Floats = np.unique(jumps.clip(0, question.time))
        gap = max(budget.gap / 4, LEAST_GAP)
        self.vectors = Vectors(question, options, gap, 4 * POINTS * (len(self.jumps) + 8), budget)
        per_cell = (POINTS + 4) * max(1, len(question.names))
        self.batch = 1 if self.vectors.slow or self.estimated else max(1, _ENTRIES // per_cell)  # cells

    def throughout(self, budget: Budget) -> Bounds:
        """Bounds that hold at every instant."""
        rows = []
        for rank in range(len(self._curves)):
            table = self._over(rank, self.jumps[:-1], self.jumps[1:], budget).table
            rows.append(np.where(LOWER_ENDS, table.min(axis=0), table.max(axis=0)))
        tables = np.array(rows).reshape(1, -1, 4)[:, self._columns]
        found = Bounds(*self.vectors.bounds(tables, budget)[0].tolist())
        if min(found.q_hi, found.p_hi) < _FLOOR and not self.vectors.slow:  # only a solve can prove a zero
            found = found.meet(next(self.vectors.one_by_one(tables, budget)))
        return found

    def cells(self, starts: Floats, ends: Floats, budget: Budget) -> Cells:
        times = _edge_times(starts, ends)
        edges = self.vectors.bounds(self._at(times, budget), budget).reshape(-1, 3, 4)
        ranges, [means], [gains] = self.means(starts, ends, [None], budget)
        gains = np.where(np.isnan(gains), _width(ranges) - _width(edges[:, 1]), gains)
        return Cells(starts, ends, ranges, means, np.maximum(gains, 0), edges)

    def means(
        self, starts: Floats, ends: Floats, held_down: Sequence[int | None], budget: Budget
    ) -> tuple[Floats, list[Floats], list[Floats]]:
        """The last range, and the means and the rule's errors (NaN where it does not serve) for each variant.

        In a variant the component at that place of the support is down throughout, or none is.
        """
        tables, drifts = self._components(starts, ends, budget)
        drifts = 1.05 * drifts  # Proof: for their own rounding, and that of the central node
        growth, widths = np.log1p(2 * drifts).sum(axis=1), ends - starts
        smooth = (growth < _MOST_GROWTH) & (widths > NARROW * ends)
        smooth &= self.question.assumption == "independent"
        nodes = self._at(starts[smooth, None] + widths[smooth, None] * gauss(POINTS)[0], budget)
        drifts = drifts[smooth, :, None]
        moved = ((nodes[POINTS // 2 :: POINTS] + drifts) / (1 + 2 * drifts)).reshape(-1, 4)
        moved = table_of(*outward(moved, 3).T)
        lanes = np.concatenate([tables, moved.reshape(len(drifts), len(self._columns), 4), nodes])
        # Proof: a node is off by a few roundings of the end, and Q′ is at most twice the size over the width.
        rounded_nodes = 16 * EPS * ends[smooth] / widths[smooth]
        rule = 1.01 * np.exp(growth[smooth]) * (gauss_error(POINTS) + rounded_nodes)
        all_means, all_errors = [], []
        for place in held_down:
            held = np.arange(lanes.shape[1])[:, None] == place
            rows = self.vectors.bounds(np.where(held, ALWAYS, lanes) if held.any() else lanes, budget)
            ranges, sizes, values = np.split(rows, [len(starts), len(starts) + len(rule)])
            means, errors = ranges.copy(), np.full(len(starts), np.nan)
            found, error = self._rule(values.reshape(-1, POINTS, 4), rule[:, None] * sizes[:, [Q_HI, P_HI]])
            both = meet(found, ranges[smooth])
            # Estimates may clash.
            usable = (both[:, LOWER_ENDS] <= both[:, ~LOWER_ENDS]).all(axis=1, keepdims=True)
            means[smooth] = np.where(usable, both, found)
            errors[smooth] = np.minimum(2 * error, _width(means[smooth]))
            all_means.append(means)
            all_errors.append(errors)
        return ranges, all_means, all_errors

    def _rule(self, values: Floats, errors: Floats) -> tuple[Floats, Floats]:
        """The means from the values at the nodes, given the rule's errors for q and for p."""
        sums = np.einsum("cnk,n->ck", values, gauss(POINTS)[1])
        if self.estimated:  # nothing is known off the real line, so a cruder rule stands in for the proof
            middles = (values[..., Q_LO] + values[..., Q_HI]) / 2
            errors = errors + 3 * np.abs(middles @ (gauss(POINTS)[1] - crude_weights()))[:, None]
        lower = np.nextafter(below(sums[:, [Q_LO, P_LO]], POINTS + 1) - errors, -np.inf)
        upper = above(sums[:, [Q_HI, P_HI]] + errors, POINTS + 2)
        return table_of(lower[:, 0], upper[:, 0], lower[:, 1], upper[:, 1]), errors.min(axis=1)

    def _at(self, times: Floats, budget: Budget) -> Floats:
        return self._components(times.ravel(), times.ravel(), budget)[0]

    def _components(self, starts: Floats, ends: Floats, budget: Budget) -> tuple[Floats, Floats]:
        """By cell and by component of the support, a row of Bounds and a drift."""
        tables = np.empty((len(starts), len(self._curves), 4))
        drifts = np.empty((len(starts), len(self._curves)))
        for rank in range(len(self._curves) if len(starts) else 0):
            tables[:, rank], drifts[:, rank] = self._over(rank, starts, ends, budget)
        drifts[np.isnan(drifts)] = math.inf
        return tables[:, self._columns], drifts[:, self._columns]

    def _over(self, rank: int, starts: Floats, ends: Floats, budget: Budget) -> Enclosure:
        budget.check()
        try:
            with np.errstate(all="ignore"):
                return self._curves[rank].over(starts, ends, budget)
        except ModelError as error:
            name = self.question.names[self.question.support[self._columns.index(rank)]]
            raise ModelError(f"component {name!r}: {error}") from None


class Division:
    """Cells that cover the period, halved where that gains most.

    They begin as those between the jumps. One not yet looked at has the bounds that hold throughout, and an
    infinite gain.
    """

    def __init__(self, system: Unavailability, budget: Budget) -> None:
        self.system, self.throughout = system, system.throughout(budget)
        starts, count = system.jumps[:-1], len(system.jumps) - 1
        rows, edges = np.tile(self.throughout, (count, 1)), np.tile(self.throughout, (count, 3, 1))
        self.cells = Cells(starts, system.jumps[1:], rows, rows, np.full(count, math.inf), edges)

    def mean(self, means: Floats | None = None) -> Bounds:
        """Over the period, from the means over the cells."""
        columns = (self.cells.means if means is None else means) * self._weights[:, None]
        q_lo, q_hi, p_lo, p_hi = map(math.fsum, columns.T.tolist())
        # Proof: a difference and a quotient for the weight, a product, and the sum.
        down, up = (partial(widen, roundings=4, underflows=len(columns)) for widen in (widen_down, widen_up))
        return Bounds.of(down(q_lo), up(q_hi), down(p_lo), up(p_hi))

    def means_given(self, held_down: Sequence[int | None], budget: Budget) -> list[Bounds]:
        """The mean over the period for each variant of `Unavailability.means`."""
        starts, ends = self.cells.starts, self.cells.ends
        budget.reserve(32 * len(starts) * len(held_down))
        parts = [self.system.means(*some, held_down, budget)[1] for some in self._batches(starts, ends)]
        return [self.mean(np.concatenate(means)) for means in zip(*parts, strict=True)]

    def for_the_mean(self, budget: Budget, useless: float = USELESS) -> Iterator[Bounds]:
        """Ever narrower means, for as long as dividing can gain."""
        while True:
            mean = self.mean()
            known = mean.meet(self.throughout)
            yield (mean := mean if known.empty else known)
            side = mean.q if mean.q_hi < mean.p_hi else mean.p
            gains = np.where(self._divisible, self.cells.gains, 0.0) * self._weights
            gains[~self.cells.seen] = math.inf
            enough = max(useless * (side.upper - side.lower), LEAST_GAP * side.upper / 100, _FLOOR)
            if not gains.sum() > enough or len(gains) > _MOST_CELLS:
                return
            self._refine(gains, gains >= gains.mean() / 2, budget)

    def for_the_peak(self, budget: Budget, useless: float) -> Iterator[tuple[Interval, float]]:
        """Ever narrower peaks, each with a time at which its lower end is reached.

        Jumps within rounding of each other count as one, so the cell between them is left out.
        """
        most = _PEAK_CELLS + 5 * len(self.cells.starts)
        while True:
            cells = self.cells
            real = cells.ends - cells.starts > 4 * float(SAME_INSTANT) * cells.ends
            lows = np.where(real[:, None], cells.edges[..., Q_LO], 0.0)
            highs, lower = np.where(real, cells.ranges[:, Q_HI], 0.0), float(lows.max())
            best = np.unravel_index(lows.argmax(), lows.shape)
            time = cells.ends[best[0]] if best[1] == 2 else cells.times[best]
            yield Interval(lower, max(lower, min(float(highs.max()), self.throughout.q_hi))), float(time)
            # No division can bring the upper end below that of a single instant.
            floor = float(cells.edges[real & cells.seen, :, Q_HI].max(initial=0.0))
            excess = np.where(self._divisible | ~cells.seen, highs - floor, 0.0)
            enough = max(useless * (floor - lower), LEAST_GAP * floor, _FLOOR)
            if not excess.max() > enough or len(excess) > most:
                return
            self._refine(excess, excess >= excess.max() / 2, budget)

    @property
    def _weights(self) -> Floats:
        return np.divide(self.cells.ends - self.cells.starts, self.system.jumps[-1:])

    @property
    def _divisible(self) -> NDArray[np.bool_]:
        widths = self.cells.ends - self.cells.starts
        return (widths > 4 * NARROW * self.cells.ends) & (widths > _FLOOR)

    def _refine(self, ranks: Floats, wanted: NDArray[np.bool_], budget: Budget) -> None:
        """Halve the wanted cells of the highest ranks, or look at them if they are new."""
        cells, batch = self.cells, self.system.batch
        chosen = np.flatnonzero(wanted)
        chosen = chosen[np.argsort(-ranks[chosen], kind="stable")[: max(batch // 2, 1 + len(ranks) // 64)]]
        starts, ends = cells.starts[chosen], cells.ends[chosen]
        halved = cells.seen[chosen]
        middles = starts + (ends - starts) / 2
        starts = np.append(starts, middles[halved])
        ends = np.append(np.where(halved, middles, ends), ends[halved])
        parts = [Cells(*(np.delete(column, chosen, axis=0) for column in cells))]
        parts += [self.system.cells(*some, budget) for some in self._batches(starts, ends)]
        self.cells = Cells(*map(np.concatenate, zip(*parts, strict=True)))

    def _batches(self, starts: Floats, ends: Floats) -> Iterator[tuple[Floats, Floats]]:
        for first in range(0, len(starts), size := self.system.batch):
            yield starts[first : first + size], ends[first : first + size]


def _edge_times(starts: Floats, ends: Floats) -> Floats:
    return np.column_stack([starts, starts + (ends - starts) / 2, np.nextafter(ends, 0)])


@cache
def crude_weights() -> Floats:
    """Those of the rule that uses every other node."""
    nodes, weights = gauss(POINTS)[0][::2], np.zeros(POINTS)
    weights[::2] = np.linalg.solve(np.vander(nodes, increasing=True).T, 1 / np.arange(1, len(nodes) + 1))
    return weights


def _width(rows: Floats) -> Floats:
    """Taken on the side that holds more digits."""
    q_lo, q_hi, p_lo, p_hi = rows.T
    return np.asarray(np.where(q_hi < p_hi, q_hi - q_lo, p_hi - p_lo))
