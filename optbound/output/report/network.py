"""A drawing of a network, or of the surroundings of its most critical links if it is large."""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Mapping, Sequence

from optbound.model.model import Model
from optbound.model.systems import Link, Network
from optbound.output.html import text
from optbound.output.report.shading import depth, key, shade
from optbound.output.svg import WIDTH, label, picture
from optbound.output.wording import shortened

Point = tuple[float, float]

# Tuning: what is still legible on a page.
_MOST_NODES, _MOST_LINKS, _MOST_NAMED = 90, 400, 45
_SEEDS = 6  # links around which a large network is drawn
_MARGIN = 60


def network_drawing(model: Model, network: Network, criticality: Mapping[str, float]) -> str:
    def weight(component: int | None) -> float:
        return 0.0 if component is None else criticality.get(model.names[component], 0.0)

    links = [link for link in network.links if link.tail != link.head]
    links.sort(key=lambda link: -weight(link.component))
    everyone = len(network.terminals) == len(network.nodes)
    sources = network.terminals[: network.sources] if network.sources > 1 else ()
    marked = set(sources if everyone else network.terminals)
    if complete := len(network.nodes) <= _MOST_NODES:
        nodes = list(range(len(network.nodes)))
    else:
        critical = [end for link in links[:_SEEDS] for end in (link.tail, link.head)]
        terminals = network.terminals[: _SEEDS * (not criticality or len(network.terminals) <= _SEEDS)]
        nodes = _around([*terminals, *critical * bool(criticality)], links)
    chosen = set(nodes)
    links = [link for link in links if link.tail in chosen and link.head in chosen]
    complete, links = complete and len(links) <= _MOST_LINKS, links[:_MOST_LINKS]
    height = min(560, 200 + 14 * len(nodes))
    places = _layout(nodes, links, height)
    parts, repeats = [], Counter[frozenset[int]]()
    for link in reversed(links):
        name = "never fails" if link.component is None else model.names[link.component]
        pair = frozenset(link[:2])
        parts.append(_link(link, places, repeats[pair], name, weight(link.component)))
        repeats[pair] += 1
    named = marked | {end for link in links[:_SEEDS] for end in link[:2]}
    for node in nodes:
        (x, y), component = places[node], network.node_components.get(node)
        fill = shade(weight(component)) if criticality and component is not None else "#fff"
        style, radius = ("terminal", 8) if node in marked else ("box", 5)
        parts.append(
            f'<circle class="{style}" cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{fill}">'
            f"<title>{text(network.nodes[node])}</title></circle>"
        )
        if len(nodes) <= _MOST_NAMED or node in named:
            parts.append(label(x, y - radius - 5, shortened(network.nodes[node], 20), "middle", "halo"))
    if criticality:
        parts.append(key(height))
    part = "around its most critical links" if criticality else "around its terminals"
    title = "The network" if complete else f"The network {part}: {len(nodes)} of {len(network.nodes):,} nodes"
    note = f"Rings mark the {'sources' if everyone else 'terminals'}. " * bool(marked)
    note += "A thick, dark link is a critical one. " * bool(criticality)
    note += "Links out of this part are not drawn. " * (not complete)
    return picture(title, height + 20, parts, note + "The places are not geographical.")


def _around(seeds: Sequence[int], links: Sequence[Link]) -> list[int]:
    """The nodes nearest to the seeds."""
    neighbours = defaultdict(list)
    for link in links:
        neighbours[link.tail].append(link.head)
        neighbours[link.head].append(link.tail)
    found, waiting = dict.fromkeys(seeds), deque(seeds)
    while waiting and len(found) < _MOST_NODES:
        fresh = dict.fromkeys(node for node in neighbours[waiting.popleft()] if node not in found)
        found |= fresh
        waiting += fresh
    return list(found)[: _MOST_NODES * 2 // 3]


def _layout(nodes: Sequence[int], links: Sequence[Link], height: float) -> dict[int, Point]:
    """Kamada and Kawai's, turned to lie along the page."""
    import networkx
    import numpy as np

    graph: networkx.Graph[int] = networkx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from((link.tail, link.head) for link in links)
    hops = dict(networkx.all_pairs_shortest_path_length(graph))
    apart = 1 + max(max(row.values()) for row in hops.values())  # for pieces that no link joins
    distances = {a: {b: float(hops[a].get(b, apart)) for b in nodes} for a in nodes}
    squares = np.array([[*row.values()] for row in distances.values()]) ** 2
    centred = squares - squares.mean(0) - squares.mean(1)[:, None] + squares.mean()
    start = np.linalg.eigh(centred)[1][:, [0, min(1, len(nodes) - 1)]]  # classical scaling: it avoids folds
    start = start * apart + np.random.default_rng(0).normal(0, 0.02, start.shape)
    found = networkx.kamada_kawai_layout(graph, distances, dict(zip(nodes, start, strict=True)))
    points = np.array([found[node] for node in nodes])
    points = points @ np.linalg.svd(points - points.mean(0))[2].T
    points -= (points.min(0) + points.max(0)) / 2
    scales = np.array([WIDTH - 2 * _MARGIN, height - _MARGIN]) / np.maximum(np.ptp(points, axis=0), 1e-9)
    points = points * np.minimum(scales, 1.6 * scales.min()) + [WIDTH / 2, height / 2 + 4]
    return {node: (x, y) for node, (x, y) in zip(nodes, points.tolist(), strict=True)}


def _link(link: Link, places: Mapping[int, Point], repeat: int, name: str, weight: float) -> str:
    """Parallel links bend to alternate sides. An arrow stands in the middle of a one-way link."""
    (x1, y1), (x2, y2) = places[link.tail], places[link.head]
    angle = math.atan2(y2 - y1, x2 - x1)
    bend = 11 * ((repeat + 1) // 2) * (-1) ** repeat * (1 if link.tail < link.head else -1)
    dx, dy = -bend * math.sin(angle), bend * math.cos(angle)
    x, y = (x1 + x2) / 2 + dx, (y1 + y2) / 2 + dy
    path = f'd="M{x1:.1f} {y1:.1f}Q{x + dx:.1f} {y + dy:.1f} {x2:.1f} {y2:.1f}" fill="none"'
    width = 1 + 8 * depth(weight)
    parts = [f'<title>{text(name)}</title><path {path} stroke="#7c8794" stroke-width="{width + 0.6:.1f}"/>']
    if depth(weight) > 0.08:
        parts.append(f'<path {path} stroke="{shade(weight)}" stroke-width="{width - 0.6:.1f}"/>')
    if link.directed:
        turned = f"translate({x:.1f} {y:.1f}) rotate({math.degrees(angle):.0f})"
        parts.append(f'<path d="M-6 -6L7 0L-6 6z" fill="#39434f" transform="{turned}"/>')
    return f"<g>{''.join(parts)}</g>"
