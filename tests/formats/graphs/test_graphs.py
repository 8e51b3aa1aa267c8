import json
import math

import networkx as nx
import pytest

from optbound import ModelError, from_networkx, load
from tests.formats.exact import close

WRITERS = {
    "m.graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "m.gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "m.json": lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
    "unnamed": lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
}


def mixed(kind):
    """Two parallel links, a node that fails, and a way back whose two links share a duct."""
    graph = kind()
    graph.add_edge("Zürich", "007", p=0.9)
    graph.add_edge("Zürich", "007", q=1e-20)
    graph.add_edge("007", "t", weight=3)
    graph.add_edge("t", "NA", q=0.25, component="duct")
    graph.add_edge("NA", "Zürich", component="duct")
    graph.nodes["007"]["q"] = 0.2
    return graph


@pytest.mark.parametrize("name", [*WRITERS, None])
@pytest.mark.parametrize(("kind", "expected"), [(nx.MultiGraph, 0.6 * 0.25), (nx.MultiDiGraph, 0.6)])
def test_every_graph_format_gives_the_same_network(read, name, kind, expected):
    options = {"terminals": ["Zürich", "t"], "p": 0.5}
    model = (
        read(name, WRITERS[name](mixed(kind)), **options) if name else from_networkx(mixed(kind), **options)
    )
    assert close(model, expected) and len(model.names) == 5


def test_graphml_may_mix_directions_and_give_defaults_and_labels(read):
    text = """<graphml><key id="k" for="edge" attr.name="p"><default>0.9</default></key>
    <key id="l" for="node" attr.name="label"/><graph edgedefault="undirected">
    <node id="0"><data key="l">Oslo</data></node><node id="1"/>
    <edge source="0" target="1"/><edge source="0" target="1" directed="true"/></graph></graphml>"""
    assert close(read("m.xml", text, terminals="Oslo,1"), 0.01)
    assert close(read("m.xml", text, terminals="1,Oslo"), 0.1)


def test_gml_may_repeat_links_and_labels(read, refused):
    text = """Creator "x" graph [ node [ id 1 label "A" ] node [ id 2 label "A" ] node [ id 3 label "B" ]
    edge [ source 1 target 3 q 1e-3 ] edge [ source 1 target 3 q 0.5 ] ]"""
    assert close(read("m.gml", text, terminals="1,B"), 5e-4)
    assert close(read("m.gml", text, terminals="all"), 1)
    assert "2 nodes are labelled 'A'" in refused("m.gml", text, terminals="A,B")
    assert "cut off" in refused("m.gml", text[:-1], terminals="all")
    assert "the id of no node" in refused("m.gml", text.replace("target 3", "target 4"), terminals="all")


def test_the_digest_of_a_graph_is_that_of_the_first_release():
    assert from_networkx(mixed(nx.MultiGraph), "all", p=0.5).digest.startswith("91078f294456f3c408f2c60c")


def test_d3_links_count_nodes_from_zero(read):
    data = {"nodes": [{"name": "s"}, {"name": "t"}], "links": [{"source": 0, "target": 1, "p": 0.75}]}
    assert close(read("m.json", json.dumps(data), terminals="s,t"), 0.25)


def test_networkx_nodes_may_be_any_object_and_links_may_have_lives():
    graph = nx.grid_2d_graph(1, 3)
    graph.edges[(0, 0), (0, 1)]["life"] = {"law": "exponential", "rate": 0.5}
    model = from_networkx(graph, [(0, 0), (0, 2)], p=0.5)
    assert close(model, 1 - 0.5 * math.exp(-1), time=2)
    assert model.digest != from_networkx(graph, [(0, 0), (0, 2)], p=0.6).digest
    with pytest.raises(ModelError, match="two nodes have this name"):
        from_networkx(nx.Graph([(1, "1")]), "all", p=0.5)
    with pytest.raises(ModelError, match="the link from '0' to '1' has no probability"):
        from_networkx(nx.path_graph(2), "all")


@pytest.mark.parametrize("name", WRITERS)
def test_the_nodes_of_a_grid_can_be_named_in_one_text(read, name):
    assert close(read(name, WRITERS[name](nx.grid_2d_graph(1, 3)), terminals="(0,0),(0, 2)", p=0.5), 0.75)


def test_a_probability_that_a_law_overrides_is_pointed_out():
    graph = nx.Graph([("s", "t", {"life": {"law": "exponential", "rate": 1e-3}}), ("t", "u", {"p": 0.9})])
    assert not from_networkx(graph, terminals=["s", "u"]).warnings
    graph.edges["s", "t"]["availability"] = 0.9
    [warning] = from_networkx(graph, terminals=["s", "u"]).warnings
    assert warning == "'availability' is ignored on each link that has a life law"


@pytest.mark.parametrize(("second", "warned"), [("0.9", False), ("0.5", True)])
def test_two_values_for_one_graphml_key_are_pointed_out(second, warned, tmp_path):
    (path := tmp_path / "twice.graphml").write_text(
        '<graphml><key id="k" for="edge" attr.name="p"/><graph edgedefault="undirected">'
        '<node id="s"/><node id="t"/><edge source="s" target="t">'
        f'<data key="k">0.9</data><data key="k">{second}</data></edge></graph></graphml>'
    )
    warnings = load(path, terminals=["s", "t"]).warnings
    assert any("two values" in warning for warning in warnings) == warned
