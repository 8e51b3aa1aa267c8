"""GraphML. Unlike the reader of networkx, this one takes graphs that mix directed and undirected edges."""

from xml.etree.ElementTree import Element

from optbound.errors import ModelError
from optbound.formats.common.fields import gives_failures, is_blank, one_way, role
from optbound.formats.common.wording import quoted, some
from optbound.formats.common.xml import element_lines, parse_xml
from optbound.formats.graphs.reader import Graph

_STRUCTURE = ("id", "source", "target", "sourceport", "targetport")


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
    defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}}
    for key, name in names.items():
        for kind, values in defaults.items():
            if key.get("for", "all") in (kind, "all") and (default := key.findtext("default")):
                values[name] = default.strip()
    for name in defaults["edge"]:
        defaults["graph"].pop(name, None)
    repeated: set[str] = set()

    def attributes(element: Element) -> dict[str, str]:
        # Some editors write their data as attributes of the element.
        own = {key: value for key, value in element.items() if key not in _STRUCTURE}
        stated: dict[str, str] = {}
        for data in element.findall("data"):
            key, value = required(data, "key"), (data.text or "").strip()
            name = by_id.get(key, key)
            if stated.get(name, value) != value and role(name):
                repeated.add(name)
            stated[name] = value
        return defaults[element.tag] | own | stated

    graphs = root.findall("graph")
    if root.tag != "graphml" or len(graphs) != 1:
        raise error(root, "a GraphML model is one <graph> inside <graphml>")
    for kind in ("hyperedge", "locator"):
        for element in root.iter(kind):
            raise error(element, f"<{kind}> is not supported")
    graph = Graph(attributes(graphs[0]), bool(one_way(graphs[0].get("edgedefault"))))
    linked = {required(edge, end) for edge in root.iter("edge") for end in ("source", "target")}
    failing_groups = []
    for inner in graphs[0].iter("graph"):  # a node may hold a graph, as a group does in an editor
        default = inner.get("edgedefault") if inner is not graphs[0] else None
        for element in inner:
            if element.tag == "node":
                node, values = required(element, "id"), attributes(element)
                own = values.items() - defaults["node"].items()
                if element.find("graph") is None or node in linked:  # a mere group is no terminal
                    graph.nodes.append((node, values))
                elif any(gives_failures(heading) and not is_blank(value) for heading, value in own):
                    failing_groups.append(node)
                drawn = element.findtext("data/*/NodeLabel") or values.get("mainText")
                for label in filter(None, (drawn, values.get("name"), values.get("label"))):
                    graph.aliases.append((label.strip(), node))
                    graph.labels[node] = label.strip()
            elif element.tag == "edge":
                values = attributes(element)
                if stated := element.get("directed") or values.get("directed") or default:
                    values["directed"] = stated
                if (arrows := element.find("data/*/Arrows")) is not None:  # as yEd draws the link
                    heads = [arrows.get(end, "none") != "none" for end in ("source", "target")]
                    directed = stated.lower() in ("true", "directed", "1") if stated else graph.directed
                    graph.misdrawn += heads != [False, True] if directed else heads[0] != heads[1]
                graph.links.append((required(element, "source"), required(element, "target"), values))
            elif element.tag not in ("data", "desc"):
                raise error(element, f"{quoted(element.tag)} does not belong in a <graph>")
    if repeated:
        graph.warnings.append(f"{some(sorted(repeated))} has two values on one element; the last is used")
    if failing_groups:
        graph.warnings.append(
            f"the probabilities of the groups {some(failing_groups)} are ignored, as no link touches them; "
            "to make the nodes of a group fail as one, give them the same component"
        )
    return graph
