import hashlib
import json
import math
import pickle
import random
import tomllib
from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest

import optbound
from optbound import ModelError, build
from optbound.formats.common.times import parse_times
from optbound.formats.instance.json_schema import json_schema
from optbound.structure.absorb import absorb
from tests.formats.exact import close, occurs, unreliability

ABC = {"a": {"q": 0.1}, "b": {"q": 0.2}, "c": {"p": 0.7}}
CUTS = {"kind": "cuts", "cuts": [["a", "b"], ["c"]]}


def model(system=CUTS, components=ABC, **keys):
    return build({"components": components, "system": system, **keys})


def tree(**gates):
    return {"kind": "fault-tree", "gates": gates}


def pairs(first, second, both):
    return {"kind": "events", "probabilities": [first, second], "joint": [[first, both], [both, second]]}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("bridge.toml", 0.02152),
        ("two-out-of-three.toml", 0.104),
        ("two-out-of-four.toml", 0.0272),
        ("consecutive-cuts.toml", 0.239023),
    ],
)
def test_examples_have_their_published_values(instances, name, expected):
    assert close(optbound.load(instances / name), expected)


@pytest.mark.parametrize(
    "system",
    [
        CUTS,
        {"kind": "cuts", "cuts": [["c", "a"], ["b", "a", "b"], ["c"], ["a", "b"]]},
        {"kind": "paths", "paths": [["a", "c"], ["b", "c"], ["a", "b", "c"]]},
        tree(top={"or": ["both", "c"]}, both={"and": ["a", "b"]}),
        tree(top={"not": {"and": [{"not": "c"}, {"not": {"at_least": 2, "of": ["a", "b"]}}]}}),
        {"kind": "blocks", "blocks": {"all": {"series": [{"parallel": ["a", "b"]}, "c"]}}},
        {"kind": "blocks", "blocks": {"all": {"at_least": 3, "of": ["a", "b", "c", "c"]}}},
        {"kind": "network", "edges": [[1, 2, "a"], [2, 1, "b"], [2, 3, "c"]], "terminals": "all"},
        {"kind": "network", "arcs": [[1, 2, "a"], [1, 2, "b"]], "nodes": {2: "c"}, "terminals": [1, 2]},
    ],
)
def test_every_kind_can_state_the_same_system(system):
    assert close(model(system), 1 - 0.98 * 0.7)


def test_arcs_are_one_way_and_edges_follow_the_directed_key():
    system = {
        "kind": "network",
        "edges": [["t", "s", "a"]],
        "arcs": [["t", "s", "b"]],
        "terminals": ["s", "t"],
    }
    assert close(model(system), 0.1)
    assert close(model({**system, "directed": True}), 1)


def test_a_tiny_p_and_a_range_survive():
    made = model(components={"a": {"p": 1e-300}, "b": {"p": [0.25, 0.5]}, "c": {"q": 0}})
    a, b, c = (component.down(None) for component in made.components)
    assert (a.p_lo, a.p_hi, b.q_lo, b.q_hi, c.q_hi, c.p_lo) == (1e-300, 1e-300, 0.5, 0.75, 0, 1)


def test_roots_are_the_unused_gates_and_any_gate_is_a_target():
    gates = tree(one={"or": ["inner", "c"]}, inner={"xor": ["a", "b"]}, two={"not": "inner"})
    assert model(gates).system.roots == ("one", "two")
    assert model({**gates, "top": "two"}).system.roots == ("two",)
    assert close(model(gates), 0.26, "inner")


@pytest.mark.parametrize(
    ("keys", "rest"), [({}, 0), ({"complete": False}, 1), ({"complete": False, "dropped": 1e-3}, 1e-3)]
)
def test_a_partial_list_keeps_a_bound_on_the_rest(keys, rest):
    assert model({**CUTS, **keys}).system.unlisted == rest


def test_groups_name_components_of_any_kind(instances):
    groups = {"room": {"dependence": "none", "members": ["c", "a"]}}
    network = {"kind": "network", "edges": [[1, 2, "a"], [2, 3, "b"], [1, 3, "c"]], "terminals": "all"}
    for system in (CUTS, network, tree(top={"or": ["a", "b", "c"]})):
        dependence = model(system, groups=groups).dependence
        assert (dependence.among([0, 2]), dependence.among([0, 1])) == ("none", "independent")


def test_groups_apply_to_multistate_components_too(instances):
    for path in instances.glob("*.toml"):
        data = tomllib.loads(path.read_text("utf-8"))
        if data["system"]["kind"] == "multistate" and data.get("dependence", "independent") == "independent":
            break
    members = list(data["components"])[:2]
    grouped = build({**data, "groups": {"g": {"dependence": "none", "members": members}}})
    assert grouped.dependence.among([grouped.names.index(name) for name in members]) == "none"


def test_python_containers_are_accepted_and_give_the_same_digest():
    loose = {"components": {1: {"q": np.float64(0.5)}}, "system": {"kind": "cuts", "cuts": ({np.int64(1)},)}}
    strict = {"system": {"cuts": [[1]], "kind": "cuts"}, "components": {"1": {"q": 0.5}}}
    assert build(loose).digest == build(strict).digest


def test_the_digest_is_the_documented_hash_of_data_and_options(read):
    canonical = '[{"components":{"a":{"q":0.5}},"system":{"cuts":[["a"]],"kind":"cuts"}},{}]'
    toml = '# note\n[system]\nkind = "cuts"\ncuts = [["a"]]\n[components]\na.q = 0.50'
    assert read("m.toml", toml).digest == hashlib.sha256(canonical.encode()).hexdigest()
    partial = read("m.toml", toml, dropped=0.1)
    assert partial.digest != read("m.toml", toml).digest
    again = optbound.load(*partial.sources, **json.loads(json.dumps(partial.load_options)))
    assert (again.digest, again.system.unlisted) == (partial.digest, 0.1)


def test_models_can_be_sent_to_other_processes(instances):
    fire = optbound.load(instances / "tank-fire.xml")
    copy = pickle.loads(pickle.dumps(fire))
    assert unreliability(copy, time=100) == unreliability(fire, time=100)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"dependance": "none"}, "unknown key 'dependance'; did you mean 'dependence'?"),
        ({"format": 2}, "reads format 1"),
        ({"components": {"a": {"q": 1.5}}}, "components.a.q: must be at most 1, not 1.5"),
        ({"components": {"a": {"q": math.nan}}}, "components.a.q: must be a finite number"),
        ({"components": {"a": {"q": True}}}, "components.a.q: must be a number"),
        ({"components": {"a": {"q": [0.3, 0.1]}}}, "smaller end first"),
        ({"components": {"a": {"q": 0.1, "p": 0.9}}}, "exactly one of"),
        ({"components": {"a": {"lif": {}}}}, "did you mean 'life'"),
        ({"components": {"a": {"life": {"law": "exponential", "rate": -1}}}}, "components.a.life.rate"),
        ({"components": {"a": 0.1}}, "components.a: must be a table"),
        ({"system": {"kind": "cut"}}, "did you mean 'cuts'"),
        ({"system": {"cuts": []}}, "system: the key 'kind' is missing"),
        ({"system": {"kind": "cuts", "cuts": [["a"], ["x"]]}}, "system.cuts[1]: 'x' is not among"),
        ({"system": {**CUTS, "complete": True, "dropped": 0.1}}, "cannot have dropped"),
        ({"system": tree(g={"or": ["h"]}, h={"or": ["a", "g"]})}, "cycle: 'g' -> 'h' -> 'g'"),
        ({"system": tree(g={"or": ["a", "aa"]})}, "system.gates.g: 'aa' is not defined; did you mean 'a'"),
        ({"system": tree(a={"or": ["b"]})}, "also the name of a component"),
        ({"system": tree(g={"at_least": 3, "of": ["a", "b"]})}, "at_least must be from 1 to 2"),
        ({"system": tree(g={"or": ["a"], "and": ["b"]})}, "exactly one of"),
        ({"system": {"kind": "network", "edges": [[1, 2]], "terminals": "all"}}, "'1' to '2' has no prob"),
        ({"time": "5:1:1"}, "time: the time range"),
        ({"time": [1, -1]}, "time[1]: must be at least 0"),
        ({"groups": {"g": {"dependence": "none", "members": ["x"]}}}, "groups.g: 'x' is not among"),
        ({"groups": {g: {"dependence": "none", "members": [g, "c"]} for g in "ab"}}, "already in the group"),
        ({"components": {}, "system": pairs(0.1, 0.2, 0.15)}, "joint[0][1]: 0.15 is impossible"),
        ({"components": {}, "system": pairs(0.9, 0.8, 0.6)}, "P_i + P_j − 1, 0.7"),
        ({"components": {}, "system": pairs(0.1, 0.2, 0.01), "dependence": "associated"}, "P_i P_j, 0.02"),
        (
            {"components": {}, "system": {**pairs(0.1, 0.2, 0), "joint": [[0.1, 0], [0.1, 0.2]]}},
            "joint[1][0]",
        ),
        ({"components": {}, "system": {**pairs(0.1, 0.2, 0), "joint": [[0, 0], [0, 0]]}}, "probabilities[0]"),
        ({"components": {}, "system": pairs(0.1, 0.2, 0.02), "dependence": "independent"}, "events model"),
    ],
)
def test_bad_data_is_refused_with_its_place_and_cause(keys, message):
    with pytest.raises(ModelError) as caught:
        model(**keys)
    assert message in str(caught.value)


def test_events_that_miss_a_limit_only_by_rounding_are_admitted():
    assert Fraction(0.01) < Fraction(0.1) ** 2 and Fraction(0.7) < Fraction(0.9) + Fraction(0.8) - 1
    assert model(pairs(0.1, 0.1, 0.01), {}, dependence="associated").system.joint[0][1] == 0.01
    assert model(pairs(0.9, 0.8, 0.7), {}).dependence.assumption == "none"


def test_files_give_their_name_and_line(refused):
    assert "m.toml: not valid TOML" in refused("m.toml", "a = 1\nb = ")
    assert "m.json: line 2" in refused("m.json", '{\n"a": }')
    assert "'a' is given twice" in refused("m.json", '{"components": {"a": {"q": 0}, "a": {"q": 1}}}')


def test_options_that_do_not_apply_are_not_dropped_silently(instances):
    assert "--p was ignored" in optbound.load(instances / "bridge.toml", p=0.9).warnings[0]
    for name in ("cooling-plant.toml", "tank-fire.xml"):
        with pytest.raises(ModelError, match="only to lists"):
            optbound.load(instances / name, complete=False)


def test_time_ranges_step_in_decimal():
    assert parse_times("0:0.3:0.1") == [0, 0.1, 0.2, 0.3]
    assert parse_times("10:25:10") == [10, 20]
    assert parse_times("inf") == [math.inf]
    assert model(time="1:3:1").times == (1, 2, 3)


@pytest.mark.parametrize("text", ["", "-1", "nan", "1:2", "0:1:0", "0:inf:1", "0:1e300:1e-300", "soon"])
def test_bad_times_are_refused(text):
    with pytest.raises(ModelError, match="time"):
        parse_times(text)


@pytest.mark.parametrize(("universe", "count"), [(6, 12), (14, 900), (400, 900)])
def test_absorb_keeps_exactly_the_minimal_sets_in_order(universe, count):
    rng = random.Random(universe)
    for _ in range(4):
        family = [rng.choices(range(universe), k=rng.randint(2, 8)) for _ in range(count)]
        if universe == 14:  # every element is common, which takes the path of the bit masks
            family = [rng.sample(range(universe), rng.randint(4, 8)) for _ in range(count)]
        sets = list(dict.fromkeys(map(frozenset, family)))
        assert absorb(family) == tuple(tuple(sorted(s)) for s in sets if not any(t < s for t in sets))


def test_the_cooling_plant_has_no_single_point_of_failure(instances):
    plant = optbound.load(instances / "cooling-plant.toml")
    assert not plant.warnings
    assert not any(occurs(plant, {name}) for name in plant.names)
    assert {"pumps[all]", "turbine"} in [
        set(two) for two in combinations(plant.names, 2) if occurs(plant, two)
    ]


def test_the_published_json_schema_is_current(instances):
    published = json.loads((instances.parent / "docs" / "instance.schema.json").read_text())
    assert published == json_schema(), (
        "run: python -m optbound.formats.instance.json_schema > docs/instance.schema.json"
    )


def test_many_plain_components_are_read_as_a_few_are():
    components = {f"c{i}": {"pq"[i % 2]: (i + 1) / 256} for i in range(200)}
    system = {"kind": "cuts", "cuts": [[name] for name in components]}
    found = model(system, components)
    assert found.names == tuple(components)
    expected = [(i + 1 if i % 2 else 255 - i) / 256 for i in range(200)]
    assert [part.down(None)[:2] for part in found.components] == [(q, q) for q in expected]
    for wrong, cause in (({"c7": {"q": 1.5}}, "c7.q"), ({"\ud800": {"q": 0.5}}, "surrogate")):
        with pytest.raises(ModelError, match=cause):
            model(system, components | wrong)


@pytest.mark.parametrize("key", ["p", "q"])
def test_an_uncertain_probability_encloses_its_exact_mean(key):
    uncertain = {key: {"distribution": "beta", "alpha": 1e12, "beta": 1}}
    [result] = optbound.solve(model({"kind": "cuts", "cuts": [["a"]]}, {"a": uncertain})).results
    small = result.unreliability if key == "p" else result.reliability
    assert small.lower <= Fraction(1, 10**12 + 1) <= small.upper < small.lower * (1 + 1e-9)
