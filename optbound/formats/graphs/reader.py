"""From a graph with attributes on its nodes and links to a network model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from optbound.errors import ModelError
from optbound.formats.common.attributes import LAW_KEYS, long_run
from optbound.formats.common.data import digest, plain
from optbound.formats.common.draft import Draft
from optbound.formats.common.fields import folded, gives_failures, is_blank, one_way, role
from optbound.formats.common.networks import NetworkBuilder, link_words, terminal_names
from optbound.formats.common.options import LoadOptions, Terminals, as_terminals
from optbound.formats.common.text import canonical
from optbound.formats.common.wording import quoted, some
from optbound.formats.graphs.attributes import attributes_of
from optbound.model.model import Model

if TYPE_CHECKING:
    import networkx

Table = Mapping[str, Any]


@dataclass
class Graph:
    """A graph as a file gives it, with the attributes of each node and link.

    `aliases` pairs other names by which a terminal may be given, such as labels, with their nodes.
    """

    attributes: Table
    directed: bool
    nodes: list[tuple[str, Table]] = field(default_factory=list)
    links: list[tuple[str, str, Table]] = field(default_factory=list)
    aliases: list[tuple[str, str]] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    misdrawn: int = 0  # links whose arrows in a drawing do not show their direction


def from_networkx(
    graph: networkx.Graph[Any],
    terminals: str | Iterable[object] | None = None,
    p: float | None = None,
    *,
    sources: str | Iterable[object] | None = None,
) -> Model:
    """A model of any networkx graph, directed or not, with or without parallel edges.

    `terminals` lists the nodes that must stay connected, source first, or is "all"; with `sources`, each
    must be reached from any of those. An edge has the attribute `p`, `q`, `mtbf` or `life`, and otherwise
    takes the argument `p`; a node that has one can fail. Those with the same `component` attribute fail as
    one, and an edge's `directed` attribute overrides the graph's.
    """
    if not all(hasattr(graph, name) for name in ("nodes", "edges", "is_directed", "graph")):
        raise ModelError(f"expected a networkx graph, not {quoted(graph)}")

    def table(attributes: Mapping[Any, Any], kind: str) -> Table:
        defaults = graph.graph.get(f"{kind}_default")  # where networkx keeps the defaults of a GraphML file
        merged = {**defaults, **attributes} if isinstance(defaults, Mapping) else attributes
        named = ((key, value) for key, value in merged.items() if isinstance(key, str))
        return {k: plain(v) if _counts(k, v) else v for k, v in named if _counts(k, v) or _is_simple(v)}

    def kept(attributes: Table) -> Table:
        return {key: value for key, value in attributes.items() if _counts(key, value)}

    terminals = graph.graph.get("terminals") if terminals is None else terminals
    sources = graph.graph.get("sources") if sources is None else sources
    options = LoadOptions(as_terminals(terminals), p=p, sources=as_terminals(sources))
    read = Graph(table(graph.graph, "graph"), graph.is_directed())
    read.nodes = [(str(node), table(attributes, "node")) for node, attributes in graph.nodes(data=True)]
    read.links = [(str(u), str(v), table(attributes, "edge")) for u, v, attributes in graph.edges(data=True)]
    read.labels = {node: str(attributes["label"]) for node, attributes in read.nodes if "label" in attributes}
    read.aliases = [(label, node) for node, label in read.labels.items()]
    model = read_graph(read, str(graph.graph.get("name") or "network"), options)
    nodes = [(node, kept(attributes)) for node, attributes in read.nodes]
    links = [(tail, head, kept(attributes)) for tail, head, attributes in read.links]
    return replace(model, digest=digest([read.directed, nodes, links], options.given()))


def _counts(key: str, value: object) -> bool:
    """Whether an attribute can change the model, so that the digest must cover it."""
    if key in ("type", "Type", "test"):
        return isinstance(value, Mapping) or str(value).lower() in ("directed", "undirected")
    return key in LAW_KEYS or role(key) not in (None, "label")


def _is_simple(value: object) -> bool:
    return isinstance(value, str | int | float) or getattr(value, "ndim", None) == 0


def read_graph(graph: Graph, name: str, options: LoadOptions) -> Model:
    builder = NetworkBuilder(draft := Draft(options))
    draft.warn(*graph.warnings)
    if graph.misdrawn and not options.undirected:
        draft.warn(
            f"the arrows drawn on {graph.misdrawn:,} links differ from the file, which makes links "
            + ("one-way; --undirected reads all as two-way" if graph.directed else "two-way")
        )
    if unread := [key for key, v in graph.attributes.items() if gives_failures(key) and not is_blank(str(v))]:
        draft.warn(f"the graph's own {some(unread)} is ignored; --p fills in the links that have none")
    _read_nodes(graph, builder)
    _read_links(graph, builder, graph.directed if options.directed is None else options.directed)
    draft.labels |= {
        canonical(node): label for node, label in graph.labels.items() if label and label != node
    }
    terminals = options.terminals or as_terminals(graph.attributes.get("terminals"))
    sources = options.sources or as_terminals(graph.attributes.get("sources"))
    terminals, sources = (_without_aliases(names, graph, draft) for names in (terminals, sources))
    return long_run(draft.model(name, builder.network(terminals, sources)))


def _read_nodes(graph: Graph, builder: NetworkBuilder) -> None:
    def place(row: int) -> str:
        return f"node {quoted(names[row])}"

    names, tables = [node for node, _ in graph.nodes], [table for _, table in graph.nodes]
    for position, node in enumerate(names):
        if builder.node(node) != position:
            raise ModelError(f"{place(position)}: two nodes have this name")
    rows = attributes_of(tables, "node", place, builder.draft)
    builder.read_nodes(names, rows, lambda row: any(map(gives_failures, tables[row])))


def _read_links(graph: Graph, builder: NetworkBuilder, directed: bool) -> None:
    def place(row: int) -> str:
        return link_words(tails[row], heads[row])

    tails, heads = [link[0] for link in graph.links], [link[1] for link in graph.links]
    declared = {node for node, _ in graph.nodes}
    for row, ends in enumerate(zip(tails, heads, strict=True)):
        for end in ends:
            if end not in declared:
                raise ModelError(f"{place(row)}: {quoted(end)} is not among the nodes")
    rows = attributes_of([link[2] for link in graph.links], "link", place, builder.draft)
    if graph.directed and False in rows.one_way:
        # Street maps hold a two-way street as two arcs, each marked as not one-way.
        arcs = set(zip(tails, heads, strict=True))
        for row, (tail, head, table) in enumerate(graph.links):
            if (
                (head, tail) in arcs
                and one_way(table.get("directed")) is None
                and "oneway" in map(folded, table)
            ):
                rows.one_way[row] = None
    builder.read_links(tails, heads, rows, directed, lines=False)


def _without_aliases(terminals: Terminals | None, graph: Graph, draft: Draft) -> list[str]:
    nodes = {canonical(node) for node, _ in graph.nodes}
    meant = defaultdict(list)
    for alias, node in dict.fromkeys(graph.aliases):
        if alias not in ("all", node):
            meant[canonical(alias)].append(node)
    names = terminal_names(terminals or [], {*nodes, *meant})
    for name in filter(meant.__contains__, names):
        if name in nodes:
            draft.warn(
                f"the terminal {quoted(name)} is taken as the node of that name, but it is also "
                f"the label, name or id of the node {some(meant[name])}"
            )
        elif len(meant[name]) > 1:
            raise ModelError(
                f"{len(meant[name])} nodes are labelled {quoted(name)}; give the terminal by its id"
            )
    return [meant[name][0] if name in meant and name not in nodes else name for name in names]
