"""A gate graph as flat arrays over its own variables: the form that kernels and orders work on."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optbound.model.gates import Gate, Polarity, StructureFunction
from optbound.runtime.arrays import Ints

Gates = tuple[Gate, ...]  # equal for equal circuits, so what is found for one is kept under them


@dataclass(frozen=True, eq=False)
class Circuit:
    """Nodes are the variables, then the gates, inputs first. Its value is that of the last gate.

    `variables` gives each variable's node in the graph that the circuit was cut from.
    """

    variables: tuple[int, ...]
    gates: Gates

    @cached_property
    def arrays(self) -> tuple[Ints, Ints, Ints]:
        """Each gate's `least`, where its inputs start and end, and all the inputs."""
        starts = [0]
        inputs: list[int] = []
        for gate in self.gates:
            inputs += gate.inputs
            starts.append(len(inputs))
        least = [gate.least for gate in self.gates]
        return np.array(least, np.int64), np.array(starts, np.int64), np.array(inputs, np.int64)

    @cached_property
    def size(self) -> int:
        """The two-input steps that its gates take: one for each input of an AND, more for a vote."""
        return sum(least * (len(inputs) - least + 1) for least, inputs in self.gates)

    @property
    def is_product(self) -> bool:
        """Whether it is one AND of distinct variables."""
        least, inputs = self.gates[0]
        return len(self.gates) == 1 and least == len(inputs) == len(self.variables)

    def supports(self) -> list[int]:
        """The variables under each node, as a bit mask."""
        supports = [1 << variable for variable in range(len(self.variables))]
        for gate in self.gates:
            supports.append(0)
            for literal in gate.inputs:
                supports[-1] |= supports[literal >> 1]
        return supports

    @cached_property
    def signs(self) -> list[int]:
        """The Polarity of each variable."""
        count = len(self.variables)
        signs = [0] * (count + len(self.gates) - 1) + [Polarity.POSITIVE]
        for index in range(len(signs) - 1, count - 1, -1):
            through = signs[index], Polarity.NEGATED[signs[index]]
            for literal in self.gates[index - count].inputs:
                signs[literal >> 1] |= through[literal & 1]
        return signs[:count]


def cut_out(nodes: Sequence[Gate | int], top: int, leaves: Container[int] = ()) -> Circuit:
    """The circuit of the gate `top`, down to the components and the gates in `leaves`."""
    variables, gates = [], {}
    seen, pending = {top}, [top]
    while pending:
        index = pending.pop()
        node = nodes[index]
        if isinstance(node, int) or (index in leaves and index != top):
            variables.append(index)
            continue
        gates[index] = node
        for literal in node.inputs:
            if literal >> 1 not in seen:
                seen.add(literal >> 1)
                pending.append(literal >> 1)
    variables.sort()
    order = sorted(gates)
    local = {index: 2 * rank for rank, index in enumerate(variables + order)}
    return Circuit(
        tuple(variables),
        tuple(Gate(gates[i].least, tuple([local[x >> 1] | x & 1 for x in gates[i].inputs])) for i in order),
    )


def whole_circuit(structure: StructureFunction) -> tuple[Circuit, list[int]]:
    """A structure as one circuit, not split into modules, and the component of each of its variables."""
    nodes = (*structure.graph.nodes, Gate(1, (structure.root,)))
    circuit = cut_out(nodes, len(nodes) - 1)
    return circuit, [node for index in circuit.variables if isinstance(node := nodes[index], int)]
