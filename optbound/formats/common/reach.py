"""The warning for a network that fails even when everything works."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from optbound.formats.common.wording import some
from optbound.model.systems import Network
from optbound.runtime.recursion import reachable
from optbound.structure.connected import piece_of


def out_of_reach(network: Network) -> list[str]:
    """A warning that names the terminals that no path reaches, if there are any."""
    *_, directed = network.columns
    if not (lost := _unreached(network, directed)):
        return []
    by_direction = directed.any() and len(_unreached(network, np.zeros_like(directed))) < len(lost)
    hint = "; links are one-way, and --undirected reads them as two-way" if by_direction else ""
    sources = some(network.nodes[node] for node in network.terminals[: network.sources])
    return [
        f"{some((network.nodes[node] for node in lost), 5)} cannot be reached from {sources} "
        f"even when everything works, so the network always fails{hint}"
    ]


def _unreached(network: Network, directed: NDArray[np.bool_]) -> list[int]:
    """Two-way links join nodes into pieces. One-way links lead from piece to piece."""
    ends, onward = np.column_stack(network.columns[:2]), defaultdict(list)
    piece = piece_of(ends[~directed], len(network.nodes)).tolist()
    for tail, head in ends[directed].tolist():
        onward[piece[tail]].append(piece[head])
    reached = reachable((piece[node] for node in network.terminals[: network.sources]), onward.__getitem__)
    return [node for node in network.terminals if piece[node] not in reached]
