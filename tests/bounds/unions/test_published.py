"""The figures of the textbook problem set and of Kopociński's paper, as recomputed."""

import itertools

import numpy as np
import pytest

from optbound.bounds.unions import second_order
from optbound.model.dependence import Dependence
from optbound.numerics.interval import Bounds
from optbound.questions.unions.sets import SetFamily
from optbound.runtime.budget import Budget
from optbound.selection.unions.gains import gains_of
from tests.bounds.unions.helpers import cut_model, event_model, last_finding

BRIDGE = [[1, 2], [4, 5], [1, 3, 5], [2, 3, 4]]
BRIDGE_PATHS = [[1, 4], [2, 5], [1, 3, 5], [2, 3, 4]]
TWO_OF_THREE = list(itertools.combinations(range(1, 4), 2))
TWO_OF_FOUR = list(itertools.combinations(range(1, 5), 3))


def near(value):
    return pytest.approx(value, rel=1e-12, abs=0)


def reliability(name, model, **keywords):
    bounds = last_finding(name, model, **keywords).bounds
    return bounds.p_lo, bounds.p_hi


def family_of(cuts, q, upper):
    table = np.array([Bounds.from_q(x, x) for x in [0.0, *q]])
    return SetFamily(cuts, table, Dependence(), upper)


@pytest.mark.parametrize(
    ("cuts", "q", "lower", "upper"),
    [
        (TWO_OF_THREE, 0.8, 0.046656, 0.115264),
        (TWO_OF_THREE, 0.5, 0.421875, 0.578125),
        (TWO_OF_THREE, 0.2, 0.884736, 0.953344),
        (TWO_OF_FOUR, 0.8, 0.056712564736, 0.217242210304),
        (TWO_OF_FOUR, 0.5, 0.586181640625, 0.822021484375),
        (TWO_OF_FOUR, 0.2, 0.968381956096, 0.997823217664),
        (BRIDGE, 0.1, 0.9781407801, 0.9973487799),
        (BRIDGE, 0.5, 0.4306640625, 0.5693359375),
        (BRIDGE, [0.1, 0.2, 0.3, 0.4, 0.5], 0.75370624, 0.87446416),
        (BRIDGE, [0.01, 0.05, 0.5, 0.1, 0.001], 0.9968965653672507, 0.9983928254689743),
    ],
)
def test_esary_proschan_table(cuts, q, lower, upper):
    assert reliability("esary-proschan", cut_model(cuts, q)) == near((lower, upper))


@pytest.mark.parametrize("model", [(BRIDGE, "cuts"), (BRIDGE_PATHS, "paths")])
def test_first_order_bounds_on_the_bridge(model):
    model = cut_model(model[0], [0.1, 0.2, 0.3, 0.4, 0.5], model[1])
    assert reliability("max-min", model) == near((0.9 * 0.6, 1 - 0.4 * 0.5))
    assert reliability("frechet", model) == near((1 - 0.1 - 0.4, 1))
    assert reliability("frechet", cut_model(BRIDGE, [0.9, 0.8, 0.7, 0.6, 0.5])) == near((0, 0.1 + 0.2))


# cuts, q; reliability from below by pairing and Hunter; from above by paths, Dawson-Sankoff, de Caen, Kounias
SYSTEMS = [
    (BRIDGE, [0.1] * 5, (0.97831881, 0.9783), (0.98628759, 0.97851, 0.9789296317098611, 0.97851)),
    (BRIDGE, [0.1, 0.2, 0.3, 0.4, 0.5], (0.762784, 0.763), (0.7710232, 0.7696, 0.7827403516689231, 0.7696)),
    (TWO_OF_THREE, [0.2] * 3, (0.89088, 0.896), (0.91648, 0.904, 0.9142857142857143, 0.904)),
    (TWO_OF_FOUR, [0.5] * 4, (0.66015625, 0.6875), (0.755859375, 0.7916666666666667, 0.8, 0.8125)),
    (
        list(itertools.pairwise(range(1, 8))),
        [0.3, 0.1, 0.4, 0.35, 0.2, 0.05, 0.25],
        (0.75514488, 0.7575),
        (0.8789123557974126, 0.7722, 0.7955079325288438, 0.7722),
    ),
]


@pytest.mark.parametrize(("cuts", "q", "below", "above"), SYSTEMS)
def test_pairing_and_its_relatives(cuts, q, below, above):
    model = cut_model(cuts, q)
    assert reliability("pairing", model) == near((below[0], above[0]))
    assert reliability("hunter", model)[0] == near(below[1])
    assert reliability("second-order", model)[1] == near(min(above[1:]))
    family = family_of(cuts, q, upper=False)
    moments = second_order.overlaps(family, len(cuts), Budget())
    subset = list(second_order.SecondOrder().select_union(family, Budget(), None))[-1].choice.subset
    figures = (
        second_order.dawson_sankoff(moments),
        second_order.de_caen(moments),
        second_order.bonferroni(moments.within(np.argsort(family.ranking)[subset])),
    )
    assert [1 - figure for figure in figures] == near(list(above[1:]))


@pytest.mark.parametrize(("n", "p"), [(4, 0.1), (6, 0.01), (10, 0.3)])
def test_independent_and_identical_events(n, p):
    independent = [[p if i == j else p * p for j in range(n)] for i in range(n)]
    for joint, pairing, hunter in [
        (independent, 1 - (1 - p) ** n, n * p - (n - 1) * p * p),
        ([[p] * n] * n, 1 - (1 - p) ** (n / 2), p),
    ]:
        model = event_model([p] * n, joint, "associated")
        assert last_finding("pairing", model).bounds.q_hi == near(pairing)
        assert last_finding("hunter", model).bounds.q_hi == near(min(1, hunter))


def test_a_tiny_gain_keeps_its_digits():
    family = family_of([[1, 2, 3], [2, 3, 4]], [1e-5] * 4, upper=True)
    assert gains_of(family, np.array([[0, 1]]), Budget())[0] == pytest.approx(
        9.999999999000024e-21, rel=1e-13, abs=0
    )


def test_the_choice_lists_the_pairs():
    choice = last_finding("pairing", cut_model(BRIDGE, [0.1, 0.2, 0.3, 0.4, 0.5])).choice
    pairs = {frozenset("".join(cut) for cut in pair) for pair in choice["cuts"]["pairs"]}
    assert pairs == {frozenset({"12", "135"}), frozenset({"45", "234"})}


@pytest.mark.parametrize("name", ["esary-proschan", "pairing", "hunter", "blocks"])
def test_products_of_marginals_are_not_used_under_association(name):
    """Two parallel components that always fail together have a reliability of 0.9, not 0.99."""
    assert reliability(name, cut_model([[1, 2]], 0.1), assume="associated")[0] == near(0.9)


@pytest.mark.parametrize("backend", ["highs", "cbc"])
def test_any_two_of_four(backend):
    model = cut_model(list(itertools.combinations(range(1, 5), 2)), 0.4)
    finding = last_finding("lp", model, backend, assume="none")
    assert (finding.bounds.q_lo, finding.bounds.q_hi) == pytest.approx((0.2, 0.8), rel=1e-15, abs=0)
    assert finding.stats.optimal and finding.sharp
