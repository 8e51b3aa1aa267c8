"""The part of a network that can matter to its terminals."""

from dataclasses import replace

import numpy as np

from optbound.model.systems import Links, Network
from optbound.runtime.arrays import Ints
from optbound.structure.network.adjacency import Mask, breadth_first, grouped

PERFECT = -1  # the component of a link that never fails


def network_of(like: Network, tails: Ints, heads: Ints, components: Ints, directed: Mask) -> Network:
    """A network like the given one, with other links."""
    return replace(like, links=Links(tails.tolist(), heads.tolist(), components.tolist(), directed.tolist()))


def with_one_source(network: Network) -> Network:
    """The same system, in which several sources hang by perfect links on one new node that never fails."""
    if network.sources == 1:
        return network
    sources, root = network.terminals[: network.sources], len(network.nodes)
    name = "any source"
    while name in network.nodes:
        name += "'"
    added = [root] * len(sources), sources, [PERFECT] * len(sources), [False] * len(sources)
    tails, heads, components, directed = map(np.append, network.columns, added)
    terminals = (root, *network.terminals[network.sources :])
    network = replace(network, nodes=(*network.nodes, name), terminals=terminals, sources=1)
    return network_of(network, tails, heads, components, directed)


def relevant(network: Network) -> Network:
    """The same system with one source, and without loops, repeated terminals and links that cannot matter.

    Those are the links on no walk from the source to a terminal. If some terminal is cut off from the start,
    no link is left. Two opposite arcs with one component become one undirected link.
    """
    network = with_one_source(network)
    tails, heads, components, directed = network.columns
    source, *targets = terminals = tuple(dict.fromkeys(network.terminals))
    sink = targets[0] if len(targets) == 1 else -1
    forward = (heads != source) & (tails != sink)
    backward = ~directed & (tails != source) & (heads != sink)
    starts, ends = np.append(tails[forward], heads[backward]), np.append(heads[forward], tails[backward])
    useful = _reached(starts, ends, [source], len(network.nodes))
    useful &= _reached(ends, starts, targets, len(network.nodes)) & useful[targets].all()
    kept = (forward | backward) & (tails != heads) & useful[tails] & useful[heads]
    kept, directed = _without_twins(network, kept)
    useful[list(terminals)] = True
    failing = {node: component for node, component in network.node_components.items() if useful[node]}
    if kept.all() and (terminals, failing) == (network.terminals, network.node_components):
        return network
    network = replace(network, terminals=terminals, node_components=failing)
    return network_of(network, tails[kept], heads[kept], components[kept], directed[kept])


def cut_off(network: Network) -> bool:
    """Whether a network that `relevant` gave fails although every component is up."""
    return len(network.terminals) > 1 and not network.links


def uses_of(network: Network) -> Ints:
    """For each component up to the last that it has, the links and nodes that it serves."""
    own = np.array(list(network.node_components.values()), np.int64)
    return np.bincount(np.append(network.columns[2], own) + 1)[1:]


def _reached(tails: Ints, heads: Ints, starts: list[int], size: int) -> Mask:
    return breadth_first(grouped(tails, size), heads, np.array(starts, np.int64))[0] >= 0


def _without_twins(network: Network, kept: Mask) -> tuple[Mask, Mask]:
    """Keep one of the links that have the same ends and the same component. Also returns the directions."""
    tails, heads, components, directed = network.columns
    kept, directed = kept.copy(), directed.copy()
    suspects = np.flatnonzero(kept & (np.bincount(components + 1)[components + 1] > 1))
    rows = np.column_stack([suspects, tails[suspects], heads[suspects], components[suspects]])
    first: dict[tuple[int, ...], int] = {}
    for link, tail, head, component in rows.tolist():
        twin = first.setdefault((min(tail, head), max(tail, head), component), link)
        if twin != link:
            kept[link] = False
            directed[twin] &= directed[link] and tails[twin] == tail and heads[twin] == head
    return kept, directed
