"""Diagrams of a whole structure, not split into modules, for sums that look at several instants."""

from optbound.diagrams.bdd.diagram import Diagram
from optbound.diagrams.bdd.truncated import whole_circuit
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.selection.bdd.driver import BddSearch
from optbound.structure.series import StructureFunction


class Plan:
    """A structure made ready for diagrams. `components` gives the component of each variable."""

    def __init__(self, structure: StructureFunction) -> None:
        self.circuit, self.components = whole_circuit(structure.graph, structure.root)

    def diagram(self, most_work: int, budget: Budget) -> Diagram | None:
        bdd = BddSearch(self.circuit).try_exact(most_work, budget, smallest=True)
        return bdd.diagram if bdd else None

    def bracket(self, table: Floats, most_work: int, budget: Budget) -> tuple[Diagram, Diagram] | None:
        lower, upper = BddSearch(self.circuit).bracket(table, most_work, budget)
        return (lower.diagram, upper.diagram) if lower and upper else None
