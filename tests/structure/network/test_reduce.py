import itertools
import random

import networkx as nx
import numpy as np

from optbound.diagrams.frontier.probabilities import between, element_table
from optbound.diagrams.frontier.sweep import Sweep
from optbound.numerics.interval import any_of
from optbound.runtime.budget import Budget
from optbound.structure.network.blocks import split
from optbound.structure.network.core import Core
from optbound.structure.network.reduce import BYPASS, PARALLEL, SERIES, reduce
from optbound.structure.network.relevant import cut_off
from tests.bounds.network.cases import (
    GO_ON,
    random_case,
    random_graph,
)
from tests.oracle import holds


def test_every_reduction_keeps_the_reliability():
    rng = random.Random(5)
    used, has_factor = set(), False
    for _ in range(600):
        case = random_case(rng, most=8)
        question = case.question
        if cut_off(question.network):
            assert case.truth == 1
            continue
        plan = reduce(question.network, len(question.names), Budget())
        table = element_table(question.table, plan.operations)
        sweeps = [Sweep(core, np.arange(len(core.nodes)), Budget()) for core in plan.cores]
        cores = [sweep.run(table, 9999, 0.0, Budget(), GO_ON).bounds for sweep in sweeps]
        assert holds(any_of([between(*table[plan.factor]), *cores]), case.truth)
        used |= {*plan.operations[:, 0]}
        has_factor |= bool(plan.cores) and plan.factor != len(question.names)
    assert used == {SERIES, PARALLEL, BYPASS} and has_factor


def plain_blocks(network):
    """The edges of each block without which the terminals fall apart."""
    graph = nx.Graph(link[:2] for link in network.links)
    for nodes in nx.biconnected_components(graph):
        rest = nx.restricted_view(graph, [], graph.subgraph(nodes).edges)
        if not nx.node_connected_component(rest, network.terminals[0]).issuperset(network.terminals):
            yield [link.component for link in network.links if nodes.issuperset(link[:2])]


def test_the_blocks_agree_with_their_plain_twin():
    rng = random.Random(0)
    for _ in range(100):
        network = random_graph(rng, nodes := rng.randint(2, 14), nodes + rng.randint(0, 4))
        apart, count = split(Core.of(network, len(network.links)), 1)
        pieces = nx.connected_components(nx.Graph(apart.ends.tolist()))
        blocks = [apart.element[np.isin(apart.ends[:, 0], [*piece])].tolist() for piece in pieces]
        assert sorted(blocks) == sorted(plain_blocks(network)) and count == len(blocks)


def plain_shrink(network):
    """The nodes that are left by the rules for parallel links, dead ends, and nodes on two links."""
    graph, terminals = nx.Graph(link[:2] for link in network.links), set(network.terminals)
    while spare := [node for node in graph if node not in terminals and graph.degree[node] <= 2]:
        graph.add_edges_from(itertools.combinations(graph[spare[0]], 2))
        graph.remove_node(spare[0])
    return set(graph)


def test_the_reductions_leave_no_more_than_their_plain_twin():
    rng, left = random.Random(1), 0
    for _ in range(100):
        network = random_graph(rng, nodes := rng.randint(4, 14), nodes + rng.randint(0, 9))
        cores = reduce(network, len(network.links), Budget()).cores
        assert {node for core in cores for node in core.nodes.tolist()} <= plain_shrink(network)
        left += bool(cores)
    assert 20 < left < 100
