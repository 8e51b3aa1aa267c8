"""Upper bounds on the probability that each node of a network is cut off, spread from a few known ones."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from optbound.diagrams.frontier.detours import Detours
from optbound.diagrams.frontier.probabilities import element_table
from optbound.model.systems import Network
from optbound.numerics.interval import LIBM_ULPS
from optbound.numerics.interval_arrays import above
from optbound.runtime.arrays import Floats
from optbound.runtime.budget import Flag
from optbound.structure.network.core import Core
from optbound.structure.network.relevant import network_of


class Spread:
    """A graph in which distances bound the probability that each node of a network is cut off.

    A node is fed if a neighbour is, and some detour from that neighbour is up. By Harris's inequality both
    are at least as likely as if they were independent. So −log of the probabilities adds up along a path.
    The network has one source and independent components, whose `marginals` are rows of Bounds.
    """

    def __init__(self, network: Network, marginals: Floats, stop: Flag) -> None:
        self._size = size = len(network.nodes)
        loops = network.columns[0] == network.columns[1]
        core = Core.of(network_of(network, *(column[~loops] for column in network.columns)), len(marginals))
        pairs = np.concatenate([core.ends, core.ends[~core.directed, ::-1]])
        tails, heads = np.divmod(np.unique(pairs @ (size, 1), return_index=True)[0], size)
        _, downs = Detours(core, heads, low=tails, high=tails + 1).find(element_table(marginals), stop)
        self._tails, self._heads = core.nodes[tails], core.nodes[heads]
        self._lengths = _length(downs.prod(axis=1))
        self._has_way_round = np.zeros(size, np.bool_)
        self._has_way_round[self._heads[downs[:, 1] < 1]] = True
        self._before = np.full(size + 1, size)  # on the latest paths, which all start at one more node

    def upper_ends(self, known: dict[int, float]) -> Floats:
        """For each node, from upper ends for the `known` nodes."""
        size, lengths = self._size, np.append(self._lengths, _length(np.array([*known.values()])))
        ends = np.append(self._tails, [size] * len(known)), np.append(self._heads, [*known])
        graph = csr_array((lengths, np.array(ends, np.int32)), (size + 1, size + 1))  # scipy 1.13: 32 bits
        found: Any = dijkstra(graph, True, [size], True)
        distances, self._before = found[0][0], found[1][0]
        # Proof: a sum of at most `size` logarithms, and an exponential that does not magnify their error.
        uppers: Floats = np.minimum(1.0, above(-np.expm1(-distances[:size]), size + 2 * LIBM_ULPS))
        return uppers

    def last_in_mesh(self, node: int) -> int:
        """The last node on the latest path to this one that is known, or lies on a short cycle."""
        while not self._has_way_round[node] and 0 <= self._before[node] < self._size:
            node = int(self._before[node])
        return node


def _length(downs: Floats) -> Floats:
    """−log(1 − q), and never zero, which would be no arc at all."""
    with np.errstate(divide="ignore"):
        lengths: Floats = np.maximum(-np.log1p(-downs), 1e-300)
    return lengths
