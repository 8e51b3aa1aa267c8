"""Plain twins of the kernels that pass over a finished diagram, in exact arithmetic."""

import random
from fractions import Fraction
from functools import cache

import numpy as np

from optbound.diagrams.bdd.backward import conditionals
from optbound.diagrams.bdd.diagram import build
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
