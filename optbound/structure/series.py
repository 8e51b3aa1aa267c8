"""A literal of a gate graph as a system of its own: its envelopes, and its independent parts in series."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optbound.model.gates import FALSE, TRUE, Gate, GateBuilder, GateGraph
from optbound.runtime.budget import Budget
from optbound.structure.simplify import simplify


@dataclass(frozen=True, eq=False)
class StructureFunction:
    """Down when the literal `root` is true."""

    graph: GateGraph
    root: int

    @staticmethod
    def of_cuts(cuts: Iterable[Sequence[int]]) -> "StructureFunction":
        builder = GateBuilder()
        root = builder.any([builder.all(map(builder.component, cut)) for cut in cuts])
        return StructureFunction(builder.graph(), root)

    @cached_property
    def nodes(self) -> list[int]:
        return self.graph.below(self.root)

    @cached_property
    def support(self) -> list[int]:
        return self.graph.support(self.root)

    @cached_property
    def coherent(self) -> bool:
        return self.graph.coherent(self.root)

    def simplified(self, budget: Budget) -> "StructureFunction":
        return StructureFunction(*simplify(self.graph, self.root, {}, budget))

    def envelope(self, upper: bool) -> "StructureFunction":
        """A coherent structure that is down whenever this one is (`upper`), or only when it is.

        Negations are pushed to the components, and each negated component becomes a constant.
        """
        if self.coherent:
            return self
        builder, new = GateBuilder(), {}
        for index in self.nodes:
            node = self.graph.nodes[index]
            if isinstance(node, int):
                new[2 * index], new[2 * index + 1] = builder.component(node), TRUE if upper else FALSE
            else:
                new[2 * index] = builder.at_least(node.least, [new[x] for x in node.inputs])
                opposite = len(node.inputs) - node.least + 1
                new[2 * index + 1] = builder.at_least(opposite, [new[x ^ 1] for x in node.inputs])
        return StructureFunction(builder.graph(), new[self.root])

    @cached_property
    def in_series(self) -> list["StructureFunction"]:
        """Structures with no component in common, such that this one is down when any of them is."""
        terms = self._terms()
        leader = {index: index for index in self.graph.below(*terms)}

        def find(index: int) -> int:
            while leader[index] != index:
                leader[index] = leader[leader[index]]
                index = leader[index]
            return index

        for index in leader:
            node = self.graph.nodes[index]
            for literal in node.inputs if isinstance(node, Gate) else ():
                leader[find(literal >> 1)] = find(index)
        groups: dict[int, list[int]] = {}
        for term in terms:
            groups.setdefault(find(term >> 1), []).append(term)
        if len(groups) < 2:
            return [self]
        first = len(self.graph.nodes)
        graph = GateGraph((*self.graph.nodes, *(Gate(1, tuple(group)) for group in groups.values())))
        return [StructureFunction(graph, 2 * (first + rank)) for rank in range(len(groups))]

    def down(self, states: Mapping[int, NDArray[np.bool_]], count: int) -> NDArray[np.bool_]:
        """Whether it is down in each of `count` states, given whether each component is."""
        values: dict[int, Any] = {}
        for index in self.nodes:
            node = self.graph.nodes[index]
            if isinstance(node, int):
                values[index] = states[node]
                continue
            votes = np.zeros(count, np.int32)
            for literal in node.inputs:
                votes += ~values[literal >> 1] if literal & 1 else values[literal >> 1]
            values[index] = votes >= node.least
        down: NDArray[np.bool_] = values[self.root >> 1] ^ bool(self.root & 1)
        return down

    def _terms(self) -> list[int]:
        """The inputs of the root, with nested ORs opened."""
        terms, seen, pending = [], {self.root}, [self.root]
        while pending:
            literal = pending.pop()
            node, negated = self.graph.nodes[literal >> 1], literal & 1
            if isinstance(node, int) or not node.inputs or node.least != (len(node.inputs) if negated else 1):
                terms.append(literal)
                continue
            fresh = {x ^ negated for x in node.inputs} - seen
            seen |= fresh
            pending += fresh
        return sorted(terms)
