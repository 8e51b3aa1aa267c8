"""From a graph with attributes on its nodes and links to a network model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from optbound.errors import ModelError
from optbound.formats.common.data import digest, plain
from optbound.formats.common.fields import fixed_component, one_way, side
from optbound.formats.common.networks import NetworkBuilder, terminal_names
from optbound.formats.common.options import LoadOptions, Terminals, as_terminals
from optbound.formats.common.text import canonical
from optbound.formats.common.wording import at, quoted, some
from optbound.model.components import Component
from optbound.model.model import Model

if TYPE_CHECKING:
    import networkx

Attributes = Mapping[str, Any]
_LAW_KEYS = ("life", "second_hazard", "repair", "spares", "start", "idle", "needed")


@dataclass
class Graph:
    """`aliases` pairs nodes with other names by which a terminal may be given, such as a label."""

    attributes: Attributes
    directed: bool
    nodes: list[tuple[str, Attributes]] = field(default_factory=list)
    links: list[tuple[str, str, Attributes]] = field(default_factory=list)
    aliases: list[tuple[str, str]] = field(default_factory=list)


def from_networkx(
    graph: networkx.Graph[Any], terminals: str | Iterable[object] | None = None, p: float | None = None
) -> Model:
    """A model of any networkx graph, directed or not, with or without parallel edges.

    `terminals` lists the nodes that must stay connected, source first, or is "all". An edge has the
    attribute `p`, `q` or `life` as in an instance file, and otherwise takes the argument `p`; a node that has
    one can fail. Those with the same `component` attribute fail as one, and an edge's `directed` attribute
    overrides the graph's.
    """
    if not all(hasattr(graph, name) for name in ("nodes", "edges", "is_directed", "graph")):
        raise ModelError(f"expected a networkx graph, not {quoted(graph)}")

    def kept(attributes: Mapping[Any, Any]) -> Attributes:
        wanted = (*_LAW_KEYS, "component", "directed")
        return {k: plain(v) for k, v in attributes.items() if isinstance(k, str) and (k in wanted or side(k))}

    options = LoadOptions(as_terminals(graph.graph.get("terminals") if terminals is None else terminals), p=p)
    nodes = [(str(node), kept(attributes)) for node, attributes in graph.nodes(data=True)]
    links = [(str(tail), str(head), kept(attributes)) for tail, head, attributes in graph.edges(data=True)]
    name = str(graph.graph.get("name") or "network")
    model = read_graph(Graph({}, graph.is_directed(), nodes, links), name, options)
    return replace(model, digest=digest([graph.is_directed(), nodes, links], options.given()))


def read_graph(graph: Graph, name: str, options: LoadOptions) -> Model:
    builder = NetworkBuilder(options)
    blank = []
    for position, (node, attributes) in enumerate(graph.nodes):
        with at(f"node {quoted(node)}"):
            if builder.node(node) != position:
                raise ModelError("two nodes have this name")
            component, shared = _component(attributes), _shared(attributes)
            if component is not None or shared is not None:
                builder.failing_node(node, component, shared)
            elif any(map(side, attributes)):
                blank.append(node)
    if blank:
        builder.warnings.append(f"nodes whose probability is blank are taken never to fail: {some(blank)}")
    declared = {node for node, _ in graph.nodes}
    directed = graph.directed if options.directed is None else options.directed
    for tail, head, attributes in graph.links:
        try:
            for end in (tail, head):
                if end not in declared:
                    raise ModelError(f"{quoted(end)} is not among the nodes")
            stated, component = one_way(attributes.get("directed")), _component(attributes)
        except ModelError as error:
            raise ModelError(f"the link from {quoted(tail)} to {quoted(head)}: {error}") from None
        builder.link(tail, head, directed if stated is None else stated, component, _shared(attributes))
    terminals = options.terminals or as_terminals(graph.attributes.get("terminals"))
    return builder.model(name, _without_aliases(terminals, graph.aliases, declared))


def _component(attributes: Attributes) -> Component | None:
    if "life" not in attributes and "needed" not in attributes:
        return fixed_component(attributes.items())
    from optbound.formats.instance.reader import read_component  # brings in pydantic

    return read_component({key: attributes[key] for key in ("p", "q", *_LAW_KEYS) if key in attributes}, ())


def _shared(attributes: Attributes) -> str | None:
    name = attributes.get("component")
    return None if name is None or name == "" else str(name)


def _without_aliases(
    terminals: Terminals | None, aliases: list[tuple[str, str]], nodes: set[str]
) -> list[str]:
    aliases = [(canonical(alias), node) for alias, node in aliases]
    counts = Counter(alias for alias, _ in aliases)
    meant = {alias: node for alias, node in aliases if alias not in nodes and alias != "all"}
    names = terminal_names(terminals or [], {*nodes, *meant})
    for name in names:
        if name in meant and counts[name] > 1:
            raise ModelError(f"{counts[name]} nodes are labelled {quoted(name)}; give the terminal by its id")
    return [meant.get(name, name) for name in names]
