"""The examples of Shinmori, Ohi and Nishida. shinmori.csv has their tables, recomputed and extended."""

import csv
import itertools
import math
import tomllib
from pathlib import Path

import pytest

import optbound
from optbound.bounds.multistate.vectors import coincides, vectors
from optbound.bounds.registry import methods_for
from optbound.model.multistate import members
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget
from optbound.structure.multistate import is_associated, unfold

ROWS = list(csv.DictReader((Path(__file__).parent / "shinmori.csv").read_text().splitlines()))
BY_NAME = methods_for("multistate")


def example(instances, name, law=None):
    data = tomllib.loads((instances / f"shinmori-{name}.toml").read_text())
    for component in data["components"].values() if law else ():
        component["probabilities"] = law
    return data


def listed(system, atom, side, leaves=()):
    return vectors(unfold(system, atom, leaves), side, Budget())


def product_formula(system, atom, side, leaves=()):
    """The paper's bound on the complement of an atom, with the modules in `leaves` bounded the same way."""
    if atom[0] < len(system.laws):
        return 1 - sum(system.laws[atom[0]][state] for state in members(atom[1]))
    terms = [
        [product_formula(system, inner, side) for inner in term]
        for term in listed(system, atom, side, leaves)
    ]
    if side == "cuts":
        return math.prod(1 - math.prod(1 - p for p in term) for term in terms)
    return 1 - math.prod(1 - math.prod(term) for term in terms)


def reliability(bounds):
    return bounds.p_lo, bounds.p_hi


@pytest.mark.parametrize("row", ROWS, ids=lambda row: " ".join(list(row.values())[:5]))
def test_tables(instances, row):
    model = optbound.build(example(instances, row["example"], [float(row[f"p{s}"]) for s in range(3)]))
    (question,) = pose(model, [row["level"]])
    system, modular, modules = model.system, BY_NAME["modular"], (4, 5)

    def expected(*columns):
        return pytest.approx(tuple(float(row[column]) for column in columns), rel=1e-9)

    *_, flat = BY_NAME["esary-proschan"].search(question, Budget(), None)
    first, *_, exact = filter(None, modular.search(question, Budget(), None))
    mixed = {"modules": first.choice["modules"][:1] + exact.choice["modules"][1:]}
    assert reliability(exact.bounds) == expected("R", "R")
    assert reliability(flat.bounds) == expected("G", "I")
    assert reliability(first.bounds) == expected("F_monotonised", "H_monotonised")
    assert reliability(modular.evaluate(question, mixed)) == expected("F_exact_modules", "H_exact_modules")
    plain = (product_formula(system, question.failure, side, modules) for side in ("cuts", "paths"))
    assert tuple(plain) == expected("F", "H")
    double = 1.0
    for outer in listed(system, question.failure, "cuts", modules):
        for inner in itertools.product(*(listed(system, atom, "cuts") for atom in outer)):
            double *= 1 - math.prod(1 - product_formula(system, a, "cuts") for term in inner for a in term)
    assert (double,) == expected("G_double_product")


@pytest.mark.parametrize(("name", "mc"), [("4-1", True), ("4-2", False)])
def test_maximal_coincidence_decides_whether_flattening_is_tried(instances, name, mc):
    question = pose(optbound.build(example(instances, name)))[0]
    findings = list(filter(None, BY_NAME["modular"].search(question, Budget(), None)))
    assert [(node["mc"], node["dual_mc"]) for node in findings[0].choice["modules"][1:]] == [(mc, True)] * 2
    assert any(len(finding.choice["modules"]) == 1 for finding in findings) != mc


def test_mc_without_its_dual_leaves_h_above_i(instances):
    data = example(instances, "4-1", [0.25, 0.5, 0.25])
    data["system"]["cut_vectors"] = {"1": [[0, 0]], "2": [[0, 1], [2, 0]]}
    data["system"]["modules"]["chi1"]["cut_vectors"] = {"1": [[1, 0]], "2": [[1, 2], [2, 0]]}
    data["system"]["modules"]["chi2"]["cut_vectors"] = {"1": [[1, 0]], "2": [[2, 0]]}
    (question,) = pose(optbound.build(data), ["2"])
    system = question.system
    assert all(coincides(system, module, (), "cuts", Budget()) for module in (4, 5))
    assert not all(coincides(system, module, (), "paths", Budget()) for module in (4, 5))
    assert product_formula(system, question.failure, "paths", (4, 5)) == pytest.approx(0.9150390625)
    assert product_formula(system, question.failure, "paths") == pytest.approx(0.8095703125)


@pytest.mark.parametrize(
    ("level", "cuts", "lower", "exact", "upper"),
    [
        ("a", "ad bb bc ca", 0.465696, 0.48, 0.606016),
        ("b", "ad ca", 0.63, 0.63, 0.7042),
        ("c", "ad bb bc da", 0.598752, 0.66, 0.732736),
    ],
)
def test_partial_order(instances, level, cuts, lower, exact, upper):
    model = optbound.load(instances / "shinmori-poset.toml")
    (question,) = pose(model, [level])
    system, order = model.system, model.system.orders[0]
    corners = [dict(term) for term in listed(system, question.failure, "cuts")]
    named = ("".join(order.names[order.maximal(c.get(v, 15))[0]] for v in (0, 1)) for c in corners)
    assert sorted(named) == cuts.split()
    assert product_formula(system, question.failure, "cuts") == pytest.approx(lower)
    assert product_formula(system, question.failure, "paths") == pytest.approx(upper)
    (result,) = optbound.solve(model, targets=[level]).to_dict()["results"]
    assert list(result["reliability"].values()) == pytest.approx([exact, exact])
    refused = {row["name"] for row in result["methods"] if "partial order" in row.get("reason", "")}
    assert refused == {"max-min", "esary-proschan", "pairing", "blocks", "modular"}


def test_the_same_law_breaks_the_product_formula(instances):
    data = example(instances, "poset")
    data["system"] = {"kind": "multistate", "states": 2, "path_vectors": {"1": [{"x1": "a"}]}}
    (question,) = pose(optbound.build(data))
    assert product_formula(question.system, question.failure, "cuts") == pytest.approx(
        0.42
    )  # above the true 0.4
    assert not is_associated(question.system.orders[0], question.system.laws[0])


def test_an_associated_law_on_the_partial_order_gets_the_product_bounds(instances):
    for question in pose(optbound.build(example(instances, "poset", [0.5, 0.2, 0.1, 0.2]))):
        *_, finding = BY_NAME["esary-proschan"].search(question, Budget(), None)
        formulas = [product_formula(question.system, question.failure, side) for side in ("cuts", "paths")]
        assert reliability(finding.bounds) == pytest.approx(formulas)
