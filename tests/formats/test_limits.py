import json

import pytest

import optbound
from optbound.formats.common import limits
from tests.formats.exact import close
from tests.formats.open_psa.mef import document, events, formula, gate, parameter, tag

DEEP = 5_000  # several times what Python can recurse


def test_chains_of_gates_and_parameters_need_no_recursion(read):
    gates = {f"g{i}": {"not": f"g{i + 1}" if i + 1 < DEEP else "a"} for i in range(DEEP)}
    data = {"components": {"a": {"q": 0.25}}, "system": {"kind": "fault-tree", "gates": gates}}
    assert close(read("m.json", json.dumps(data)), 0.25)
    chain = [gate(name, ("not", body["not"])) for name, body in gates.items()]
    chain += [parameter(f"p{i}", ("abs", f"p{i + 1}" if i + 1 < DEEP else "t")) for i in range(DEEP)]
    assert close(read("m.xml", document(*chain, events(a="p0"))), 0.25, time=0.25)


def test_xml_may_nest_formulas_and_expressions_to_any_depth(read):
    top = gate("top", "<not>" * DEEP + formula("a") + "</not>" * DEEP)
    a = events(a="<neg>" * DEEP + tag("float", value=0.25) + "</neg>" * DEEP)
    assert close(read("m.xml", document(top, a)), 0.25)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.json", "[" * 100_000),
        ("m.json", '{"a": ' * 300 + "1" + "}" * 300),
        ("m.toml", "a = " + "[" * 100_000),
        ("m.toml", "a." * 100_000 + "a = 1"),
        ("m.gml", "graph [ " * DEEP),
        ("m.xml", document('<define-component name="c">' * DEEP + "</define-component>" * DEEP)),
    ],
    ids=range(6),
)
def test_other_deep_nesting_is_refused(refused, name, text):
    assert "nested more than 200 deep" in refused(name, text)


@pytest.mark.parametrize("root", ["opsa-mef", "graphml"])
@pytest.mark.parametrize("entity", ['"text"', 'SYSTEM "other.xml"'])
def test_entities_are_not_expanded(refused, root, entity):
    assert "not expanded" in refused("m.xml", f"<!DOCTYPE {root} [<!ENTITY e {entity}>]><{root}>&e;</{root}>")


def test_includes_stay_under_the_folder_of_the_model(refused, tmp_path):
    outside = tmp_path / "outside.xml"
    outside.write_text(document(events(a=0.1)))
    (tmp_path / "in").mkdir()
    (tmp_path / "in/link.xml").symlink_to(outside)
    for href in ("../outside.xml", outside, outside.as_uri(), "link.xml", "%2e%2e/outside.xml"):
        text = document(gate("g", "a"), tag("include", href=href))
        assert "only files under the model's folder" in refused("in/m.xml", text)
    assert "includes itself" in refused("m.xml", document(tag("include", href="m.xml")))


def test_includes_cannot_multiply(refused, tmp_path):
    for level in range(30):
        (tmp_path / f"{level}.xml").write_text(document(*[tag("include", file=f"{level + 1}.xml")] * 2))
    (tmp_path / "30.xml").write_text(document())
    assert "includes" in refused("m.xml", document(tag("include", file="0.xml")))


def test_rules_cannot_multiply(refused, monkeypatch):
    monkeypatch.setattr(limits, "EVENT_TREE_STEPS", 2_000)
    rules = [tag("define-rule", *[tag("rule", name=f"r{i + 1}")] * 2, name=f"r{i}") for i in range(40)]
    start = tag("initial-state", tag("rule", name="r0"), tag("sequence", name="S"))
    tree = tag("define-event-tree", tag("define-sequence", name="S"), start, name="T")
    assert "more than 2,000 steps" in refused("m.xml", document(tree, *rules, tag("define-rule", name="r40")))


def test_numbers_cannot_grow_without_end(read, refused):
    def squared(start):
        steps = [parameter(f"p{i + 1}", ("mul", f"p{i}", f"p{i}")) for i in range(100)]
        return document(gate("g", "a"), events(a="p100"), parameter("p0", start), *steps)

    assert read("m.xml", squared(0.9)).components[0].down(None)[:2] == (0, 5e-324)
    assert "too large" in refused("m.xml", squared(1.1))


def test_huge_votes_and_files_are_refused(refused, tmp_path):
    assert "too large a vote" in refused("m.dft", f"toplevel T; a prob=0.1; T vot5000 {'a ' * 10_000};")
    with (tmp_path / "big.xml").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(optbound.ModelError, match="256 MB at most"):
        optbound.load(tmp_path / "big.xml")


def test_names_are_kept_but_messages_escape_them(read, refused):
    text = "source,target\n\x1b[2J,b\n"
    assert read("m.csv", text, terminals="all", p=0.5).system.nodes[0] == "\x1b[2J"
    assert refused("m\x1b.csv", text, terminals="all").isprintable()


def test_an_exploding_event_tree_is_refused_before_it_is_unfolded(refused):
    def branch(i):
        paths = (tag("path", tag("branch", name=f"b{i + 1}"), state=state) for state in "ab")
        return tag("define-branch", tag("fork", *paths, functional_event="F"), name=f"b{i}")

    # Unfolding would stop at the undefined gate.
    start = tag("initial-state", tag("collect-formula", tag("gate", name="g")), tag("branch", name="b0"))
    last = tag("define-branch", tag("sequence", name="S"), name="b40")
    columns = tag("define-functional-event", name="F"), tag("define-sequence", name="S")
    tree = tag("define-event-tree", *columns, *map(branch, range(40)), last, start, name="T")
    assert "more than 1,000,000 steps" in refused("m.xml", document(tree))
