"""What a model says of itself: its summary, meanings, labels and settings."""

import json
import pickle

import pytest

import optbound
from optbound.model.summary import meaning, summarise
from tests.formats.exact import close, occurs

LINKS = "source,target,p,directed\nOslo,Hamar,0.9,yes\nHamar,Bergen,,\nOslo,Bergen,,\nBergen,Voss,0.9,\n"
TREE = {"kind": "fault-tree", "gates": {"top": {"and": ["a", "b"]}}}


@pytest.mark.parametrize(
    ("options", "line", "subject"),
    [
        ({"terminals": "Oslo,Voss"}, "(1 one-way, 2 took --p), from Oslo to Voss", "from Oslo to Voss"),
        (
            {"terminals": "Oslo,Voss", "undirected": True},
            "(2 took --p), terminals Oslo and Voss",
            "Oslo and Voss",
        ),
        ({"terminals": "all", "undirected": True}, "(2 took --p), all nodes are terminals", "all 4 nodes"),
        (
            {"sources": "Oslo,Voss"},
            "(1 one-way, 2 took --p), from Oslo or Voss to Hamar and Bergen",
            "from Oslo or Voss to Hamar and Bergen",
        ),
    ],
)
def test_a_network_names_its_directions_defaults_and_terminals(read, options, line, subject):
    model = read("m.csv", LINKS, p=0.5, **options)
    assert (
        summarise(model).line == f"4 nodes, 4 links {line}" and summarise(model).counts["default_links"] == 2
    )
    assert meaning(model, "top") == ("disconnection", subject)


def test_sources_come_first_among_the_terminals(read, refused):
    network = read("m.csv", LINKS, p=0.5, sources=["Voss", "Oslo"], terminals="Oslo,Hamar").system
    assert ([network.nodes[n] for n in network.terminals], network.sources) == (["Voss", "Oslo", "Hamar"], 2)
    assert "the source 'Vos' is not a node" in refused("m.csv", LINKS, p=0.5, sources="Vos")
    assert "every terminal is a source" in refused("m.csv", LINKS, p=0.5, sources="Voss", terminals="Voss")


def test_any_source_may_feed_a_terminal(instances):
    model = optbound.load(instances / "water-supply.graphml")
    assert not occurs(model, {"Wells"}) and not occurs(model, {"Works"}) and occurs(model, {"Wells", "Works"})
    found = optbound.solve(model, gap=1e-12).to_dict()["results"][0]["unreliability"]
    assert close(model, found["lower"], within=1e-11) and close(model, found["upper"], within=1e-11)


def test_trees_and_lists_count_what_the_file_gave(instances):
    plant, cuts = (optbound.load(instances / name) for name in ("cooling-plant.toml", "feedwater-cuts.csv"))
    assert summarise(plant).line == "39 events, 19 gates, 2 common-cause groups"
    assert meaning(plant, "no-cooling") == ("failure", "Loss of emergency cooling")
    assert summarise(cuts).to_dict() == {"line": "10 events, 7 cuts", "counts": {"events": 10, "cuts": 7}}
    assert cuts.labels["tank"] == "Feed tank empty" and occurs(cuts, {"pump-a", "valve-b"})
    fire = optbound.load(instances / "tank-fire.xml")
    assert meaning(fire, fire.system.roots[0]).kind == "sequence"


def test_labels_are_no_part_of_the_digest():
    data = {"components": {name: {"q": 0.5} for name in "ab"}, "system": TREE}
    assert optbound.build(data).digest == optbound.build({**data, "labels": {"a": "Pump"}}).digest


def test_a_label_must_name_something():
    with pytest.raises(optbound.ModelError, match="nothing in the model is named 'tpo'"):
        optbound.build({"components": {n: {"q": 0.5} for n in "ab"}, "labels": {"tpo": "x"}, "system": TREE})


def test_a_parameter_can_be_replaced_without_the_file(read, tmp_path):
    data = {"parameters": {"x": 0.1}, "components": {"a": {"q": "x"}, "b": {"q": "x"}}, "system": TREE}
    models = optbound.build(data), read("m.json", json.dumps(data))
    (tmp_path / "m.json").unlink()
    for model in models:
        changed = pickle.loads(pickle.dumps(model)).reread({"x": 0.5})
        assert close(model, 0.01) and close(changed, 0.25) and changed.digest == model.digest


@pytest.mark.parametrize(
    ("name", "text", "options"),
    [
        ("m.json", json.dumps({"system": TREE}), {}),
        ("m.json", json.dumps({"components": {"a": {}, "b": {}}, "system": TREE}), {}),
        ("m.json", json.dumps({"system": {"kind": "cuts", "cuts": [["a", "b"]]}}), {}),
        ("m.dft", "toplevel top; top and a b;", {}),
        ("m.csv", "gate,type,inputs\ntop,AND,a b\n", {}),
        ("m.csv", "source,target,component\ns,t,a\ns,t,b\n", {"terminals": "s,t"}),
    ],
)
def test_cuts_need_no_probabilities(read, refused, name, text, options):
    assert refused(name, text, **options)
    model = read(name, text, probabilities=False, **options)
    assert model.missing == (0, 1) and "2 without a probability" in summarise(model).line
    assert occurs(model, {"a", "b"}) and not occurs(model, {"a"})


def test_the_events_of_a_group_lack_a_probability_if_its_members_do(read):
    group = {"model": "beta-factor", "members": ["a", "b"], "factors": [0.1]}
    data = {"components": {"a": {}, "b": {}}, "common_cause": {"g": group}, "system": TREE}
    model = read("m.json", json.dumps(data), probabilities=False)
    assert model.missing == (0, 1, 2)
    with pytest.raises(optbound.ModelError, match="needs probabilities"):
        optbound.cuts(model, cutoff=1e-3)
