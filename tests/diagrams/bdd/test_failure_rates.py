"""The sweep over tuples of nodes agrees with Abe's sum over critical triplets, written out plainly."""

import itertools
import math
import random

import numpy as np
import pytest

from optbound.diagrams.bdd.failure_rates import DOWN, FAILING, UP, tuples_of
from optbound.diagrams.bdd.truncated import exact_bdds
from optbound.model.gates import StructureFunction
from optbound.runtime.budget import Budget
from optbound.structure.circuit import whole_circuit


def critical_states(cuts, components):
    """Each way to mark the components so that the one that is failing brings the system down."""

    def fails(down):
        return any(map(down.issuperset, cuts))

    for state in itertools.product((UP, DOWN, FAILING), repeat=len(components)):
        down = {c for c, mark in zip(components, state, strict=True) if mark == DOWN}
        if state.count(FAILING) == 1 and fails(down | {components[state.index(FAILING)]}) and not fails(down):
            yield state


def plain_rate(cuts, components, marks, instants):
    """The sum, over one critical state for each instant, of the product of the components' own weights."""
    return sum(
        math.prod(marks[place][own] for place, own in enumerate(zip(*states, strict=True)))
        for states in itertools.product(list(critical_states(cuts, components)), repeat=instants)
    )


@pytest.mark.parametrize("instants", [1, 2, 3])
def test_the_sweep_agrees_with_its_plain_twin(instants):
    rng = random.Random(instants)
    for seed in range(20):
        cuts = [rng.sample(range(4), rng.randint(1, 3)) for _ in range(rng.randint(1, 4))]
        circuit, components = whole_circuit(StructureFunction.of_cuts(cuts))
        tuples = tuples_of(next(exact_bdds(circuit, 10_000, Budget())).diagram, instants, 10_000, Budget())
        marks = np.random.default_rng(seed).random((len(components), *[3] * instants, 2))
        # The diagram skips a component where it does not matter, so its ways of being up or down sum to 1.
        steady = marks[:, *[slice(FAILING)] * instants]
        marks /= steady.sum(axis=tuple(range(1, instants + 1)), keepdims=True)
        kinds = np.arange(len(components))
        found, most = (tuples.sweep(marks, kinds, sizes, Budget())[-1] for sizes in (False, True))
        assert found == pytest.approx(plain_rate(cuts, components, marks, instants), rel=1e-10)
        assert (most >= found).all()
