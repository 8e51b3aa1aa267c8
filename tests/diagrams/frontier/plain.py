"""The frontier diagrams without pruning, in plain Python and exact arithmetic.

They take a core that shares no component and each edge's q, and give the unreliability.
"""

from collections import Counter

import numpy as np

from optbound.diagrams.frontier.tree import JOIN


def edges_in(core, order):
    position = {node: at for at, node in enumerate(order.tolist())}
    return sorted(range(len(core)), key=lambda e: sorted(map(position.get, core.ends[e]), reverse=True))


def united(blocks):
    """Merge the blocks that overlap. A block is its nodes, and how many terminals it left behind."""
    done = []
    for nodes, behind in blocks:
        touching = [block for block in done if block[0] & nodes]
        done = [block for block in done if not block[0] & nodes]
        done.append((nodes.union(*(n for n, _ in touching)), behind + sum(b for _, b in touching)))
    return done


def by_tree(core, program, downs):
    """A table maps partitions of a part's boundary to probabilities. A part that works has the state None."""
    terminals, degree, stack = set(core.terminals.tolist()), Counter(core.ends.ravel().tolist()), []
    for step in program.tolist():
        if step != JOIN:
            a, b = core.ends[step].tolist()
            apart, joined = ((frozenset([a]), 0), (frozenset([b]), 0)), ((frozenset([a, b]), 0),)
            stack.append(({apart: downs[step], joined: 1 - downs[step]}, Counter([a, b])))
            continue
        (second, met), (first, more) = stack.pop(), stack.pop()
        met, table = met + more, Counter()
        boundary = {node for node in met if met[node] < degree[node]}
        for one, x in first.items():
            for other, y in second.items():
                if one is None or other is None:
                    table[None] += x * y
                    continue
                blocks = united([*one, *other])
                if any(behind + len(nodes & terminals) == len(terminals) for nodes, behind in blocks):
                    table[None] += x * y
                    continue
                kept = [(n & boundary, behind + len(n & terminals - boundary)) for n, behind in blocks]
                if all(nodes or not behind for nodes, behind in kept):
                    table[frozenset(block for block in kept if block[0])] += x * y
        stack.append((table, met))
    return 1 - stack.pop()[0][None]


def by_partitions(core, order, downs):
    """A sweep is a tree that adds one edge at a time."""

    first, *others = edges_in(core, order)
    return by_tree(core, np.array([first, *(step for edge in others for step in (edge, JOIN))]), downs)


def by_reach(core, order, downs):
    """A state is the pairs (a, b) such that a reaches b, among the frontier and the terminals."""
    source, *targets = terminals = core.terminals.tolist()
    left, layer = Counter(core.ends.ravel().tolist()), {frozenset(): 1}
    for at in edges_in(core, order):
        (tail, head), directed = core.ends[at].tolist(), core.directed[at]
        left.subtract([tail, head])
        kept, after = {node for node in left if left[node]} | set(terminals), Counter()
        for down, mass in layer.items():
            up = set(down)
            for a, b in [(tail, head)] if directed else [(tail, head), (head, tail)]:
                starts, ends = {a, *(x for x, y in up if y == a)}, {b, *(y for x, y in up if x == b)}
                up |= {(x, y) for x in starts for y in ends if x != y}
            for state, share in ((down, downs[at]), (up, 1 - downs[at])):
                after[frozenset(pair for pair in state if kept.issuperset(pair))] += mass * share
        layer = after
    return sum(mass for state, mass in layer.items() if any((source, t) not in state for t in targets))
