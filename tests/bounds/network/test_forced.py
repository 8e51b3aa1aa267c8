import random

import pytest

from optbound.bounds.network import forced
from optbound.numerics.interval import Bounds
from optbound.runtime.budget import Budget
from tests.bounds.network.cases import SHAPES, random_case, works
from tests.oracle import holds


@pytest.mark.parametrize("shape", SHAPES)
def test_forcing_a_component_gives_true_bounds_that_end_exact(shape, monkeypatch):
    monkeypatch.setattr(forced, "_FIRST_CAP", 1)
    rng, pruned = random.Random(shape), 0
    for _ in range(30):
        case = random_case(rng, shape=shape, most=7)
        rounds = list(forced.forced_bounds(case.question, Budget()))
        pruned += len(rounds) > 1
        assert all(holds(found.bounds, case.truth) for found in rounds)
        for c in range(len(case.model.names)):
            down = sum(w for state, w in case.law.items() if not works(case.model.system, state | {c}))
            up = sum(w for state, w in case.law.items() if not works(case.model.system, state - {c}))
            for found in rounds:
                assert holds(Bounds(*found.down[c]), down) and holds(Bounds(*found.up[c]), up)
                assert found.birnbaum[c, 0] <= down - up <= found.birnbaum[c, 1]
            if all(m.gap < 1e-15 for m in case.question.marginals):
                assert max(rows[c, 1] - rows[c, 0] for rows in rounds[-1][1:3]) < 1e-11
    assert pruned
