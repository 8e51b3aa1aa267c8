import random

import networkx as nx
import pytest

from optbound.formats.common.reach import out_of_reach
from optbound.formats.common.wording import some
from optbound.model.systems import Links, Network
from optbound.runtime.recursion import reachable


@pytest.mark.parametrize("seed", range(40))
def test_the_warning_names_the_nodes_that_a_plain_search_misses(seed):
    rng, names = random.Random(seed), tuple("abcdefg")
    ends = [[rng.randrange(7) for _ in range(9)] for _ in range(2)]
    links = Links(*ends, list(range(9)), [rng.random() < 0.4 for _ in range(9)])
    graph = nx.empty_graph(7, nx.DiGraph)
    for tail, head, _, directed in links:
        graph.add_edges_from([(tail, head)] if directed else [(tail, head), (head, tail)])
    assert list(reachable([0], graph.successors)) == list(nx.bfs_tree(graph, 0))
    lost = [names[node] for node in graph if not nx.has_path(graph, 0, node)]
    warnings = out_of_reach(Network(names, links, tuple(range(7))))
    assert [text.partition(" cannot")[0] for text in warnings] == ([some(lost, 5)] if lost else [])
