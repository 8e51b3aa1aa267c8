"""The diagrams of all modules of a gate graph. A module's bounds enter its parent as a range."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from optbound.diagrams.bdd.diagram import build
from optbound.diagrams.bdd.truncated import BddSettings, BoundingBdd
from optbound.model.gates import Gate
from optbound.numerics.interval import NEVER, UNKNOWN, Bounds
from optbound.runtime.budget import Budget
from optbound.runtime.jit import Floats
from optbound.selection.bdd.gate_weights import first_estimates, importances
from optbound.selection.bdd.order_race import Refiner
from optbound.structure.circuit import Circuit
from optbound.structure.modules import ModuleTree
from optbound.structure.orders import smallest_first

_EASY_WORK = 20_000
_WORK_PER_INPUT = 4
_RANGE = 1e-9  # a relative width above this is a range in the input, not rounding


@dataclass
class CachedBdds:
    """What is known of one circuit, whichever target or time it turns up in."""

    easy: BoundingBdd | None
    sides: list[BoundingBdd] = field(default_factory=list)
    refiner: Refiner | None = None


Library = dict[tuple[Gate, ...], CachedBdds]


class ModuleBdds:
    """The best diagrams so far for each module, with the bounds they give for one set of marginals."""

    def __init__(self, tree: ModuleTree, marginals: Sequence[Bounds], library: Library) -> None:
        self.tree = tree
        self.sides: dict[int, list[BoundingBdd]] = {}  # one exact, or up to one for each end
        self._library = library
        self._values = {
            i: marginals[node] for i, node in enumerate(tree.graph.nodes) if isinstance(node, int)
        }
        self._values[0] = NEVER
        self._refiners: dict[int, Refiner] = {}
        self._weights: dict[int, float] = {}

    @property
    def bounds(self) -> Bounds:
        value = self._values[self.tree.root >> 1]
        return value.complement() if self.tree.root & 1 else value

    @property
    def inexact(self) -> list[int]:
        return [top for top, sides in self.sides.items() if not (sides and sides[0].exact)]

    @property
    def sharp(self) -> bool:
        """Exact, and with no range on a variable that can both help and harm."""
        return not self.inexact and not any(
            sign == 3 and self._values[variable].gap > _RANGE
            for circuit in self.tree.modules.values()
            for variable, sign in zip(circuit.variables, circuit.signs, strict=True)
        )

    def is_easy(self, top: int) -> bool:
        """Whether the module has the diagram that `build_small` gives it, which needs no record."""
        return self.sides[top] == [self._findings(self.tree.modules[top]).easy]

    def build_small(self, budget: Budget) -> Iterator[None]:
        """Build the easy modules exactly, and take over what other targets and times built for the rest."""
        for count, (top, circuit) in enumerate(self.tree.modules.items(), 1):
            findings = self._findings(circuit)
            self.offer(top, [findings.easy] if findings.easy else findings.sides)
            if not count % 256:
                yield
                budget.check()

    def offer(self, top: int, sides: Sequence[BoundingBdd]) -> None:
        """Keep the best of these and of the module's present sides, and evaluate them."""
        table = self._table(top)
        offered = [*sides, *self.sides.get(top, ())]
        if exact := [side for side in offered if side.exact]:
            self.sides[top], self._values[top] = exact[:1], exact[0].bound(table)
            return
        self.sides[top], self._values[top] = [], UNKNOWN
        for upward in (False, True):
            if found := [(side.bound(table), side) for side in offered if side.recipe.upward == upward]:
                bounds, side = min(found, key=lambda pair: _width(pair[0]))
                self.sides[top].append(side)
                self._values[top] = self._values[top].meet(bounds)

    def refine(self, budget: Budget) -> bool:
        """Take one step on the module that adds most to the width. False if no step can help."""
        inexact = self.inexact
        widths = {top: self._own_width(top) for top in inexact}
        if len(inexact) > 1:
            self._weights = self._weights or self._module_weights()
            widths = {top: width * self._weights[top] for top, width in widths.items()}
        if not inexact or self._ranges_dominate(inexact, budget.gap):
            return False
        top = max(inexact, key=widths.__getitem__)
        table, findings = self._table(top), self._findings(self.tree.modules[top])
        if top not in self._refiners:
            self._refiners[top] = findings.refiner = Refiner(
                self.tree.modules[top], table, budget, findings.refiner
            )
        shortfall = self.bounds.gap / budget.gap if budget.gap else 1e30
        self.offer(top, self._refiners[top].step(table, shortfall))
        if not (findings.sides and findings.sides[0].exact):
            findings.sides = self.sides[top]
        changed = {top}
        for parent, circuit in self.tree.modules.items():
            if not changed.isdisjoint(circuit.variables):
                self.offer(parent, ())
                changed = {parent}
        return True

    def _findings(self, circuit: Circuit) -> CachedBdds:
        if (findings := self._library.get(circuit.gates)) is None:
            order = smallest_first(circuit)
            built = build(circuit, order, None, _EASY_WORK + _WORK_PER_INPUT * circuit.size, np.inf)
            findings = self._library[circuit.gates] = CachedBdds(
                BoundingBdd.of(circuit, BddSettings(order), built)
            )
        return findings

    def _table(self, top: int) -> Floats:
        return np.array([self._values[variable] for variable in self.tree.modules[top].variables])

    def _at_corner(self, top: int, columns: list[int]) -> Bounds:
        """The module's bounds if its variables had no ranges. What is left is due to truncation."""
        table, bounds = np.ascontiguousarray(self._table(top)[:, columns]), UNKNOWN
        for side in self.sides[top]:
            bounds = bounds.meet(side.bound(table))
        return bounds

    def _has_ranges(self, top: int) -> bool:
        return any(self._values[variable].gap > _RANGE for variable in self.tree.modules[top].variables)

    def _own_width(self, top: int) -> float:
        return _width(self._at_corner(top, [1, 1, 2, 2]) if self._has_ranges(top) else self._values[top])[0]

    def _ranges_dominate(self, inexact: list[int], gap: float) -> bool:
        """Whether truncation adds next to nothing to a width that the input's ranges cause."""
        if not gap or not any(
            self._values[index].gap > _RANGE
            for index, node in enumerate(self.tree.graph.nodes)
            if isinstance(node, int)
        ):
            return False
        corners = ([1, 1, 2, 2], [0, 0, 3, 3])
        return all(self._at_corner(top, corner).gap <= gap / 10 for top in inexact for corner in corners)

    def _module_weights(self) -> dict[int, float]:
        """About how much of an error in each module reaches the top."""
        estimates, chances = {}, {i: (b.q_hi, b.p_lo) for i, b in self._values.items()}
        above = set(self.inexact)
        for top, circuit in self.tree.modules.items():
            if top in above or not above.isdisjoint(circuit.variables):
                above.add(top)
                estimates[top] = first_estimates(circuit, np.array([chances[v] for v in circuit.variables]))
                chances[top] = tuple(estimates[top][-1])
        weights = {self.tree.root >> 1: 1.0}
        for top in reversed(estimates):
            circuit = self.tree.modules[top]
            inner = np.maximum(weights[top] * importances(circuit, estimates[top]), 1e-300)
            weights.update(zip(circuit.variables, inner.tolist(), strict=False))
        return weights


def _width(bounds: Bounds) -> tuple[float, float, float]:
    """The width, then tie-breaks for a one-sided bound whose end lies within rounding of 0 or 1."""
    q_lo, q_hi, p_lo, p_hi = bounds
    return min(q_hi - q_lo, p_hi - p_lo), -q_lo - p_lo, (q_hi if q_hi < 1 else 0) + (p_hi if p_hi < 1 else 0)
