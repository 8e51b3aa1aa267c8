"""The independent parts in series of a structure function."""

import numpy as np

from optbound.model.gates import Gate, GateGraph, StructureFunction
from optbound.structure.connected import piece_of


def in_series(structure: StructureFunction) -> list[StructureFunction]:
    """Structures with no component in common, such that the given one is down when any of them is."""
    graph, terms = structure.graph, sorted(structure.operands(structure.root, conjunction=False))
    edges = [(index, literal >> 1) for index in graph.below(*terms) for literal in graph.inputs[index]]
    pieces = piece_of(np.array(edges, np.int64).reshape(-1, 2), len(graph.nodes)).tolist()
    groups: dict[int, list[int]] = {}
    for term in terms:
        groups.setdefault(pieces[term >> 1], []).append(term)
    if len(groups) < 2:
        return [structure]
    joined = GateGraph((*graph.nodes, *(Gate(1, tuple(group)) for group in groups.values())))
    return [StructureFunction(joined, 2 * index) for index in range(len(graph.nodes), len(joined.nodes))]
