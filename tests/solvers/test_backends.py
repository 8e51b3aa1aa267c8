import itertools
import subprocess
import sys

import numpy as np
import pytest

from optbound import ModelError
from optbound.runtime.budget import Budget
from optbound.solvers import backends
from optbound.solvers.problems import (
    BinaryProgram,
    Constraints,
    LinearProgram,
    Matching,
    Row,
    covering_program,
)

EXACT = [name for name in backends.BINARY if name != "greedy"]


def random_matching(rng, nodes, edges):
    ends = np.unique(np.sort(rng.integers(nodes, size=(edges, 2))), axis=0)
    ends = np.vstack([ends[ends[:, 0] != ends[:, 1]], [[nodes - 1, nodes]]])
    size, own = len(ends), rng.random(nodes + 1) + 0.1
    kinds = [rng.random(size), np.ones(size), rng.integers(1, 5, size) * 1.0, own[ends].prod(axis=1)]
    return Matching(ends, [*kinds, 10 + rng.random(size), 1e-8 ** rng.random(size)][rng.integers(6)])


@pytest.mark.parametrize("backend", [name for name in backends.MATCHING if name != "greedy"])
@pytest.mark.parametrize("scale", [1, 1e-15, 1e-290])
def test_exact_backends_agree_on_matchings_at_any_scale(backend, scale):
    rng = np.random.default_rng(1)
    for _ in range(4):
        problem = random_matching(rng, 24, 60)
        best = backends.solve(problem, Budget(), "networkx").values @ problem.weights
        outcome = backends.solve(Matching(problem.edges, problem.weights * scale), Budget(), backend)
        assert outcome.optimal and outcome.values @ problem.weights == pytest.approx(best, rel=1e-11)


def test_a_light_piece_is_solved_as_well_as_a_heavy_one():
    path, weights = np.array([[0, 1], [1, 2], [2, 3]]), np.array([2.0, 3.0, 2.0])
    problem = Matching(np.vstack([path, path + 4]), np.append(weights, 1e-200 * weights))
    for backend in backends.MATCHING:
        assert backends.solve(problem, Budget(), backend).chosen == (
            [1, 4] if backend == "greedy" else [0, 2, 3, 5]
        )


def test_the_matching_kernel_against_rustworkx():
    rng = np.random.default_rng(2)
    for _ in range(400):
        nodes = rng.integers(2, 80)
        problem = random_matching(rng, nodes, rng.integers(1, 6 * nodes))
        own, other = (backends.solve(problem, Budget(), name) for name in ("search", "blossom"))
        assert own.optimal and abs((own.values - other.values) @ problem.weights) < 1e-12


def test_with_no_time_a_matching_is_greedy_and_not_called_optimal():
    problem = random_matching(np.random.default_rng(3), 50, 200)
    outcome = backends.solve(problem, Budget().within(0))
    assert outcome.late and not outcome.optimal
    assert outcome.chosen == backends.solve(problem, Budget(), "greedy").chosen


@pytest.mark.parametrize("backend", EXACT)
def test_binary_programs_against_enumeration(backend):
    rng = np.random.default_rng(4)
    points = np.array(list(itertools.product([0.0, 1.0], repeat=8)))
    for scale in (1, 1e-15, 1e9, 1e-200):
        costs = rng.random(8) * 1e-9
        rows = [
            Row(dict(enumerate(costs)), upper=costs.sum() / 2),
            Row({0: 1, 1: 1, 2: 1}, 1, 1),
            Row({3: 1, 4: -1}, 0),
        ]
        program = BinaryProgram(scale * rng.normal(1, 1, 8), Constraints.of(rows))
        best = max(program.objective @ x for x in points if program.constraints.met_by(x))
        outcome = backends.solve(program, Budget(), backend)
        assert outcome.optimal and program.objective @ outcome.values == pytest.approx(best, rel=1e-12, abs=0)


@pytest.mark.parametrize("backend", EXACT)
def test_an_infeasible_program_is_told_as_such(backend):
    program = BinaryProgram(np.ones(2), Constraints.of([Row({0: 1, 1: 1}, lower=3)]))
    outcome = backends.solve(program, Budget(), backend)
    assert outcome.infeasible and outcome.values is None and not outcome.optimal


@pytest.mark.parametrize("backend", backends.LINEAR)
def test_duals_are_the_growth_of_the_optimum(backend):
    rows = Constraints.of([Row({0: 1, 1: 1, 2: 1}, 5, 5), Row({0: 1}, upper=3), Row({2: 1}, 1, 9)])
    outcome = backends.solve(LinearProgram(np.array([3.0, 2.0, 0.5]), rows), Budget(), backend)
    assert outcome.values == pytest.approx([3, 1, 1]) and outcome.duals == pytest.approx([2, 1, -1.5])


def test_an_unknown_backend_is_refused_with_a_hint():
    with pytest.raises(ModelError, match="did you mean 'cp-sat'"):
        backends.check("cpsat")


def test_listing_the_backends_imports_none():
    code = (
        "import sys; from optbound.solvers import backends as b; assert b.installed() == (*b.BACKENDS,);"
        "assert not {'ortools', 'pulp', 'networkx', 'rustworkx', 'numba'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("backend", backends.BINARY)
def test_a_covering_program_and_its_proven_bound(backend):
    """The greedy rule takes the wide column first, and then needs both of the others."""
    rows = [{0: 1, 1: 1}, {0: 1, 1: 1}, {0: 1, 2: 1}, {0: 1, 2: 1}, {1: 1}, {2: 1}]
    outcome = backends.solve(covering_program([1e-9] * 3, rows, [1] * 6), Budget(), backend)
    if backend == "greedy":
        assert (outcome.chosen, outcome.optimal, outcome.best_bound) == ([0, 1, 2], False, None)
    else:
        assert (outcome.chosen, outcome.optimal) == ([1, 2], True)
        assert backend == "cbc" or outcome.best_bound == pytest.approx(-2e-9, rel=1e-6, abs=0)
