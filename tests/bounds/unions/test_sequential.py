import itertools
import math
import random

import numpy as np
import pytest

from optbound.bounds.unions.sequential import sequential_bound
from optbound.structure.set_arrays import SetArray
from tests.bounds.unions.helpers import any_down


def plain_sequential(sets, q):
    survival = 1.0
    for j, own in enumerate(sets):
        alone = 1.0
        for earlier in sets[:j]:
            for size in range(1, len(own) + 1):
                for part in itertools.combinations(own & earlier, size):
                    alone *= 1 - math.prod(q[c] for c in earlier - set(part))
        survival *= 1 - alone * math.prod(q[c] for c in own)
    return 1 - survival


def test_the_kernel_against_its_plain_twin_and_the_truth():
    rng = random.Random(0)
    for _ in range(200):
        q = [
            rng.choice([0.0, 1.0, 0.5, rng.randint(1, 255) / 256, rng.randint(1, 9) / 256]) for _ in range(8)
        ]
        sets = [set(rng.sample(range(8), rng.randint(1, 5))) for _ in range(rng.randint(1, 6))]
        least = np.array([math.prod(q[c] for c in own) for own in sets])
        found = sequential_bound(SetArray.of(sets), np.array(q), least)
        assert found.q_lo == pytest.approx(plain_sequential(sets, q), rel=1e-9, abs=1e-13)
        assert found.q_lo <= any_down([[c + 1 for c in own] for own in sets], q)
