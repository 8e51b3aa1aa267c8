"""Enclosures of π1 and π2 for exponential laws, by Gauss quadrature with a proven error.

The integrand is a polynomial in exponentials, so it is analytic. On each cell, its size M on a complex disc
twice as wide bounds every Taylor coefficient, and with them the rule's error. M also bounds the rounding.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from optbound.bounds.repair.densities import Density
from optbound.bounds.repair.states import phases_of
from optbound.model.components import Component
from optbound.numerics.interval import EPS, Interval
from optbound.numerics.quadrature import RADIUS, gauss, gauss_error
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget

_BATCH = 1 << 17  # Tuning: parts times points

Disc = tuple[Floats, Floats]  # centres and radii


def rates_of(part: Component) -> tuple[float, float, float, float] | None:
    """The failure and repair rates and the probabilities to start up and down, if the part has two states."""
    phases = phases_of(part)
    if phases is None or len(phases.down) != 2:
        return None
    fail, mend = (moves[0][1] if moves else 0.0 for moves in phases.moves)
    start = part.down(0.0)
    return fail, mend, start.p_lo, start.q_lo


class Quadrature:
    """An enclosure of one moment over [0, time]. Panels double in length from the fastest time scale on."""

    def __init__(self, density: Density, kinds: Sequence[Component], time: float) -> None:
        self.density, self.time, self.order = density, time, density.tuples.instants
        self.rates = np.array([rates_of(part) for part in kinds], np.float64).reshape(-1, 4).T[:, :, None]
        fail, mend, _, down = self.rates[:, :, 0]
        self._decay = min(float((fail + mend).max(initial=0.0)) * time, 1e300)
        self._octaves = math.ceil(math.log2(max(1.0, self._decay / self.order)))
        # M grows exponentially with how much the components change over a cell.
        with np.errstate(over="ignore"):
            change = np.minimum(fail * time, fail / (fail + mend + 1e-300)) + down * (mend > 0)
        self._pieces = 1 + int(change[density.kinds].sum() / 4)

    def work(self, points: int) -> float:
        """About the nanoseconds that `moment` takes."""
        panels = (self._octaves + 1) * self._pieces
        cells = panels if self.order == 1 else panels * (panels + 2 * self._pieces)
        return float(cells * (points**self.order + 1) * self.density.work)

    def moment(self, points: int, budget: Budget) -> Interval:
        (nodes, weights), rule_error = gauss(points), gauss_error(points)
        grid = np.stack(np.meshgrid(*[nodes] * self.order, indexing="ij")).reshape(self.order, 1, -1)
        grid_weights = weights if self.order == 1 else np.outer(weights, weights).ravel()
        total, size, terms = 0.0, 0.0, 0
        batch = 1 + _BATCH // (self.rates.shape[1] * len(grid_weights) + 1)
        with np.errstate(all="ignore"):
            for region, starts, widths in self._cells(batch):
                areas = widths.prod(axis=0)
                places = (starts[..., None] + widths[..., None] * grid).reshape(self.order, -1)
                values = self._values(region, places, np.zeros(places.shape), False, budget)
                total += float(values.reshape(len(areas), -1) @ grid_weights @ areas)
                sizes = self._values(region, starts + widths / 2, RADIUS * widths, True, budget)
                size += float(sizes @ areas)
                terms += len(areas) + len(grid_weights)
        # Proof: an argument of exp that is a few roundings off changes it by that many times the argument.
        per_level = self.order * (32 * min(self._decay, 750) + 128) + 4**self.order
        rounding = EPS * (per_level * (self.density.tuples.depth + 1) + 8 * self._pieces + terms)
        error = 1.1 * size * (self.order * rule_error + rounding) + 1e-300
        if not math.isfinite(total + error) or rounding > 0.01:
            return Interval(0.0, math.inf)
        return (Interval(-error, error) + total).clip(0, math.inf)

    def _cells(self, batch: int) -> Iterator[tuple[int, Floats, Floats]]:
        """Boxes by region. The triangle of (first instant, lag) is a square and two skewed halves."""
        marks = np.append(0.0, self.time / self.order * 2.0 ** np.arange(-self._octaves, 1))
        even = np.linspace(0, 1, self._pieces + 1)
        graded = np.append((marks[:-1, None] + np.diff(marks)[:, None] * even[:-1]).ravel(), marks[-1])
        regions = [[graded]] if self.order == 1 else [[graded, graded], [graded, even], [graded, even]]
        for region, edges in enumerate(regions):
            starts = np.stack(np.meshgrid(*[e[:-1] for e in edges], indexing="ij")).reshape(self.order, -1)
            widths = np.stack(np.meshgrid(*map(np.diff, edges), indexing="ij")).reshape(self.order, -1)
            for first in range(0, starts.shape[1], batch):
                yield region, starts[:, first : first + batch], widths[:, first : first + batch]

    def _values(self, region: int, centres: Floats, radii: Floats, bound: bool, budget: Budget) -> Floats:
        """The integrand at points, or with `bound` its greatest size on discs."""
        gaps: list[Disc] = list(zip(centres, radii, strict=True))
        stretch: Floats | float = 1.0
        if region:
            (near, near_radius), (share, share_radius) = gaps
            room = self.time / 2 - near
            far = self.time / 2 + share * room, share_radius * room + (share + share_radius) * near_radius
            gaps, stretch = [gaps[0], far] if region == 1 else [far, gaps[0]], room + near_radius
        _, _, up, down = self.rates
        first = self._moves(*gaps[0])
        marks = up[..., None] * first[:, 0] + down[..., None] * first[:, 1]
        if self.order == 2:
            marks = marks[:, :, None] * self._moves(*gaps[1])[:, [0, 1, 1]]
        return self.density.at(marks, bound, budget) * stretch

    def _moves(self, centre: Floats, radius: Floats) -> Floats:
        """[kind, up or down before, mark after a gap, point]. Off the real line, its greatest size."""
        fail, mend = self.rates[:2]
        decay = fail + mend
        down, up = np.where(decay > 0, fail / decay, 0.0), np.where(decay > 0, mend / decay, 1.0)
        drift = np.exp(decay * (radius - centre)) * -np.expm1(-decay * radius)
        kept, lost = np.exp(-decay * centre) + drift, drift - np.expm1(-decay * centre)
        rows = (up + down * kept, down * lost), (up * lost, down + up * kept)
        return np.stack([np.stack([ends_up, ends_down, fail * ends_up], 1) for ends_up, ends_down in rows], 1)
