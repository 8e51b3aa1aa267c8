"""What can be reached in a graph, and the warning for a network that fails even when everything works."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from itertools import compress
from typing import TypeVar

from optbound.formats.common.wording import some
from optbound.model.systems import Links, Network

T = TypeVar("T", bound=Hashable)


def reachable(starts: Iterable[T], onward: Callable[[T], Iterable[T]]) -> dict[T, None]:
    """The starts and all that they lead to, the nearest first."""
    seen = dict.fromkeys(starts)
    queue = list(seen)
    for here in queue:
        for there in onward(here):
            if there not in seen:
                seen[there] = None
                queue.append(there)
    return seen


def out_of_reach(network: Network, links: Links) -> list[str]:
    """A warning that names the terminals that no path reaches, if there are any."""
    if not (lost := _unreached(network, links, links.directed)):
        return []
    by_direction = any(links.directed) and len(_unreached(network, links, [False] * len(links))) < len(lost)
    hint = "; links are one-way, and --undirected reads them as two-way" if by_direction else ""
    sources = some(network.nodes[node] for node in network.terminals[: network.sources])
    return [
        f"{some((network.nodes[node] for node in lost), 5)} cannot be reached from {sources} "
        f"even when everything works, so the network always fails{hint}"
    ]


def _unreached(network: Network, links: Links, directed: list[bool]) -> list[int]:
    """Two-way links join nodes into pieces, by union-find. One-way links lead from piece to piece."""
    piece = list(range(len(network.nodes)))
    for tail, head, one_way in zip(links.tails, links.heads, directed, strict=True):
        if not one_way:
            while (above := piece[tail]) != tail:
                piece[tail], tail = piece[above], piece[above]
            while (above := piece[head]) != head:
                piece[head], head = piece[above], piece[above]
            if tail < head:
                piece[head] = tail
            else:
                piece[tail] = head
    for node, above in enumerate(piece):  # each node points to an earlier one, which is settled by now
        piece[node] = piece[above]
    onward = defaultdict(list)
    for tail, head in compress(zip(links.tails, links.heads, strict=True), directed):
        onward[piece[tail]].append(piece[head])
    reached = reachable((piece[node] for node in network.terminals[: network.sources]), onward.__getitem__)
    return [node for node in network.terminals if piece[node] not in reached]
