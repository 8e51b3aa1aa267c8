import math
import random

import numpy as np

from optbound.structure import set_arrays
from optbound.structure.set_arrays import SetArray


def test_against_lists_of_tuples(monkeypatch):
    monkeypatch.setattr(set_arrays, "_CHUNK", 3)
    rng, values = random.Random(0), 0.5 ** np.arange(6.0)
    for _ in range(50):
        sets = [tuple(sorted(rng.sample(range(6), rng.randint(0, 4)))) for _ in range(rng.randint(1, 10))]
        flat, picks = SetArray.of(sets), rng.choices(range(len(sets)), k=rng.randint(0, 9))
        assert flat.take(np.array(picks, np.int64)).tuples() == tuple(sets[k] for k in picks)
        assert flat.owners.tolist() == [k for k, own in enumerate(sets) for _ in own]
        assert flat.reduce(np.multiply, values).tolist() == [math.prod(values[list(own)]) for own in sets]
