"""What the multistate reader accepts, and how it words what it refuses."""

import json

import pytest

import optbound

THREE = {"probabilities": [0.2, 0.3, 0.5]}
DIAMOND = [["d", "b", "a"], ["d", "c", "a"]]
TABLE = [[x, y, min(x, y)] for x in range(3) for y in range(3)]
BOTH = {"states": 3, "inputs": ["x", "y"]}


def data(system, x=THREE):
    return {"components": {"x": x, "y": THREE}, "system": {"kind": "multistate", **system}}


@pytest.mark.parametrize(
    "system",
    [
        {"series": ["x", "y"]},
        {"paths": [["x", "y"]]},
        {"cuts": [["x"], ["y"]]},
        {"at_least": 2, "of": ["x", "y"]},
        BOTH | {"table": TABLE},
        BOTH | {"path_vectors": {"1": [[1, 1], [2, 1]], "2": [[2, 2]]}},
        {"states": 3, "cut_vectors": {"1": [{"x": 0}, {"y": 0}], "2": [{"x": 1}, {"y": 1}]}},
        {"series": ["m", "y"], "modules": {"m": {"parallel": ["x"]}}},
    ],
)
def test_every_form_gives_the_same_series_system(system):
    results = optbound.solve(optbound.build(data(system))).to_dict()["results"]
    ends = {result["target"]: list(result["reliability"].values()) for result in results}
    assert ends == {"1": pytest.approx([0.64] * 2), "2": pytest.approx([0.25] * 2)}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            data({"series": ["x"]}, {"probabilities": [0.5, 0.4]}),
            "components.x: the probabilities of the states sum to 0.9",
        ),
        (
            data({"series": ["x"]}, THREE | {"states": 2}),
            "components.x: there are 2 states but 3 probabilities",
        ),
        (data({"series": ["x"]}, THREE | {"states": ["a", "b", "a"]}), "'a' is given twice"),
        (
            data({"series": ["x"]}, THREE | {"order": [[0, 1, 2], [2, 0]]}),
            "components.x: order: there is a cycle: '0' ->",
        ),
        (data({"series": ["x"]}, THREE | {"order": [[0, 1], [0, 2]]}), "'x' are only partly ordered"),
        (data({"series": ["x", "y"]}, THREE | {"states": ["a", "b", "c"]}), "have different states"),
        (data({"series": ["x", "yy"]}), "'yy' is not among the components or modules; did you mean 'y'"),
        (data({"series": ["x"], "parallel": ["y"]}), "give exactly one of"),
        (data({"series": ["x"], "states": 2}), "the states are those of the inputs"),
        (
            data({"series": ["m"], "modules": {"m": {"series": ["n"]}, "n": {"series": ["m"]}}}),
            "system.modules: there is a cycle",
        ),
        (
            data({"series": ["x"], "modules": {"x": {"series": ["y"]}}}),
            "system.modules.x: a component has the same name",
        ),
        (
            data(BOTH | {"table": [*TABLE[:-1], [2, 2, 0]]}),
            "not monotone: (x = 1, y = 2) gives '1', but the better (x = 2, y = 2) gives '0'",
        ),
        (data(BOTH | {"table": TABLE[1:]}), "there is no row for (x = 0, y = 0)"),
        (data(BOTH | {"table": TABLE + TABLE[:1]}), "table[9]: (x = 0, y = 0) is given twice"),
        (
            data(BOTH | {"path_vectors": {"1": [[1, 1]], "2": [[2, 0]]}}),
            "path_vectors.2[0]: the structure is not monotone: (x = 2, y = 0)",
        ),
        (
            data(BOTH | {"cut_vectors": {"1": [[2, 0]], "2": [[1, 1]]}}),
            "cut_vectors.1[0]: the structure is not monotone: (x = 2, y = 0)",
        ),
        (data(BOTH | {"cut_vectors": {"1": [[0, 0]]}}), "the level '2' is missing"),
        (data(BOTH | {"cut_vectors": {"0": [[0, 0]]}}), "'0' is the worst state"),
        (data(BOTH | {"cut_vectors": {"1": [[0, 3]]}}), "cut_vectors.1[0]: 'y' has no state '3'"),
        (data(BOTH | {"cut_vectors": {"1": [[0]]}}), "there are 2 inputs, but this gives the states of 1"),
        (data({"states": 2, "cut_vectors": {"1": [[0, 0]]}}), "the key 'inputs' is missing"),
        (data({"cut_vectors": {"1": [{"x": 0}]}}), "the key 'states' is missing"),
        (
            data({"order": DIAMOND, "path_vectors": {"a": [], "b": [{"x": 1}], "c": [{"y": 1}]}}),
            "(x = 1, y = 1) has no state",
        ),
    ],
)
def test_bad_input_exits_2_and_names_the_offender(cli, tmp_path, content, message):
    path = tmp_path / "model.json"
    path.write_text(json.dumps(content))
    status, _, error = cli("solve", path)
    assert status == 2
    assert message in " ".join(error.split())


def test_unused_parts_are_warned_about():
    solution = optbound.solve(optbound.build(data({"series": ["x"], "modules": {"m": {"series": ["x"]}}})))
    assert solution.to_dict()["warnings"] == ["the system does not use 'y', 'm'"]
