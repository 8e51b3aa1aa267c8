"""The property test for gate graphs: no method, under any dependence, may miss the exact answer."""

import random

import pytest

import optbound
from optbound.bounds.registry import methods_for
from tests.oracle import SETTINGS, check_method, random_case, result_holds

NEED_LAWS = {"markov", "monotone", "ifra", "two-hazards"}  # their property tests are in tests/time
METHODS = {name: method for name, method in methods_for("gates").items() if name not in NEED_LAWS}


@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("name", METHODS)
def test_method_holds_the_truth(name, setting):
    rng = random.Random(f"{name} {setting}")
    answered = 0
    for _ in range(60):
        case = random_case(rng, setting)
        answered += bool(check_method(METHODS[name], case.question, case.truth))
    assert answered >= 20 or setting != "independent"


@pytest.mark.parametrize("setting", SETTINGS)
def test_portfolio_holds_the_truth(setting):
    rng = random.Random(setting)
    for _ in range(25):
        case = random_case(rng, setting)
        solution = optbound.solve(case.model, time_limit=60).to_dict()
        (result,) = solution["results"]
        assert not [warning for warning in solution["warnings"] if "failed" in warning]
        assert result_holds(result, case.truth)
        assert all(result_holds(row, case.truth) for row in result["methods"] if row["status"] == "ran")
