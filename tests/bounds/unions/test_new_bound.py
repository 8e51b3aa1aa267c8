"""A new bound on a union is one file, boole.py, and one line, which registers it."""

import random

import pytest

import optbound
from optbound.bounds import registry
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget
from tests.bounds.unions.boole import Boole
from tests.bounds.unions.helpers import cut_model, event_model, random_cuts


@pytest.fixture(autouse=True)
def boole():
    registry.register(method := Boole())
    yield
    registry.unregister(method)


def checked(model, method, **keywords):
    """The results of one method, once `verify` has accepted them."""
    saved = optbound.solve(model, methods=[method], time_limit=600, **keywords).to_dict()
    assert optbound.verify(saved, model)
    return saved["results"]


@pytest.mark.parametrize("file", ["bridge.toml", "bridge-network.toml", "shinmori-4-1.toml"])
def test_on_gate_graphs_networks_and_multistate_systems(file, instances):
    model = optbound.load(instances / file)
    results = checked(model, "boole")
    assert min(found["unreliability"]["upper"] for found in results) < 1
    for found, exact in zip(results, checked(model, "diagram", gap=0), strict=True):
        assert found["chosen"]["upper"] == "boole"
        assert found["unreliability"]["lower"] <= exact["unreliability"]["lower"]
        assert exact["unreliability"]["upper"] <= found["unreliability"]["upper"]


def test_the_sum_over_cuts_and_over_events():
    for model in (cut_model([[1, 2], [2, 3]], [0.5, 0.25, 0.125]), event_model([0.125, 0.03125])):
        assert checked(model, "boole")[0]["unreliability"]["upper"] == pytest.approx(0.15625, rel=1e-13)


def test_inside_modular(monkeypatch):
    """`modular` weighs it among its options, and takes a plan that names it."""
    sums, own = [], Boole.bound_union
    monkeypatch.setattr(Boole, "bound_union", lambda *given: sums.append(own(*given)) or sums[-1])
    question = pose(cut_model(random_cuts(random.Random(0), 40, 24), 0.125))[0]
    expected = pytest.approx(sum(0.125 ** len(cut) for cut in question.system.cuts))
    modular = registry.methods_for("gates")["modular"]
    plan, *_ = (found.choice for found in modular.search(question, Budget(), "search") if found)
    assert expected in [found.q_hi for found in sums]
    plan["modules"][0]["upper"] = {"method": "boole", "choice": {"cuts": {}}}
    assert modular.evaluate(question, plan).q_hi == expected
