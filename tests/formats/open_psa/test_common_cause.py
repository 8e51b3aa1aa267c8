import math

import pytest

from optbound import ModelError, build
from optbound.model.summary import summarise
from tests.formats.exact import close, unreliability
from tests.formats.open_psa.mef import document, gate, group, tag

SHARES = [  # of one event that fails 1, 2 and 3 of three members
    ("beta-factor", [0.2], [0.8, 0, 0.2]),
    ("MGL", [0.2, 0.25], [0.8, 0.075, 0.05]),
    ("MGL", [0.2], [0.8, 0.1, 0]),
    ("alpha-factor", [0.7, 0.2, 0.1], [0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4]),
    ("phi-factor", [0.7, 0.2, 0.1], [0.7, 0.2, 0.1]),
]
ALL_FAIL = {"kind": "cuts", "cuts": [["a", "b", "c"]]}


def all_three_fail(single, double, triple):
    """By inclusion and exclusion over the members that are spared."""
    one = (1 - single) * (1 - double) ** 2 * (1 - triple)
    two = (1 - single) ** 2 * (1 - double) ** 3 * (1 - triple)
    return 1 - 3 * one + 3 * two - two * (1 - single)


def own(model, factors, component=None, system=ALL_FAIL, members="abc"):
    return build(
        {
            "components": dict.fromkeys(members, component or {"q": 0.1}),
            "common_cause": {"g": {"model": model, "members": list(members), "factors": factors}},
            "system": system,
        }
    )


@pytest.mark.parametrize(("model", "factors", "shares"), SHARES)
def test_each_model_splits_the_probability_in_every_kind_of_file(read, model, factors, shares):
    expected = all_three_fail(*(0.1 * share for share in shares))
    assert close(
        read("m.xml", document(gate("top", ("and", *"abc")), group(model, "abc", 0.1, factors))), expected
    )
    for system in (
        ALL_FAIL,
        {"kind": "paths", "paths": [["a"], ["b"], ["c"]]},
        {"kind": "blocks", "blocks": {"top": {"parallel": ["a", "b", "c"]}}},
        {"kind": "network", "edges": [["s", "t", name] for name in "abc"], "terminals": "all"},
    ):
        assert close(own(model, factors, system=system), expected)


@pytest.mark.parametrize(("model", "factors"), [case[:2] for case in SHARES[:4]])
def test_a_life_is_split_by_its_rate_so_that_a_member_keeps_its_law(model, factors):
    life = {"life": {"law": "weibull", "shape": 2, "scale": 10}}
    split = own(model, factors, life, {"kind": "cuts", "cuts": [["a"]]})
    for time in (1e-9, 10, 30):
        assert close(split, -math.expm1(-((time / 10) ** 2)), time=time)
    assert unreliability(split, time=0) == (0, 0)
    assert unreliability(split, time=1e9)[1] >= 1


def test_a_large_beta_group_stays_small_and_a_large_alpha_group_is_refused():
    members = [f"m{i}" for i in range(60)]
    system = {"kind": "cuts", "cuts": [members]}
    assert len(own("beta-factor", [0.1], system=system, members=members).names) == 61
    with pytest.raises(ModelError, match="100,000 events at most"):
        own("alpha-factor", [1 / 60] * 60, system=system, members=members)


@pytest.mark.parametrize(
    ("model", "factors", "message"),
    [
        ("beta-factor", [0.1, 0.1], "too many"),
        ("MGL", [0.1, 0.1, 0.1], "too many"),
        ("alpha-factor", [0, 0], "must not all be 0"),
        ("phi-factor", [0.5, 0.1], "must sum to 1"),
    ],
)
def test_unusable_factors_are_refused(model, factors, message):
    with pytest.raises(ModelError, match=f"common_cause.g: .*{message}"):
        own(model, factors)


def test_members_with_repair_are_refused():
    law = {"law": "exponential", "rate": 1}
    with pytest.raises(ModelError, match="only q, p or life"):
        own("beta-factor", [0.1], {"life": law, "repair": law})


def test_a_group_keeps_its_events_in_a_model_with_phases(read):
    phases = (tag("define-phase", name=name, time_fraction=0.5) for name in "xy")
    plain = gate("g", ("and", "a", "b")), group("beta-factor", "ab", 0.1, [0.2])
    model = read("m.xml", document(*plain, tag("define-alignment", *phases, name="A")))
    assert [model.names[index] for index in model.common_cause[0].events] == ["a", "b", "group[all]"]
    assert summarise(model).counts["events"] == 2
