import math
import random

import networkx as nx
import numpy as np
import pytest

from optbound.diagrams.frontier.detours import PATHS, Detours
from optbound.diagrams.frontier.places import Places
from optbound.runtime.budget import Budget
from tests.bounds.network.cases import GO_ON, core_of, random_graph


def plain_detours(core, downs, goal, end):
    """The likeliest path of later edges from the earlier edges' nodes, then the likeliest of the rest."""
    starts, later = set(core.ends[: end + 1].ravel().tolist()) - {goal}, set(range(end + 1, len(core)))
    for _ in range(PATHS):
        graph = nx.DiGraph()
        graph.add_nodes_from(range(len(core.nodes)))
        for edge in sorted(later, key=downs.__getitem__, reverse=True):  # the best of parallel ones stays
            ways = [core.ends[edge]] if core.directed[edge] else [core.ends[edge], core.ends[edge, ::-1]]
            graph.add_edges_from(map(tuple, ways), edge=edge, weight=-math.log1p(-downs[edge]))
        try:
            length, nodes = nx.multi_source_dijkstra(graph, starts, goal)
        except nx.NetworkXNoPath:
            yield goal, 1.0
            continue
        later -= {graph.edges[way]["edge"] for way in nx.utils.pairwise(nodes)}
        yield nodes[0], -math.expm1(-length)


@pytest.mark.parametrize("one_way", [0, 0.5])
def test_the_detours_agree_with_their_plain_twin(one_way):
    rng, found = random.Random(one_way), 0
    for _ in range(15):
        core = core_of(rng.sample([link[:2] for link in random_graph(rng, 8, 18).links], 18), (0, 1))
        core.directed[:], core.element[:] = [rng.random() < one_way for _ in range(18)], range(18)
        downs, goals, ends = [rng.random() / 2 for _ in range(18)], core.ends.ravel(), np.arange(18).repeat(2)
        table = np.array([[q, 1 - q] * 2 for q in downs])
        starts, misses = Detours(core, goals, end=ends).find(table, GO_ON)
        for at, (goal, end) in enumerate(zip(goals.tolist(), ends.tolist(), strict=True)):
            nodes, expected = zip(*plain_detours(core, downs, goal, end), strict=True)
            assert tuple(starts[at, :, 0]) == nodes
            assert (misses[at] >= expected).all() and misses[at] == pytest.approx(expected, rel=1e-11)
        found += (misses[:, 1] < 1).sum()
    assert found > 50


def test_a_place_is_free_again_after_its_last_edge():
    places = Places(np.array([[7, 5], [5, 9], [-1, 9], [4, 8]]), Budget())
    assert places.place.tolist() == [[0, 1], [1, 0], [-1, 0], [0, 1]] and places.count == 2
    assert places.opens.tolist() == [[1, 1], [0, 1], [0, 0], [1, 1]]
    assert places.closes.tolist() == [[1, 0], [1, 0], [0, 1], [1, 1]]
