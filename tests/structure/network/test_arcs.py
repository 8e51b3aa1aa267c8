"""The searches of a network, compiled and as Python, beside those of networkx."""

import random

import networkx as nx
import numpy as np
import pytest

from optbound.model.systems import Link, Network
from optbound.structure.network import adjacency
from optbound.structure.network.arcs import Arcs


@pytest.fixture(params=[0, 999], ids=["compiled", "python"])
def digraphs(request, monkeypatch):
    """Random one-way networks from node 0 to node 1, in both forms, with their weights."""
    monkeypatch.setattr(adjacency, "_FEW_ARCS", request.param)
    rng, found = random.Random(0), []
    for seed in range(60):
        graph = nx.gnm_random_graph(9, rng.randint(12, 30), seed, directed=True)
        weights = [rng.randint(1, 9) for _ in graph.edges]
        nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
        links = [Link(*ends, at, True) for at, ends in enumerate(graph.edges)]
        found.append((graph, Arcs.of(Network(tuple("abcdefghi"), links, (0, 1))), np.array(weights, float)))
    return found


def test_the_hops_are_the_fewest(digraphs):
    for graph, arcs, _ in digraphs:
        fewest = nx.single_source_shortest_path_length(graph, 0)
        assert arcs.hops_over(np.ones(len(arcs), bool)).tolist() == [fewest.get(node, -1) for node in graph]


def test_the_path_is_the_lightest(digraphs):
    for graph, arcs, weights in digraphs:
        path = arcs.lightest_set("paths", weights)
        assert (path is not None) == nx.has_path(graph, 0, 1)
        if path:
            assert arcs.is_set("paths", path, len(weights))
            assert weights[list(path)].sum() == nx.dijkstra_path_length(graph, 0, 1)


def test_the_cut_is_the_lightest(digraphs):
    for graph, arcs, weights in digraphs:
        cut = arcs.lightest_set("cuts", weights)
        assert arcs.is_set("cuts", cut, len(weights))
        assert weights[list(cut)].sum() == nx.minimum_cut_value(graph, 0, 1, "weight")
        assert (arcs.lightest_set("cuts", weights + np.inf) is None) == nx.has_path(graph, 0, 1)
