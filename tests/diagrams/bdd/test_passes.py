"""Plain twins of the kernels that pass over a finished diagram, in exact arithmetic."""

import itertools
import math
import random
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from optbound.diagrams.bdd.backward import conditionals
from optbound.diagrams.bdd.diagram import build
from optbound.diagrams.bdd.failure_rates import DOWN, FAILING, UP, tuples_of
from optbound.numerics.interval import Bounds
from optbound.runtime.budget import Budget
from tests.diagrams.bdd.test_apply import random_circuit


def probability(diagram, chances):
    """The twin of `_enclose`: Shannon's expansion at every node."""

    @cache
    def of(edge):
        if edge < 2:
            return Fraction(edge)
        level, low, high = diagram.rows[edge >> 1].tolist()
        q = chances[diagram.order[level]]
        return q * of(high ^ edge & 1) + (1 - q) * of(low ^ edge & 1)

    return of(diagram.root)


def given(diagram, chances, variable, state):
    """The twin of `_backward`: one pass for each variable and state."""
    return probability(diagram, [*chances[:variable], state, *chances[variable + 1 :]])


def failure_rate(diagram, marks, instants):
    """The twin of `_sweep`: a sum over all marks with one failing component at each instant."""
    total = 0
    for shown in itertools.product(np.ndindex(*[3] * instants), repeat=len(marks)):
        term = math.prod(int(own[mark]) for own, mark in zip(marks, shown, strict=True))
        for column in zip(*shown, strict=True):
            if column.count(FAILING) != 1:
                term = 0
                break
            after = probability(diagram, [int(mark != UP) for mark in column])
            before = probability(diagram, [int(mark == DOWN) for mark in column])
            term *= after - before
        total += term
    return total


def random_diagram(rng, count):
    circuit = random_circuit(rng, count, rng.randint(1, 6), 4)
    return build(circuit, np.array(rng.sample(range(count), count)), None, 100_000, np.inf).diagram


def encloses(row, truth):
    q_lo, q_hi, p_lo, p_hi = map(Fraction, row)
    return q_lo <= truth <= q_hi <= q_lo + 1e-9 and p_lo <= 1 - truth <= p_hi <= p_lo + 1e-9


def test_the_forward_and_the_backward_pass_enclose_their_twins_closely():
    rng = random.Random(0)
    for _ in range(100):
        diagram = random_diagram(rng, 6)
        qs = [rng.choice((0.0, 1.0, 1e-200, rng.random(), rng.random(), rng.random())) for _ in range(6)]
        table, chances = np.array([Bounds.from_q(q, q) for q in qs]), list(map(Fraction, qs))
        assert encloses(diagram.probability(table), probability(diagram, chances))
        found = conditionals(diagram, table, Budget())
        for variable in range(6):
            down, up = (given(diagram, chances, variable, state) for state in (1, 0))
            assert encloses(found.down[variable], down) and encloses(found.up[variable], up)
            lower, upper = (Fraction(end[variable]) for end in (found.birnbaum.lower, found.birnbaum.upper))
            assert lower <= down - up <= upper <= lower + 1e-9


@pytest.mark.parametrize(("instants", "count"), [(1, 5), (2, 3)])
def test_the_sweep_over_tuples_is_the_sum_over_all_marks(instants, count):
    rng, nonzero = random.Random(instants), 0
    for _ in range(15):
        diagram = random_diagram(rng, count)
        marks = np.array([rng.randint(1, 4) for _ in range(count * 3**instants)])
        marks = marks.reshape(count, *[3] * instants)
        # A level that a tuple skips must weigh 1, so the marks without a failure form a distribution.
        steady = marks[(slice(None), *[slice(FAILING)] * instants)].reshape(count, -1).sum(axis=1)
        lanes = (marks.T / steady).T[..., None]
        tuples = tuples_of(diagram, instants, 10_000, Budget())
        found = tuples.sweep(lanes, np.arange(count), False, Budget())[-1, 0]
        expected = failure_rate(diagram, marks, instants) / math.prod(steady.tolist())
        assert found == pytest.approx(float(expected), abs=1e-12)
        nonzero += expected != 0
    assert nonzero > 5
