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
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from optbound.analyses.repeated import Vectors
from optbound.engine.options import Options
from optbound.errors import ModelError
from optbound.model.laws.curves import Enclosure, curve_of
from optbound.numerics.interval import ALWAYS, EPS, Bounds
from optbound.numerics.interval_arrays import P_HI, P_LO, Q_HI, Q_LO, above, below, meet, table_of
from optbound.numerics.quadrature import gauss, gauss_error
from optbound.questions.question import BinaryQuestion
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget

POINTS = 9  # Tuning: of the Gauss rule, whose error is then about 1e-10 of the size; odd, to hold the centre
NARROW = 1e-9  # Proof: in a cell narrower than this, relative to its end, a node could round to the end
_MOST_GROWTH = 20.0  # Tuning: the logarithm of a ∏ (1 + 2δ_i) at which the rule is of no more use
_ENTRIES = 1 << 21  # Tuning: components times vectors, evaluated at once
_LEAST_GAP = 1e-12  # Tuning: rounding is reached about here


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
    def times(self) -> Floats:
        """Those of the `edges`."""
        return edge_times(self.starts, self.ends)


class Unavailability:
    """Q(t) of one target, up to the question's time. `jumps` divides that period where a formula changes."""

    def __init__(self, question: BinaryQuestion, options: Options, budget: Budget) -> None:
        assert question.time is not None
        self.question, components = question, [question.model.components[c] for c in question.support]
        ranks = {component: rank for rank, component in enumerate(dict.fromkeys(components))}
        self._columns = [ranks[component] for component in components]
        self._names = {
            rank: question.names[c] for rank, c in zip(self._columns, question.support, strict=True)
        }
        self._curves = [curve_of(component, question.time, budget) for component in budget.checking(ranks)]
        self.estimated = any(curve.estimated for curve in self._curves)
        self.certified = not self.estimated and all(component.certified for component in ranks)
        jumps = np.concatenate([[0.0, question.time], *(curve.jumps for curve in self._curves)])
        self.jumps: Floats = np.unique(jumps.clip(0, question.time))
        gap = max(budget.gap / 4, _LEAST_GAP)
        self.vectors = Vectors(question, options, gap, 4 * POINTS * (len(self.jumps) + 8), budget)
        per_cell = (POINTS + 4) * max(1, len(question.names))
        self.batch = 1 if self.vectors.slow or self.estimated else max(1, _ENTRIES // per_cell)  # cells

    def throughout(self, budget: Budget) -> Bounds:
        """Bounds that hold at every instant."""
        rows = []
        for rank in range(len(self._curves)):
            table = self._over(rank, self.jumps[:-1], self.jumps[1:], budget).table
            rows.append(np.where([True, False, True, False], table.min(axis=0), table.max(axis=0)))
        tables = np.array(rows).reshape(1, -1, 4)[:, self._columns]
        found = Bounds(*self.vectors.bounds(tables, budget)[0].tolist())
        if (
            min(found.q_hi, found.p_hi) < 1e-290 and not self.vectors.slow
        ):  # only a full solve can prove a zero
            found = found.meet(next(self.vectors.one_by_one(tables, budget)))
        return found

    def cells(self, starts: Floats, ends: Floats, budget: Budget) -> Cells:
        times = edge_times(starts, ends)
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
        moved = table_of(
            below(moved[:, Q_LO], 3),
            above(moved[:, Q_HI], 3),
            below(moved[:, P_LO], 3),
            above(moved[:, P_HI], 3),
        )
        lanes = np.concatenate([tables, moved.reshape(len(drifts), len(self._columns), 4), nodes])
        # Proof: a node is off by a few roundings of the end, and Q′ is at most twice the size over the width.
        rule = (
            1.01 * np.exp(growth[smooth]) * (gauss_error(POINTS) + 16 * EPS * ends[smooth] / widths[smooth])
        )
        all_means, all_errors = [], []
        for place in held_down:
            variant = (
                lanes
                if place is None
                else np.where(np.arange(lanes.shape[1])[:, None] == place, ALWAYS, lanes)
            )
            rows = self.vectors.bounds(variant, budget)
            ranges, sizes, values = np.split(rows, [len(starts), len(starts) + len(rule)])
            means, errors = ranges.copy(), np.full(len(starts), np.nan)
            found, error = self._rule(values.reshape(-1, POINTS, 4), rule[:, None] * sizes[:, [Q_HI, P_HI]])
            both = meet(found, ranges[smooth])
            usable = (both[:, Q_LO] <= both[:, Q_HI]) & (
                both[:, P_LO] <= both[:, P_HI]
            )  # estimates may clash
            means[smooth] = np.where(usable[:, None], both, found)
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
        return tables[:, self._columns], np.nan_to_num(
            drifts[:, self._columns], nan=math.inf, posinf=math.inf
        )

    def _over(self, rank: int, starts: Floats, ends: Floats, budget: Budget) -> Enclosure:
        budget.check()
        try:
            with np.errstate(all="ignore"):
                return self._curves[rank].over(starts, ends, budget)
        except ModelError as error:
            raise ModelError(f"component {self._names[rank]!r}: {error}") from None


def edge_times(starts: Floats, ends: Floats) -> Floats:
    return np.column_stack([starts, starts + (ends - starts) / 2, np.nextafter(ends, 0)])


@cache
def crude_weights() -> Floats:
    """Those of the rule that uses every other node."""
    nodes, weights = gauss(POINTS)[0][::2], np.zeros(POINTS)
    weights[::2] = np.linalg.solve(np.vander(nodes, increasing=True).T, 1 / np.arange(1, len(nodes) + 1))
    return weights


def _width(rows: Floats) -> Floats:
    """Taken on the side that holds more digits."""
    return np.where(
        rows[:, Q_HI] < rows[:, P_HI], rows[:, Q_HI] - rows[:, Q_LO], rows[:, P_HI] - rows[:, P_LO]
    )
