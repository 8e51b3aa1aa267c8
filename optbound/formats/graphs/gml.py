"""GML. Unlike the reader of networkx, this one takes repeated links and labels, which real files have."""

import html
import re
from collections import Counter
from typing import Any

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.fields import one_way
from optbound.formats.common.numbers import is_number, parse_number
from optbound.formats.common.wording import quoted
from optbound.formats.graphs.reader import Graph

_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]"]|[^\s\[\]"]+')
Pairs = list[tuple[str, Any, int]]  # key, text or further pairs, and the offset of the key


def parse_gml(text: str) -> Graph:
    """Nodes go by their labels if all have distinct ones, and else by their ids."""
    graphs = [value for key, value, _ in _pairs(text) if key == "graph"]
    if len(graphs) != 1 or isinstance(graphs[0], str):
        raise ModelError("a GML model is one graph [ ... ]")
    items: dict[str, list[dict[str, Any]]] = {"node": [], "edge": []}
    for key, value, offset in graphs[0]:
        if key in items:
            item = {} if isinstance(value, str) else _table(value, numbers=False)
            for needed in ("id",) if key == "node" else ("source", "target"):
                if not isinstance(item.get(needed), str):
                    raise _error(text, offset, f"this {key} needs one {needed}")
            items[key].append(item)
    ids = [node["id"] for node in items["node"]]
    labels = [str(node.get("label", node["id"])) for node in items["node"]]
    if len(set(ids)) < len(ids):
        raise ModelError(f"two nodes have the id {quoted(Counter(ids).most_common(1)[0][0])}")
    names, aliases = (labels, ids) if len(set(labels)) == len(labels) else (ids, labels)
    name_of = dict(zip(ids, names, strict=True))
    attributes = _table([pair for pair in graphs[0] if pair[0] not in items], numbers=False)
    graph = Graph(attributes, bool(one_way(attributes.get("directed"))))
    graph.nodes = list(zip(names, items["node"], strict=True))
    graph.aliases = list(zip(aliases, names, strict=True))
    named = [(str(node["name"]), name) for name, node in graph.nodes if "name" in node]  # as igraph writes it
    graph.aliases += named
    if names == ids:
        graph.labels = {name: label for label, name in graph.aliases if label != name}
    for edge in items["edge"]:
        for end in (edge["source"], edge["target"]):
            if end not in name_of:
                raise ModelError(f"an edge ends at {quoted(end)}, which is the id of no node")
        drawn = edge.get("graphics")
        if isinstance(drawn, dict) and "yFiles" in text[:100]:  # as yEd draws the link
            heads = [drawn.get(f"{end}Arrow", "none") != "none" for end in ("source", "target")]
            graph.misdrawn += heads != [False, True] if graph.directed else heads[0] != heads[1]
        graph.links.append((name_of[edge.pop("source")], name_of[edge.pop("target")], edge))
    return graph


def _pairs(text: str) -> Pairs:
    stack: list[Pairs] = [[]]
    key, offset = None, 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#":
            continue
        if key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key, offset = token, match.start()
        elif key is None or token in ("]", '"'):
            raise _error(text, match.start(), f"not valid GML: {quoted(token)} is out of place")
        elif token == "[":
            if len(stack) > limits.DATA_DEPTH:
                raise _error(text, offset, f"lists are nested more than {limits.DATA_DEPTH} deep")
            stack.append([])
            stack[-2].append((key, stack[-1], offset))
            key = None
        else:
            stack[-1].append((key, _unescaped(token[1:-1]) if token[0] == '"' else token, offset))
            key = None
    if key is not None or len(stack) > 1:
        raise _error(text, len(text), "not valid GML: the file ends too early, so it may be cut off")
    return stack[0]


def _unescaped(text: str) -> str:
    return re.sub(r"&#?\w{1,10};", lambda entity: html.unescape(entity[0]), text)


def _table(pairs: Pairs, numbers: bool) -> dict[str, Any]:
    """A repeated key makes a list. Values stay text, so that 007 stays a name, except in inner tables."""
    table: dict[str, list[Any]] = {}
    for key, value, _ in pairs:
        if not isinstance(value, str):
            value = _table(value, numbers=True)
        elif (numbers or key == "spares") and is_number(value):
            value = int(value) if re.fullmatch("[0-9]{1,15}", value) else parse_number(value)
        table.setdefault(key, []).append(value)
    return {key: values[0] if len(values) == 1 else values for key, values in table.items()}


def _error(text: str, offset: int, cause: str) -> ModelError:
    line = text.count("\n", 0, offset) + 1
    return ModelError(f"line {line}: {cause}")
