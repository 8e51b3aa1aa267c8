"""The `networkx` backend: Edmonds' algorithm in pure Python, as a reference."""

import networkx as nx
import numpy as np

from optbound.solvers.problems import Matching, Outcome, rescaled

_BITS = 100  # Tuning: with whole weights it computes exactly, and checks its own optimum


def solve(problem: Matching, seconds: float) -> Outcome:
    weights = rescaled(problem.weights, _BITS).tolist()
    graph: nx.Graph[int] = nx.Graph()
    for edge, (u, v) in enumerate(problem.edges.tolist()):
        graph.add_edge(u, v, weight=int(weights[edge]), edge=edge)
    values = np.zeros(len(weights))
    for u, v in nx.max_weight_matching(graph):
        values[graph[u][v]["edge"]] = 1.0
    return Outcome(values, optimal=True)
