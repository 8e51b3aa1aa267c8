"""Diagrams of a whole structure, not split into modules, for sums that look at several instants."""

from functools import cache, partial

import numpy as np

from optbound.diagrams.bdd.diagram import Diagram, Truncation, build
from optbound.model.gates import Gate
from optbound.runtime.budget import Budget
from optbound.runtime.jit import Floats
from optbound.selection.bdd.gate_weights import first_estimates, importances
from optbound.structure.circuit import cut_out
from optbound.structure.orders import ORDERS
from optbound.structure.series import StructureFunction

_CHEAP = 1 << 19
_TRIVIAL = 100  # work; no other order is worth trying


class Plan:
    """A structure made ready for diagrams. `components` gives the component of each variable."""

    def __init__(self, structure: StructureFunction) -> None:
        graph, root = structure.graph, structure.root
        nodes = (*graph.nodes, Gate(1, (root,)))
        self.circuit = cut_out(nodes, len(graph.nodes))
        self.components = [node for i in self.circuit.variables if isinstance(node := nodes[i], int)]
        self._order = cache(lambda rank: ORDERS[rank](self.circuit))

    def diagram(self, most_work: int, budget: Budget) -> Diagram | None:
        """The smallest exact diagram that an order gives within the work allowed."""
        found = []
        # Failing is dear when much work is allowed, so then only the first order and one more are tried.
        other = 1 + most_work.bit_length() % (len(ORDERS) - 1)
        for rank in range(len(ORDERS)) if most_work <= _CHEAP else (0, other):
            budget.check()
            job = partial(build, self.circuit, self._order(rank), None, most_work, budget.spare_memory())
            [built] = budget.run([job])
            if built.diagram is not None:
                found.append(built.diagram)
                most_work = min(most_work, 2 * built.work)
                if built.work < _TRIVIAL:
                    break
        return min(found, key=lambda diagram: len(diagram.rows), default=None)

    def bracket(self, table: Floats, most_work: int, budget: Budget) -> tuple[Diagram, Diagram] | None:
        """A diagram that is true only when the structure is, and one that is true whenever it is.

        They are as close as the work allows, for components that are down as often as `table` says.
        """
        circuit, order, chances = self.circuit, self._order(0), np.ascontiguousarray(table[:, 1:3])
        estimates = first_estimates(circuit, chances)
        scale = estimates[-1].min() / importances(circuit, estimates)[len(order) :]
        best = None
        for digits in range(10):
            cuts = [Truncation(chances, scale / 10**digits, upward) for upward in (False, True)]
            memory = budget.spare_memory() / 2
            lower, upper = budget.run(
                [partial(build, circuit, order, cut, most_work, memory) for cut in cuts]
            )
            if lower.diagram is None or upper.diagram is None or lower.slack or upper.slack:
                break
            best = lower.diagram, upper.diagram
        return best
