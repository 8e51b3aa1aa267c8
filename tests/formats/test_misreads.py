"""Files that invite a misreading give the value that was meant, or a warning that names the cause."""

import gzip
import json
import math
from pathlib import Path

import networkx as nx
import pytest

import optbound
from optbound.formats.common.names import look_alikes
from optbound.model.summary import summarise
from tests.formats.exact import close

FILES = Path(__file__).with_name("files")
AC = {"terminals": "a,c", "p": 0.9}
ALL = {"terminals": "all", "p": 0.9}


def load(names, **options):
    return optbound.load(*(FILES / name for name in names.split()), **options)


@pytest.mark.parametrize(
    ("names", "options", "expected"),
    [
        ("node-attribute-ignored.graphml", AC, 1 - 0.81 * 0.5),
        ("grid-load-as-p.graphml", AC, 0.19),
        ("yed-no-arrows.graphml", {"terminals": "A,C", "p": 0.9, "undirected": True}, 0.019),
        ("snap-directed.txt", {"terminals": "1,3", "p": 0.9, "undirected": True}, 0.19),
        ("konect-comments.txt", ALL, 0.0523),
        ("mtx-size-line.mtx", ALL, 0.0523),
        ("rustworkx.json", {"terminals": "s,t", "p": 0.99}, 0.084),
        ("pandas_float_ids.csv", {"terminals": "1,3"}, 0.084),
        ("nx_node_default.graphml", {"terminals": "s,t"}, 0.192),
        ("cuts-saphire.txt events.csv", {"complete": True}, 0.154),
        ("cuts-ranked.csv events-calc-prob.csv", {"complete": True}, 0.154),
        ("sites.csv nodes.csv", {"terminals": "Oslo,Stavanger"}, 1 - 0.999 * 0.9995 * 0.9),
        ("storm-weibull.dft", {}, -math.expm1(-1 / 8)),
        ("storm-lognormal.dft", {}, 0.5),
        ("erlang-phases.dft", {}, 1 - 2 / math.e),
    ],
)
def test_ordinary_files_have_their_values_and_no_warning(names, options, expected):
    model = load(names, **options)
    assert close(model, expected, time=1, within=1e-10) and not model.warnings


@pytest.mark.parametrize(
    ("name", "options", "expected", "words"),
    [
        ("oneway-attribute.graphml", AC, 1, "'c' cannot be reached from 'a'"),
        ("graphonline-isdirect.graphml", AC, 1, "--undirected"),
        ("attribute-pf.graphml", AC, 0.19, "'pf' is ignored"),
        ("yed-no-arrows.graphml", {"terminals": "A,C", "p": 0.9}, 0.19, "one-way"),
        ("label-shadowed-by-id.graphml", {"terminals": "1,2", "p": 0.9}, 0.01, "also the label"),
        ("igraph-names.gml", {"terminals": "1,2"}, 0.5, "also the label, name or id"),
        ("component-column.csv", {"terminals": "a,c"}, 0.1, "fail as one: 'cable'"),
        ("adjacency-list.txt", {"terminals": "a,d", "p": 0.9}, 0.19, "adjacency list"),
        ("count-line.txt", ALL, 0.042094, "line 1 may count the nodes and links, and is skipped"),
        ("snap-directed.txt", {"terminals": "1,3", "p": 0.9}, 0.19, "a comment says 'Directed'"),
        ("isolated-node.gml", ALL, 1, "'spare-site' cannot be reached"),
        ("repair_without_life.json", {"terminals": "s,t"}, 0.084, "'repair' is ignored"),
        ("group_with_p.graphml", {"terminals": "s,t"}, 0.084, "groups 'site' are ignored"),
        ("case.csv", {"terminals": "Oslo,Stavanger"}, 0.0230723, "'OSLO' and 'Oslo'"),
        ("prob0-and-lambda.dft", {}, -math.expm1(-0.5), "prob=0"),
        ("forgot-gate.toml", {}, 0.00159985, "'train-c'"),
    ],
)
def test_doubtful_files_get_a_warning(name, options, expected, words):
    model = load(name, **options)
    assert close(model, expected, time=1, within=1e-4) and words in " ".join(model.warnings)


def test_no_example_of_these_formats_gets_a_warning(instances):
    paths = [path for path in instances.iterdir() if path.suffix in (".toml", ".csv", ".graphml", ".dft")]
    assert {path.name: model.warnings for path in paths if (model := optbound.load(path)).warnings} == {}


@pytest.mark.parametrize(
    ("heading", "value", "expected", "warns"),
    [
        ("Link reliability", "0.8", 0.2, False),
        ("failure_probability", "0.2", 0.2, False),
        ("Availability", "99.5", 0.005, False),
        ("PFD", "0.2", 0.2, False),
        ("p", "nan", 0.1, False),
        ("Q (MVAr)", "0.2", 0.1, False),
        ("p_mw", "0.2", 0.1, False),
        ("length", "0.2", 0.1, False),
        ("weight", "7", 0.1, False),
        ("owner", "Telia", 0.1, False),
        ("weight", "0.2", 0.1, True),
        ("r", "0.8", 0.1, True),
        ("in_service", "True", 0.1, False),
        ("in_service", "False", 0.1, True),
        ("score", "7", 0.1, True),
        ("uptime", "99.5", 0.1, True),
        ("node reliability", "0.2", 0.1, True),
        ("MTTR", "4", 0.1, True),
        ("two way", "no", 0.1, True),
    ],
)
def test_tables_and_graphs_share_one_vocabulary(read, heading, value, expected, warns):
    graph, options = nx.Graph([("s", "t", {heading: value})]), {"terminals": "s,t", "p": 0.9}
    models = [
        read("m.csv", f"source,target,{heading}\ns,t,{value}\n", **options),
        read("m.graphml", "\n".join(nx.generate_graphml(graph)), **options),
        read("m.json", json.dumps(nx.node_link_data(graph, edges="links")), **options),
        optbound.from_networkx(graph, **options),
    ]
    assert all(close(model, expected) and model.warnings == models[0].warnings for model in models)
    assert [repr(heading) in warning for warning in models[0].warnings] == [True] * warns


def test_networkx_keeps_the_defaults_of_a_graphml_file_apart():
    assert close(optbound.from_networkx(nx.read_graphml(FILES / "nx_node_default.graphml"), "s,t"), 0.192)


def test_a_missing_component_is_not_a_name():
    graph = nx.path_graph(3)
    nx.set_edge_attributes(graph, math.nan, "component")
    assert close(optbound.from_networkx(graph, [0, 2], p=0.9), 0.19)


def test_the_number_of_a_connected_piece_is_no_component():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, 0, "component")
    assert "all nodes with the same component" in optbound.from_networkx(graph, "all", p=0.9).warnings[0]


def test_a_drawing_in_gml_may_lack_its_arrows_too(read):
    text = (
        'Creator "yFiles" graph [ directed 1 node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 graphics ['
    )
    assert "--undirected" in read("m.gml", text + ' fill "#000" ] ] ]', terminals="0,1", p=0.9).warnings[0]
    assert not read("m.gml", text + ' targetArrow "standard" ] ] ]', terminals="0,1", p=0.9).warnings


def test_a_street_held_as_two_arcs_is_not_doubled():
    graph = nx.MultiDiGraph([(0, 1, {"oneway": False}), (1, 0, {"oneway": False})])
    assert close(optbound.from_networkx(graph, [0, 1], p=0.9), 0.1)


@pytest.mark.parametrize(
    "pair",
    ["Oslo|OSLO", "St. John|St John", "pump-a|Pump_A", "2|2.0", "007|7", "Zürich|Zurich", "bus 1|bus1"],
)
def test_names_that_nearly_agree_are_noticed(pair):
    assert look_alikes(["x", *pair.split("|")], "nodes")


@pytest.mark.parametrize("pair", ["1-12|11-2", "(1, 11)|(11, 1)", "a|a'", "1|-1", "2|20", "1.5|15", "0|"])
def test_other_names_are_not(pair):
    assert not look_alikes(["X", *pair.split("|")], "nodes")


def test_undirected_overrides_every_way_to_state_a_direction(read, refused):
    arcs = {"components": {}, "system": {"kind": "network", "arcs": [["t", "s"]]}}
    texts = {
        "m.csv": "source,target,directed\nt,s,yes\n",
        "m.gml": "\n".join(nx.generate_gml(nx.DiGraph([("t", "s")]))),
        "m.json": json.dumps(arcs),
    }
    for name, text in texts.items():
        one_way, two_way = (read(name, text, terminals="s,t", p=0.9, undirected=u) for u in (None, True))
        assert close(one_way, 1) and "(1 one-way" in summarise(one_way).line
        assert close(two_way, 0.1) and not two_way.warnings and two_way.digest != one_way.digest
    assert "do not go together" in refused("m.csv", texts["m.csv"], directed=True, undirected=True)


def test_a_matrix_declares_its_nodes_and_its_direction(read, refused):
    text = "%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 2\n"
    model = read("m.mtx", text, terminals="2,1", p=0.9)
    assert close(model, 1) and len(model.system.nodes) == 3
    assert "2 entries are announced" in refused("m.mtx", text.replace("3 1", "3 2"), **ALL)
    assert "'->' is no node" in refused("m.txt", "a -> b\nb -> c\n", **ALL)
    assert "adjacency matrix" in refused("m.txt", "0 1 1 0\n1 0 0 1\n1 0 0 1\n0 1 1 0\n", **ALL)


def test_a_report_that_shows_only_some_cuts_is_partial(read):
    report = (FILES / "cuts-saphire.txt").read_text().replace("2 of 2", "2 of 1,204")
    model = read("cuts.txt", report, "events.csv", (FILES / "events.csv").read_text())
    assert model.system.unlisted == 1 and "only some" in model.warnings[0]


def test_many_top_events_are_no_slip():
    system = {"kind": "fault-tree", "gates": {f"sequence {n}": {"or": ["a"]} for n in range(9)}}
    assert not optbound.build({"components": {"a": {"q": 0.5}}, "system": system}).warnings


def test_a_gate_left_out_is_noticed_with_a_top_too(read):
    text = (FILES / "forgot-gate.toml").read_text().replace('"fault-tree"', '"fault-tree"\ntop = TOP')
    assert "does not use the gates 'train-c'" in read("m.toml", text.replace("TOP", '"no-flow"')).warnings[0]
    both = read("m.toml", text.replace("TOP", '["no-flow", "train-c"]'))
    assert both.system.roots == ("no-flow", "train-c") and not both.warnings


@pytest.mark.parametrize(
    ("name", "content", "format_name"),
    [
        ("m.net", '*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2\n', "Pajek"),
        ("m.gexf", "\n".join(nx.generate_gexf(nx.path_graph(2))), "GEXF"),
        ("m.xml", "\n".join(nx.generate_gexf(nx.path_graph(2))), "GEXF"),
        ("m.cyjs", json.dumps(nx.cytoscape_data(nx.path_graph(2))), "Cytoscape"),
        ("m.json", json.dumps(nx.adjacency_data(nx.path_graph(2))), "adjacency JSON"),
        ("m.json", '{"nodes": [{"data": {"id": "0", "type": "or"}}], "toplevel": "0"}', "Storm"),
        ("m.fta", "m.ped\nS NULL 0\n3\nM top 1\nO NULL 2\nB a 0\nB b 0\n", "OpenFTA"),
        ("m.gv", "digraph G {\n a -> b\n}\n", "Graphviz"),
        ("m.txt", "c a path\np edge 2 1\ne 1 2\n", "DIMACS"),
        ("m.inp", "[TITLE]\n[JUNCTIONS]\n", "EPANET"),
        ("m.xls", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0", "Office file"),
        ("m.zip", b"PK\x03\x04\0\0", "zip archive"),
        ("m.caf", b"\x01\x02\x03\0\0\0", "CAFTA"),
    ],
    ids=range(13),
)
def test_a_format_that_is_not_read_is_named(refused, name, content, format_name):
    assert format_name in refused(name, content, **ALL)


def test_any_model_may_be_compressed(read, refused, instances):
    for name in ("bridge.toml", "tank-fire.xml", "metro-ring.csv", "water-supply.graphml"):
        data = gzip.compress((instances / name).read_bytes())
        model, plain = read(f"{name}.gz", data), optbound.load(instances / name)
        assert (model.digest, model.name) == (plain.digest, plain.name)
    assert "damaged or cut off" in refused("m.gz", data[:-20])


def test_a_value_for_a_gate_of_a_cafta_tree_is_not_dropped_silently(tmp_path):
    text = "TOP + G A\nG * A B\nENDTREE\nIMPORT\n0.1 A\n0.2 B\n"
    for extra, warnings in (("", ()), ("1.0 G\n", ("the values given for the gates 'G' are ignored",))):
        (tmp_path / "tree.ftp").write_text(text + extra)
        assert optbound.load(tmp_path / "tree.ftp").warnings == warnings


@pytest.mark.parametrize(
    ("header", "cells", "q", "p"),
    [
        ("p,q", "1,1e-15", 1e-15, None),
        ("q,p", "1e-15,1", 1e-15, None),
        ("p,q", "0.9999999999999,1.4e-13", 1.4e-13, None),
        ("q,p", "1,1e-15", None, 1e-15),
    ],
)
def test_a_rounded_complement_does_not_hide_a_small_probability(read, header, cells, q, p):
    [link] = read("m.csv", f"source,target,{header}\na,b,{cells}\n", terminals="a,b").components
    assert (link.bounds.q_lo if q else link.bounds.p_lo) == (q or p)


def test_a_terminal_that_is_one_of_several_sources_and_can_fail_gets_a_warning(read):
    files = "l.csv", "source,target,p\na,c,1\nb,c,1\n", "n.csv", "node,p\na,0.5\n"
    assert (
        "need not be up while another source is: 'a'"
        in read(*files, sources="a,b", terminals="a,c").warnings[0]
    )
    assert not read(*files, sources="a,b", terminals="b,c").warnings
    assert not read(*files, sources="a", terminals="a,c").warnings


def test_a_column_that_negates_inputs_is_refused(read, refused):
    table = "gate,type,input,negated,q\ntop,AND,a,no,\ntop,AND,b,{},\na,basic,,,0.1\nb,basic,,,0.1\n"
    assert "the column 'negated' is not read" in refused("m.csv", table.format("yes"))
    assert read("m.csv", table.format("")).names == ("a", "b")


@pytest.mark.parametrize(
    ("heading", "plain", "marked"), [("negated", "no", "x"), ("state", "failed", "success")]
)
def test_a_list_whose_column_negates_a_member_is_refused(read, refused, heading, plain, marked):
    cuts, events = f"cut,event,{heading}\n1,a,{plain}\n1,b,", ("e.csv", "event,q\na,0.1\nb,0.2\n")
    assert "negated events need a fault tree" in refused("c.csv", cuts + marked, *events)
    assert read("c.csv", cuts + plain, *events).system.cuts == ((0, 1),)


@pytest.mark.parametrize(
    ("kind", "k", "cause"), [("2/3", 3, "cannot have k = 3"), ("KooN", 1, "write 3/3 for the first")]
)
def test_a_column_k_must_leave_no_doubt(read, refused, kind, k, cause):
    gates, events = "gate,type,k,inputs\nt,{},{},a b c\n", ("e.csv", "event,q\na,0.1\nb,0.2\nc,0.3\n")
    assert cause in refused("g.csv", gates.format(kind, k), *events)
    assert read("g.csv", gates.format(kind, 2), *events).system.graph.nodes[-1].least == 2


@pytest.mark.parametrize(
    ("headings", "cells", "warned"),
    [
        ("mtbf,mtbf unit,mttr,mttr unit", "2,years,4,h", ["mtbf unit", "mttr unit"]),
        ("failure rate,unit", "200,FIT", ["unit"]),
        ("failure rate,Rate units", "0.2,1/yr", ["Rate units"]),
        ("q,unit", "0.2,%", ["unit"]),
        ("q,unit", "0.2,2", []),
        ("q,unit", "0.2,A", []),
        ("q,length unit", "0.2,km", []),
    ],
)
def test_a_column_of_units_gets_a_warning(read, headings, cells, warned):
    model = read("m.csv", f"source,target,{headings}\na,b,{cells}\n", terminals="a,b")
    assert [text.split("'")[2] for text in model.warnings if "put a unit" in text] == warned
