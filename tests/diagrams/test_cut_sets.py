import json
import math
import random
from fractions import Fraction

import pytest

from optbound.runtime.budget import Budget
from tests.oracle import random_case, truth_table


def minimal_sets(question, dual=False):
    count = len(question.names)
    table = truth_table(question.structure, count)
    states = [s for s in range(2**count) if (table >> (2**count - 1 - s if dual else s) & 1) != dual]
    minimal = [s for s in states if not any(t != s and t & s == t for t in states)]
    return {tuple(c for c in range(count) if s >> c & 1) for s in minimal}


def descending(finder):
    for diagram in finder.descend(Budget()):
        yield diagram.listing(1000, Budget())
        if diagram.floor is None:
            return


@pytest.mark.parametrize(("kind", "dual"), [("coherent", False), ("cuts", True), ("negated", False)])
def test_sets_are_the_minimal_ones_heaviest_first(kind, dual):
    rng = random.Random(kind)
    partial = 0
    for _ in range(60):
        question = random_case(rng, kind=kind, most=8, solved=False).question
        weights = [Fraction(weight) for weight in question.table[:, 3 if dual else 1]]
        expected = {
            members: math.prod(weights[c] for c in members) for members in minimal_sets(question, dual)
        }
        finder = question.finder(Budget(), dual)
        assert set(finder.heaviest(1000, Budget()).sets) == expected.keys()
        for listing in [finder.heaviest(2, Budget()), *descending(finder)]:
            left = [weight for members, weight in expected.items() if members not in listing.sets]
            lightest = min((expected[members] for members in listing.sets), default=1)
            assert float(max(left, default=0)) <= float(lightest) * (1 + 1e-12)
            if listing.count is not None:
                assert listing.count == len(expected) and sum(left) <= listing.unlisted
            partial += listing.count is None
    assert partial > 10


def test_cuts_of_a_tree_with_too_many_to_list(cli, tmp_path):
    trains = {f"t{i}": {"or": [f"e{i}-{j}" for j in range(10)]} for i in range(12)}
    components = {name: {"q": 0.1 / (1 + j)} for gate in trains.values() for j, name in enumerate(gate["or"])}
    system = {"kind": "fault-tree", "gates": {"top": {"and": list(trains)}, **trains}}
    (tmp_path / "many.json").write_text(json.dumps({"format": 1, "components": components, "system": system}))
    status, output, _ = cli("cuts", tmp_path / "many.json", "--limit", 3, "--json")
    (result,) = json.loads(output)["results"]
    assert status == 0 and result["count"] == 10**12
    assert [cut["probability"]["upper"] for cut in result["cuts"]] == pytest.approx(
        [1e-12, 5e-13, 5e-13], rel=1e-12, abs=0
    )
