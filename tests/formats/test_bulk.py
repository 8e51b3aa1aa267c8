"""The short cuts for long files give what the plain way gives."""

import json
import random
import tomllib

import pytest

import optbound
from optbound.formats.common import data, limits
from optbound.formats.tables import sets
from optbound.model.gates import GateBuilder
from optbound.numerics.interval import Bounds

RNG = random.Random(0)
CUTS = [[f"e{RNG.randrange(300)}" for _ in range(RNG.randint(2, 5))] for _ in range(400)]
EVENTS = "event,q\n" + "".join(f"e{i},0.1\n" for i in range(300))
COMPONENTS = "[components]\n" + "".join(f"e{i} = {{ q = 0.1 }}\n" for i in range(300))


@pytest.mark.parametrize(("heading", "make"), [("p", Bounds.from_p), ("q", Bounds.from_q)])
def test_a_long_column_is_rounded_like_a_single_number(read, refused, heading, make):
    rng = random.Random(1)
    numbers = [0.0, 1.0, 5e-324, 1e-20, *(rng.random() ** rng.choice([1, 30]) for _ in range(200))]
    text = f"source,target,{heading}\n" + "".join(f"{i},{i + 1},{x}\n" for i, x in enumerate(numbers))
    for last in ("", "0,2,50%"):  # the percentage rules out the short cut
        model = read("m.csv", text + last, terminals="all")
        assert [part.bounds for part in model.components[:204]] == [make(x, x) for x in numbers]
    assert "line 206: a probability must be" in refused("m.csv", text + "0,2,1.5", terminals="all")


@pytest.mark.parametrize("mark", [" ", ",", "*", " * ", " AND "])
def test_a_long_list_is_the_same_in_every_form(read, monkeypatch, mark):
    monkeypatch.setattr(data, "_LONG", 100)
    toml = f'{COMPONENTS}[system]\nkind = "cuts"\ncuts = {json.dumps(CUTS, indent=1)[:-1]},]'
    assert data._with_long_list(toml) == tomllib.loads(toml)
    minimal = {cut for cut in map(frozenset, CUTS) if not any(set(other) < cut for other in CUTS)}
    for model in (read("m.toml", toml), read("c.txt", "\n".join(map(mark.join, CUTS)), "e.csv", EVENTS)):
        assert {frozenset(model.names[i] for i in cut) for cut in model.system.cuts} == minimal


def test_a_list_inside_a_text_is_left_alone():
    assert data._with_long_list('name = """\ncuts = [["a"]]\n"""\n[system]\ncuts = [["b"]]') is None


@pytest.mark.parametrize("sets", [[["a"]], [["a", "b"]], [["a"], ["b"]], [["a", "b"], ["c"], ["b", "d"]]])
def test_the_gates_of_a_list_are_made_on_first_use(sets):
    components = {name: {"q": 0.5} for name in "abcd"}
    system = optbound.build({"components": components, "system": {"kind": "cuts", "cuts": sets}}).system
    assert "nodes" not in vars(system.graph)
    builder = GateBuilder()
    top = builder.any([builder.all(map(builder.component, cut)) for cut in system.cuts])
    assert (system.literals["top"], system.graph.nodes) == (top, builder.graph().nodes)


def test_too_many_sets_are_refused_before_they_are_read(read, refused, monkeypatch):
    monkeypatch.setattr(limits, "SETS", 30_000)
    lines = "e1 e2\n" * 30_000
    assert len(read("c.txt", "# a comment\n\n" + lines, "e.csv", EVENTS).system.cuts) == 1
    assert sets.TOO_MANY in refused("c.txt", lines + "unknown", "e.csv", EVENTS)
    assert "30,000 sets at most" in refused("m.toml", "[system]\ncuts = [" + '["a"],' * 30_001 + "unclosed")
    assert "30,000 sets at most" in refused("m.json", '{"system": {"paths": [' + '["a"],' * 30_001)


def test_a_compressed_file_counts_with_its_unpacked_size(refused, monkeypatch):
    import gzip

    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    assert "1 MB at most" in refused("m.csv.gz", gzip.compress(b"a,b\n" * 2**19))
