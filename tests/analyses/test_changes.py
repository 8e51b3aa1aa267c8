import json
import random
from fractions import Fraction

import pytest

import optbound
from optbound.analyses.changes import changed
from optbound.verification.document import verify
from optbound.verification.verdicts import accepted
from tests.oracle import random_case, result_holds, truth_table


def test_changed_probabilities_give_the_changed_truth_and_verify():
    rng = random.Random(0)
    for _ in range(20):
        model = random_case(rng, solved=False, most=5).model
        values = {name: rng.choice([0, 1, rng.random()]) for name in rng.sample(model.names, 2)}
        chances = [
            Fraction(values.get(n, c.bounds.q_lo)) for n, c in zip(model.names, model.components, strict=True)
        ]
        table, truth = truth_table(model.system.structure("top"), len(chances)), 0
        for state in range(2 ** len(chances)):
            weight = Fraction(table >> state & 1)
            for index, q in enumerate(chances):
                weight *= q if state >> index & 1 else 1 - q
            truth += weight
        saved = json.loads(json.dumps(optbound.solve(changed(model, values), time_limit=60).to_dict()))
        assert result_holds(saved["results"][0], truth) and saved["options"]["set"] == values
        assert accepted(verify(saved, model))


def test_a_result_cannot_shed_its_changes(instances):
    model = optbound.load(instances / "bridge.toml")
    saved = optbound.solve(changed(model, {"a": 0})).to_dict()
    del saved["options"]["set"]
    assert not accepted(verify(saved, model)) and not accepted(verify(saved, changed(model, {"a": 0})))


def test_the_bound_on_dropped_cuts_does_not_outlive_a_change():
    system = {"kind": "cuts", "cuts": [["a"]], "complete": False, "dropped": 1e-4}
    model = optbound.build({"components": {"a": {"q": 0.01}, "b": {"q": 1e-4}}, "system": system})
    solution = optbound.solve(changed(model, {"b": 1}))
    assert solution.results[0].unreliability.upper == 1 and "old values" in " ".join(solution.warnings)


@pytest.mark.parametrize(
    ("file", "values", "message"),
    [
        ("bridge.toml", {"A": 0.5}, "did you mean 'a'"),
        ("bridge.toml", {"a": 1.5}, "from 0 to 1"),
        ("bridge.toml", {"a": float("nan")}, "finite number"),
        ("bridge.toml", {"top": 1}, "is a gate"),
        ("multistate-plant.toml", {"pipe": 0.5}, "no probability of being down"),
    ],
)
def test_unusable_changes_are_named(instances, file, values, message):
    with pytest.raises(optbound.ModelError, match=message):
        changed(optbound.load(instances / file), values)
