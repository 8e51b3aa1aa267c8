"""One tree for many vectors of probabilities, such as samples or the instants of a period."""

import numpy as np

from optbound.diagrams.decomposition.circuit import Decomposition
from optbound.model.gates import StructureFunction
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Budget
from optbound.selection.decomposition.planning import decompose_circuit
from optbound.structure.circuit import whole_circuit
from optbound.structure.simplify import simplify


class ManyVectors:
    """The probability of a structure function, as a sum of products of the components' q and p.

    A term is rounded at most `roundings` times, and at most `underflows` products are made for one vector.
    `seconds` is a guess at the time for one vector.
    """

    def __init__(self, decomposition: Decomposition, components: list[int], lanes: int) -> None:
        self._decomposition, self.components = decomposition, components
        joins, cases = decomposition.joins(), len(decomposition.cases)
        # Proof: no entry of a join is the sum of more products than the join has.
        self.roundings = float(joins.work.sum()) + len(joins.joins) + cases
        self.underflows = float(joins.work.sum()) * cases
        self.seconds = decomposition.seconds / lanes

    def evaluate(self, q: Floats, p: Floats, budget: Budget) -> tuple[Floats, Floats]:
        """The sums for down and for up. `q` and `p` have a row of all components for each vector."""
        weights = np.stack([p.T[self.components], q.T[self.components]], axis=1)
        sums = np.zeros((2, len(q)))
        for part, _ in self._decomposition.run(weights, self._decomposition.cases, budget) if len(q) else ():
            sums += part[0, :, 0]
        self._decomposition.release()
        return sums[1], sums[0]


def many_vectors(structure: StructureFunction, budget: Budget, lanes: int) -> ManyVectors | None:
    """None if about `lanes` vectors are likely to take longer than the budget has."""
    circuit, components = whole_circuit(simplify(structure, budget))
    decomposition = decompose_circuit(circuit, budget, lanes=lanes)
    return ManyVectors(decomposition, components, lanes) if decomposition else None
