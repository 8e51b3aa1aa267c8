"""Which module of a gate graph gets the next, larger diagrams."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from optbound.diagrams.bdd.modules import ModuleBdds, build_small
from optbound.diagrams.bdd.truncated import HIGH_CORNER, LOW_CORNER, Solution
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.runtime.budget import Budget
from optbound.selection.bdd.driver import BddSearch
from optbound.selection.bdd.gate_weights import module_weights
from optbound.selection.bdd.order_race import OrderRace
from optbound.structure.circuit import Gates
from optbound.structure.module_values import RANGE


@dataclass
class ModuleSearch:
    """Tightens the bounds of `modules`, step by step.

    Equal circuits share their diagrams through `searches`, whichever target or time they turn up in.
    `otherwise` gives a large module's exact solution by another method, if there is one by now.
    """

    modules: ModuleBdds
    searches: dict[Gates, BddSearch]
    otherwise: Callable[[int], Solution | None]
    slack: bool = True
    _races: dict[int, OrderRace] = field(default_factory=dict)
    _weights: dict[int, float] = field(default_factory=dict)

    def start(self, budget: Budget) -> Iterator[None]:
        """Build the small modules exactly, and take over what was built before for the others."""
        for count, (top, circuit) in enumerate(self.modules.tree.modules.items(), 1):
            if circuit.gates not in self.searches:
                search = BddSearch(circuit, slack=self.slack)
                search.exact = build_small(circuit, budget)
                self.searches[circuit.gates] = search
            self.modules.offer(top, self._known(top))
            if not count % 256:
                yield
                budget.check()

    def refine(self, budget: Budget, shortfall: float | None) -> bool:
        """Take one step on the module that adds most to the width. False if no step can help.

        `shortfall` is how many times too wide the bounds are, or None if no gap would be enough.
        """
        modules, inexact = self.modules, self.modules.inexact
        if not inexact or self._ranges_dominate(inexact, budget.gap):
            return False
        top = max(inexact, key=partial(self._width_due_to, budget)) if len(inexact) > 1 else inexact[0]
        found, search = self._known(top), self.searches[modules.tree.modules[top].gates]
        if not (found and found[0].exact):
            table = modules.table(top)
            race = self._races[top] = self._races.get(top) or search.race(table)
            found = [*search.step(race, table, budget, shortfall)]
        if found:
            modules.improve(top, found)
        return True

    def _known(self, top: int) -> list[Solution]:
        search = self.searches[self.modules.tree.modules[top].gates]
        return [exact] if (exact := search.exact or self.otherwise(top)) else [*search.latest]

    def _width_due_to(self, budget: Budget, top: int) -> float:
        """About how much of the top's width is due to the truncation of this module."""
        modules = self.modules
        if not self._weights:
            above, circuits = set(modules.inexact), {}
            for other, circuit in modules.tree.modules.items():
                if other in above or not above.isdisjoint(circuit.variables):
                    above.add(other)
                    circuits[other] = circuit
            chances = {node: (value.q_hi, value.p_lo) for node, value in enumerate(modules.values)}
            self._weights = module_weights(circuits, chances, budget)
        ranged = any(modules.values[variable].gap > RANGE for variable in modules.tree.modules[top].variables)
        own = self._at_corner(top, HIGH_CORNER) if ranged else modules.values[top]
        return self._weights[top] * own.width

    def _at_corner(self, top: int, columns: list[int]) -> Bounds:
        """The module's bounds if its variables had no ranges. What is left is due to truncation."""
        table, bounds = np.ascontiguousarray(self.modules.table(top)[:, columns]), UNKNOWN
        for solution in self.modules.solutions[top]:
            bounds = bounds.meet(solution.bound(table))
        return bounds

    def _ranges_dominate(self, inexact: list[int], gap: float) -> bool:
        """Whether truncation adds next to nothing to a width that the input's ranges cause."""
        values, nodes = self.modules.values, self.modules.tree.graph.nodes
        if not gap or not any(values[i].gap > RANGE for i, node in enumerate(nodes) if isinstance(node, int)):
            return False
        corners = (HIGH_CORNER, LOW_CORNER)
        return all(self._at_corner(top, corner).gap <= gap / 10 for top in inexact for corner in corners)
