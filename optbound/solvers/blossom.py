"""The `blossom` backend: Edmonds' algorithm in rustworkx, which takes whole weights only."""

import numpy as np
import rustworkx

from optbound.solvers.problems import Matching, Outcome, rescaled

_BITS = 100  # Tuning: it computes in 128 bits, and overflows silently


def solve(problem: Matching, seconds: float) -> Outcome:
    weights = rescaled(problem.weights, _BITS).tolist()
    graph: rustworkx.PyGraph[None, int] = rustworkx.PyGraph()
    graph.add_nodes_from([None] * (int(problem.edges.max()) + 1))
    graph.add_edges_from([(u, v, edge) for edge, (u, v) in enumerate(problem.edges.tolist())])
    values = np.zeros(len(weights))
    for u, v in rustworkx.max_weight_matching(graph, weight_fn=lambda edge: int(weights[edge])):
        values[graph.get_edge_data(u, v)] = 1.0
    return Outcome(values, optimal=True)
