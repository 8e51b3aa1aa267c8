"""Node-link JSON, as networkx, D3 and rustworkx write it."""

from typing import Any

from optbound.errors import ModelError
from optbound.formats.common.fields import one_way
from optbound.formats.common.wording import quoted
from optbound.formats.graphs.reader import Graph


def parse_node_link(data: dict[str, Any]) -> Graph:
    """Links name nodes by `id`. Where nodes have none, they go by `name`, and links may count them from 0."""
    keys = [key for key in ("links", "edges") if key in data]
    if len(keys) != 1:
        raise ModelError("node-link data has the key 'links' or 'edges', and only one of them")
    attributes = data.get("graph", data.get("attrs"))
    graph = Graph(attributes if isinstance(attributes, dict) else {}, bool(one_way(data.get("directed"))))
    nodes = _tables(data, "nodes")
    by_position = not any("id" in node for node in nodes)
    for position, node in enumerate(nodes):
        name = _name(node.get("name", position) if by_position else node.get("id"), f"nodes[{position}].id")
        graph.nodes.append((name, node))
        for key in ("name", "label"):
            if node.get(key) is not None:
                graph.aliases.append((str(node[key]), name))
                graph.labels[name] = str(node[key])
    for position, link in enumerate(_tables(data, keys[0])):
        ends = []
        for key, other in (("source", "from"), ("target", "to")):
            end: Any = link.pop(key) if key in link else link.pop(other, None)
            counted = by_position and type(end) is int and 0 <= end < len(nodes)
            ends.append(graph.nodes[end][0] if counted else _name(end, f"{keys[0]}[{position}].{key}"))
        graph.links.append((ends[0], ends[1], link))
    return graph


def _tables(data: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = data[key]
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise ModelError(f"{key}: must be a list of tables")
    for key in ("data", "attributes", "properties", "metadata"):  # some writers nest the attributes
        items = [_merged(item, key) if isinstance(item.get(key), dict) else item for item in items]
    return items


def _merged(item: dict[str, Any], key: str) -> dict[str, Any]:
    return {**item.pop(key), **item}


def _name(value: object, place: str) -> str:
    if value is None or isinstance(value, dict):
        raise ModelError(f"{place}: must name a node, not {quoted(value)}")
    return str(tuple(value) if isinstance(value, list) else value)
