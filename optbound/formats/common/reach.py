"""Explains a network that fails even when everything works, as a file with a stray node gives."""

from collections import defaultdict
from itertools import compress

from optbound.formats.common.wording import some
from optbound.model.systems import Links, Network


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
    pending = [piece[node] for node in network.terminals[: network.sources]]
    reached = set()
    while pending:
        if (here := pending.pop()) not in reached:
            reached.add(here)
            pending += onward.get(here, ())
    return [node for node in network.terminals if piece[node] not in reached]
