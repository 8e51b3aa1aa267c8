"""GraphML. Unlike the reader of networkx, this one takes graphs that mix directed and undirected edges."""

from xml.etree.ElementTree import Element

from optbound.errors import ModelError
from optbound.formats.common.fields import one_way
from optbound.formats.common.wording import quoted
from optbound.formats.common.xml import element_lines, parse_xml
from optbound.formats.graphs.reader import Graph


def parse_graphml(text: str) -> Graph:
    root = parse_xml(text)

    def error(element: Element, cause: str) -> ModelError:
        return ModelError(f"line {element_lines(text)[list(root.iter()).index(element)]}: {cause}")

    def required(element: Element, key: str) -> str:
        if not (value := element.get(key, "").strip()):
            raise error(element, f"<{element.tag}> needs the attribute {key!r}")
        return value

    names = {key: key.get("attr.name") or required(key, "id") for key in root.findall("key")}
    by_id = {required(key, "id"): name for key, name in names.items()}
    defaults = {
        kind: {
            name: default.strip()
            for key, name in names.items()
            if key.get("for", "all") in (kind, "all") and (default := key.findtext("default"))
        }
        for kind in ("graph", "node", "edge")
    }

    def attributes(element: Element) -> dict[str, str]:
        values = dict(defaults[element.tag])
        for data in element.findall("data"):
            key = required(data, "key")
            values[by_id.get(key, key)] = (data.text or "").strip()
        return values

    graphs = root.findall("graph")
    if root.tag != "graphml" or len(graphs) != 1:
        raise error(root, "a GraphML model is one <graph> inside <graphml>")
    for kind in ("hyperedge", "locator"):
        for element in root.iter(kind):
            raise error(element, f"<{kind}> is not supported")
    graph = Graph(attributes(graphs[0]), bool(one_way(graphs[0].get("edgedefault"))))
    linked = {required(edge, end) for edge in root.iter("edge") for end in ("source", "target")}
    for inner in graphs[0].iter("graph"):  # a node may hold a graph, as a group does in an editor
        default = inner.get("edgedefault") if inner is not graphs[0] else None
        for element in inner:
            if element.tag == "node":
                node, values = required(element, "id"), attributes(element)
                if element.find("graph") is None or node in linked:  # a mere group is no terminal
                    graph.nodes.append((node, values))
                if label := values.get("label") or values.get("name") or element.findtext("data/*/NodeLabel"):
                    graph.aliases.append((label.strip(), node))
            elif element.tag == "edge":
                values = attributes(element)
                if stated := element.get("directed") or values.get("directed") or default:
                    values["directed"] = stated
                graph.links.append((required(element, "source"), required(element, "target"), values))
            elif element.tag not in ("data", "desc"):
                raise error(element, f"{quoted(element.tag)} does not belong in a <graph>")
    return graph
