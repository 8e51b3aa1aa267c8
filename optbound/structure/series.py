"""The independent parts in series of a structure function."""

from optbound.model.gates import Gate, GateGraph, StructureFunction


def in_series(structure: StructureFunction) -> list[StructureFunction]:
    """Structures with no component in common, such that the given one is down when any of them is."""
    graph, terms = structure.graph, sorted(structure.operands(structure.root, conjunction=False))
    leader = {index: index for index in graph.below(*terms)}

    def find(index: int) -> int:
        while leader[index] != index:
            leader[index] = leader[leader[index]]
            index = leader[index]
        return index

    for index in leader:
        for literal in graph.inputs[index]:
            leader[find(literal >> 1)] = find(index)
    groups: dict[int, list[int]] = {}
    for term in terms:
        groups.setdefault(find(term >> 1), []).append(term)
    if len(groups) < 2:
        return [structure]
    joined = GateGraph((*graph.nodes, *(Gate(1, tuple(group)) for group in groups.values())))
    return [StructureFunction(joined, 2 * index) for index in range(len(graph.nodes), len(joined.nodes))]
