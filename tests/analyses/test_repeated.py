"""Many vectors of probabilities through one decomposition."""

import math
import random
from fractions import Fraction

import numpy as np

import optbound
from optbound.analyses.repeated import Vectors
from optbound.engine.options import Options
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget
from tests.oracle import random_case, truth_table


def exact(question, chances):
    count = len(question.names)
    fails, q = truth_table(question.structure, count), dict(zip(question.support, chances, strict=True))
    states = (state for state in range(2**count) if fails >> state & 1)
    factors = [(1 - Fraction(q.get(c, 0)), Fraction(q.get(c, 0))) for c in range(count)]
    return sum(math.prod(factors[c][state >> c & 1] for c in range(count)) for state in states)


def test_many_vectors_are_enclosed_by_their_counts_of_roundings():
    rng = random.Random(5)
    for _ in range(40):
        question = pose(random_case(rng, most=5, solved=False).model, assume="independent")[0]
        vectors = Vectors(question, Options(), 0.0, rng.choice((3, 10**6)), Budget())
        chances = [
            [rng.choice((0.0, 1.0, rng.random(), rng.random())) for _ in question.support] for _ in "abc"
        ]
        tables = np.array([[Bounds.from_q(q, q) for q in row] for row in chances]).reshape(3, -1, 4)
        assert not vectors.slow
        for row, (q_lo, q_hi, p_lo, p_hi) in zip(chances, vectors.bounds(tables, Budget()), strict=True):
            truth = exact(question, row)
            assert q_lo <= truth <= q_hi <= truth + 1e-9 and p_lo <= 1 - truth <= p_hi <= 1 - truth + 1e-9


def test_a_thousand_wide_ranges_under_negations_do_not_overflow():
    names = [f"c{i}" for i in range(1200)]
    gates = {"top": {"and": [{"not": names[0]}, {"or": names[1:]}]}}
    model = optbound.build(
        {"components": {name: {"q": 0.5} for name in names}, "system": {"kind": "fault-tree", "gates": gates}}
    )
    vectors = Vectors(pose(model)[0], Options(), 0.0, 1, Budget())
    tables = np.tile(UNKNOWN, (1, len(names), 1))
    tables[0, 0] = Bounds.from_q(1.0, 1.0)
    [(q_lo, q_hi, *_)] = vectors.bounds(tables, Budget())
    assert not vectors.slow and q_lo == 0 <= q_hi < 1e-300
