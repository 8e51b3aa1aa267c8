import math
import random

import pytest

import optbound
from optbound.analyses.approximations import _multiplied_out
from optbound.engine.options import Options
from optbound.runtime.budget import Budget
from tests.diagrams.test_cut_sets import minimal_sets
from tests.oracle import random_case


@pytest.mark.parametrize("kind", ["coherent", "paths", "negated"])
def test_small_trees_are_multiplied_out_without_a_kernel(kind):
    rng = random.Random(kind)
    for _ in range(200):
        question = random_case(rng, kind=kind, solved=False).question
        if question.coherent:
            for structure in (question.structure, question.simplified(Budget())):
                assert sorted(_multiplied_out(structure)) == sorted(minimal_sets(question))


@pytest.mark.parametrize("plain", [0, 64])
def test_the_familiar_approximations_match_their_definitions(instances, plain, monkeypatch):
    monkeypatch.setattr("optbound.analyses.approximations._FEW_COMPONENTS", plain)
    model = optbound.load(instances / "cooling-plant.toml")
    question = Options().questions(model)[0]
    chances = [math.prod(question.table[list(cut), 1]) for cut in question.cuts(10**6, Budget()).sets]
    figures = optbound.solve(model).to_dict()["results"][0]["approximations"]
    assert len(chances) > 100 and figures["rare_event"] == pytest.approx(sum(chances), rel=1e-9)
    survival = math.fsum(math.log1p(-q) for q in chances)
    assert figures["min_cut_upper_bound"] == pytest.approx(-math.expm1(survival), rel=1e-9)
