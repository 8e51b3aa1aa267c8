"""Seeded families of networks, as the data of instance files for `optbound.build`, and a simulation."""

import itertools
import math
import random

import numba
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order


def network(name, pairs, terminals, directed, p, rng):
    """`p` is the range from which each link's probability is drawn."""
    edges = [[str(tail), str(head), f"e{at}"] for at, (tail, head) in enumerate(pairs)]
    components = {edge[2]: {"p": round(rng.uniform(*p), 3)} for edge in edges}
    system = {"kind": "network", "directed": directed, "terminals": terminals, "edges": edges}
    return {"format": 1, "name": name, "components": components, "system": system}


def layered(arcs, width=20, p=(0.9, 0.99), seed=0):
    """Layers of nodes, each node fed by the one before it and by up to two near that one."""
    rng = random.Random(seed)
    pairs = [("s", f"0.{place}") for place in range(width)]
    layer = 0
    while len(pairs) < arcs - width:
        for place in range(width):
            feeders = [
                place,
                *rng.sample([(place + step) % width for step in (-2, -1, 1, 2)], rng.randint(0, 2)),
            ]
            pairs += [(f"{layer}.{feeder}", f"{layer + 1}.{place}") for feeder in feeders]
        layer += 1
    pairs += [(f"{layer}.{place}", "t") for place in range(width)]
    return network(f"{len(pairs)} arcs in layers", pairs, ["s", "t"], True, p, rng)


def nested(arcs, p=(0.6, 0.95), seed=0):
    """One arc, in which arcs are again and again replaced by a triangle, a diamond or a one-way bridge."""
    rng, fresh = random.Random(seed), itertools.count(1)
    pairs = [("s", "t")]
    while len(pairs) < arcs:
        tail, head = pairs.pop(rng.randrange(len(pairs)))
        u, v = f"n{next(fresh)}", f"n{next(fresh)}"
        diamond = [(tail, u), (u, head), (tail, v), (v, head)]
        pairs += rng.choice(([(tail, u), (u, head), (tail, head)], diamond, [*diamond, (u, v)]))
    return network(f"{len(pairs)} nested arcs", pairs, ["s", "t"], True, p, rng)


def mesh(nodes, degree=5, p=(0.9, 0.99), seed=0):
    """A ring with random chords, undirected. It has no narrow order."""
    rng = random.Random(seed)
    pairs = [(node, (node + 1) % nodes) for node in range(nodes)]
    pairs += [rng.sample(range(nodes), 2) for _ in range(nodes * (degree - 2) // 2)]
    return network(f"mesh of {nodes} nodes", pairs, ["0", str(nodes // 2)], False, p, rng)


def simulated(system, p, samples, seed=0):
    """A range for the unreliability of a network of two-way links, four standard errors to either side.

    Each bit of a word is one sample, and the terminal's reach spreads along the links until it stands still.
    """
    tails, heads, _, _ = system.columns
    graph = csr_array((np.ones(len(tails)), (tails, heads)), (len(system.nodes),) * 2)
    rank = np.full(len(system.nodes), len(system.nodes))
    visited = breadth_first_order(graph, system.terminals[0], directed=False, return_predecessors=False)
    rank[visited] = np.arange(len(visited))
    order = np.argsort(np.minimum(rank[tails], rank[heads]))
    words = -(-samples // 64)
    failed = _failures(tails[order], heads[order], np.array(system.terminals), len(rank), 1 - p, words, seed)
    share, error = (
        failed / (64 * words),
        math.sqrt(max(1, failed * (1 - failed / (64 * words)))) / (64 * words),
    )
    return share - 4 * error, share + 4 * error


@numba.njit
def _failures(tails, heads, terminals, nodes, q, words, seed):
    np.random.seed(seed)
    failed = 0
    for _ in range(words):
        up, reached = np.full(len(tails), -1, np.int64), np.zeros(nodes, np.int64)
        bit = np.random.geometric(q) - 1
        while bit < 64 * len(up):
            up[bit >> 6] &= ~(1 << (bit & 63))
            bit += np.random.geometric(q)
        reached[terminals[0]], news = -1, 1
        while news:
            news = 0
            for turn in range(2 * len(up)):
                link = min(turn, 2 * len(up) - 1 - turn)
                spread = (reached[tails[link]] ^ reached[heads[link]]) & up[link]
                news |= spread
                reached[tails[link]] |= spread
                reached[heads[link]] |= spread
        working = -1
        for terminal in terminals:
            working &= reached[terminal]
        for bit in range(64):
            failed += not working >> bit & 1
    return failed
