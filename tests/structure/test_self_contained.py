"""The independent parts of random graphs, against the definition."""

import random

from optbound.structure.self_contained import self_contained


def test_a_part_is_kept_exactly_if_nothing_below_it_is_tied_to_the_rest():
    rng, outcomes = random.Random(0), set()
    for _ in range(300):
        inputs = {part: rng.sample(range(part), 2) for part in range(10, 15)}
        below = {leaf: set() for leaf in range(10)}
        for part, own in inputs.items():
            below[part] = set(own).union(*(below[node] for node in own))
        group_of = {leaf: rng.randrange(2) for leaf in rng.sample(range(10), 3)}
        kept = self_contained(inputs, group_of)
        for part in inputs:
            inside = below[part]
            shared = any(inside & set(own) for other, own in inputs.items() if other not in inside | {part})
            split = any(
                group_of[a] == group_of[b] for a in group_of.keys() & inside for b in group_of.keys() - inside
            )
            assert (part in kept) == (not shared and not split)
            outcomes.add((shared, split))
    assert len(outcomes) == 4
