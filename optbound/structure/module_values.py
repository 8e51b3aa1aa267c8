"""The bounds of a gate graph from those of its modules."""

from collections.abc import Sequence

import numpy as np

from optbound.numerics.interval import NEVER, UNKNOWN, Bounds, all_of
from optbound.runtime.arrays import Floats
from optbound.structure.modules import ModuleTree

RANGE = 1e-9  # Tuning: a relative width above this is a range in the input, and not rounding.


class ModuleValues:
    """The bounds so far of each component and module, by node. A module enters its parent as a range."""

    def __init__(self, tree: ModuleTree, marginals: Sequence[Bounds]) -> None:
        others = [marginals[node] if isinstance(node, int) else UNKNOWN for node in tree.graph.nodes[1:]]
        self.tree, self.values = tree, [NEVER, *others]

    @property
    def bounds(self) -> Bounds:
        return self._literal(self.tree.root)

    def table(self, top: int) -> Floats:
        """A row of Bounds for each variable of a module."""
        return np.array([self.values[variable] for variable in self.tree.modules[top].variables])

    def multiply(self, top: int) -> None:
        """Bound a module that `is_product`."""
        circuit = self.tree.modules[top]
        inputs = (2 * circuit.variables[x >> 1] | x & 1 for x in circuit.gates[0].inputs)
        self.values[top] = all_of(map(self._literal, inputs))

    def _literal(self, literal: int) -> Bounds:
        value = self.values[literal >> 1]
        return value.complement() if literal & 1 else value
