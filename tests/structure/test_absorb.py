import random

import pytest

from optbound.structure import absorb


def plain_absorb(family):
    sets = list(dict.fromkeys(map(frozenset, family)))
    return tuple(tuple(sorted(own)) for own in sets if not any(other < own for other in sets))


@pytest.mark.parametrize("few_sets", [0, 1000], ids=["trie", "bit masks"])
def test_against_the_definition(few_sets, monkeypatch):
    monkeypatch.setattr(absorb, "_FEW_SETS", few_sets)
    rng, absorbed = random.Random(0), 0
    for _ in range(300):
        elements, shortest = rng.randint(1, 25), rng.choice([0, 1, 1, 2, 4])
        family = [rng.choices(range(elements), k=rng.randint(shortest, 9)) for _ in range(rng.randint(0, 60))]
        assert absorb.absorb(family) == plain_absorb(family)
        absorbed += len(family) - len(plain_absorb(family))
    assert absorbed > 1000
