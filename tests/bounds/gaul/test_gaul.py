import itertools
import math
import random

import pytest

import optbound
from optbound.bounds.diagram.network import Diagram
from optbound.bounds.first_order import MaxMin
from optbound.bounds.gaul.evaluation import Members, Recursion, dag_of
from optbound.bounds.gaul.methods import Gaul, GaulBudget, GaulMember
from optbound.bounds.network.disjoint_sets import EsaryProschan
from optbound.diagrams.frontier.probabilities import BETTER, WORSE
from optbound.errors import InfeasibleChoice
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget
from optbound.selection.atoms import atoms, mergers
from optbound.solvers import backends
from optbound.structure.network.members import check_proper
from tests.bounds.gaul.gaul_table import TABLE
from tests.bounds.network.cases import grid, random_case, uniform
from tests.oracle import check_method

ARCS = ((0, 1), (0, 2), (1, 3), (2, 3), (2, 4), (3, 5), (4, 5))
PAPER = {"direction": "forward", "members": {"5": [["e4", "e6"], ["e5"]], "3": [["e0", "e1", "e2", "e3"]]}}


def example(p):
    return pose(uniform(range(6), [(*arc, True) for arc in ARCS], (0, 5), p))[0]


def last(method, question):
    *_, finding = method.search(question, Budget(), "greedy" if method.backends else None)
    return finding.bounds


def under(method, question, cap, backend="search"):
    selected, _ = method.under(question, cap, Budget(), backend)
    return method.bound(question, selected.choice, Budget()), selected.stats.optimal


def random_dag(rng, nodes, arcs):
    pairs = [(rng.randrange(max(0, head - 3), head), head) for head in range(1, nodes)]
    pairs += [
        (tail, rng.randint(tail + 1, nodes - 1)) for tail in range(nodes - 1) if tail not in dict(pairs)
    ]
    pairs += [sorted(rng.sample(range(nodes), 2)) for _ in range(arcs - len(pairs))]
    components = {f"e{at}": {"p": rng.uniform(0.3, 0.95)} for at in range(len(pairs))}
    edges = [[str(tail), str(head), f"e{at}"] for at, (tail, head) in enumerate(pairs)]
    system = {"kind": "network", "directed": True, "edges": edges, "terminals": ["0", str(nodes - 1)]}
    return pose(optbound.build({"format": 1, "components": components, "system": system}))[0]


def paths_between(dag, arcs, start, end):
    found, pending = [], [(start, ())]
    while pending:
        node, path = pending.pop()
        found += [path] if node == end else []
        pending += [(dag.head[arc], (*path, arc)) for arc in arcs if dag.tail[arc] == node != end]
    return found


def by_definition(dag, node):
    """Every proper system at a node, from Gaul's two conditions and nothing else."""
    paths = paths_between(dag, range(len(dag.tail)), 0, node)
    arcs = sorted({arc for path in paths for arc in path})
    digraphs = {}
    for member in (m for size in range(1, len(arcs) + 1) for m in itertools.combinations(arcs, size)):
        tails, heads = {dag.tail[arc] for arc in member}, {dag.head[arc] for arc in member}
        if len(tails - heads) == 1 and heads - tails == {node}:
            digraphs[member] = (tails - heads).pop(), tails | heads

    def apart(a, b):
        (base_a, nodes_a), (base_b, nodes_b) = digraphs[a], digraphs[b]
        return not set(a) & set(b) and nodes_a & nodes_b <= {node} | ({base_a} & {base_b})

    def obeys(path, system):
        inner = {other for member in system for other in digraphs[member][1] - {digraphs[member][0]}}
        return any(
            dag.tail[path[at]] == digraphs[member][0]
            and set(path[at:]) <= set(member)
            and inner.isdisjoint(dag.tail[arc] for arc in path[:at])
            for member in system
            for at in range(len(path))
        )

    systems = [()]
    for member in digraphs:
        systems += [(*system, member) for system in systems if all(apart(member, other) for other in system)]
    proper = {frozenset(system) for system in systems if all(obeys(path, system) for path in paths)}
    return proper, [system for system in systems if covers(dag, node, system)]


def covers(dag, node, system):
    return sorted(arc for member in system for arc in member if dag.head[arc] == node) == dag.entering[node]


def constructed(dag, node, cap):
    members = mergers(dag, atoms(dag, node, cap, Budget())[0], cap)[0]
    members += [(arc,) for arc in dag.entering[node]]
    sizes = range(1, len(dag.entering[node]) + 1)
    return {
        frozenset(s) for size in sizes for s in itertools.combinations(members, size) if covers(dag, node, s)
    }


def test_all_240_cells_of_the_table():
    assert len(TABLE) == 40
    for rate, time, l1, l2, u2, u1, exact, ep in TABLE:
        question = example(math.exp(-rate * time))
        paper = Gaul().evaluate(question, {"lower": PAPER, "upper": PAPER})
        products = EsaryProschan().evaluate(question, {"cuts": {}, "paths": {}})
        cells = last(MaxMin(), question).p_lo, paper.p_lo, paper.p_hi, products.p_hi
        cells += last(Diagram(), question).p_lo, products.p_lo
        assert cells == pytest.approx((l1, l2, u2, u1, exact, ep), abs=1e-12)
        for method in (Gaul(), GaulMember(), GaulBudget()):
            chosen = under(method, question, 4)[0]  # the paper's largest member has 4 arcs
            assert l2 - 1e-12 <= chosen.p_lo <= exact + 1e-12 and exact - 1e-12 <= chosen.p_hi <= u2 + 1e-12


def test_proper_systems_are_those_of_the_definition():
    rng = random.Random(1)
    questions = [example(0.5), *(random_dag(rng, rng.randint(3, 6), 7) for _ in range(25))]
    assert [len(by_definition(dag_of(questions[0], None), node)[0]) for node in range(1, 6)] == [
        1,
        1,
        5,
        2,
        3,
    ]
    for question in questions:
        dag = dag_of(question, None)
        for node in range(1, dag.sink + 1):
            proper, covering = by_definition(dag, node)
            assert constructed(dag, node, len(dag.tail)) == proper
            for system in covering:
                if frozenset(system) in proper:
                    check_proper(dag, node, system)
                else:
                    with pytest.raises(InfeasibleChoice):
                        check_proper(dag, node, system)


@pytest.mark.parametrize("backend", ["search", "cp-sat", "highs", "scip", "cbc"])
def test_each_selection_equals_exhaustive_search(backend):
    rng = random.Random(backend)
    for _ in range(12 if backend == "search" else 2):
        question, cap = random_dag(rng, rng.randint(4, 5), 7), rng.randint(2, 5)
        forward = dag_of(question, None)
        tried = []
        for dag in (forward, forward.reversed):
            failure, nodes = Members(question, dag, Budget()), range(1, dag.sink + 1)
            small = {atom for node in nodes for atom in atoms(dag, node, cap, Budget())[0]}
            for systems in itertools.product(*(constructed(dag, node, 99) for node in nodes)):
                members = [member for system in systems for member in system if len(member) > 1]
                allowed = {
                    "atom": all(
                        set(m) == {a for s in small if set(s) <= set(m) and alike(dag, s, m) for a in s}
                        for m in members
                    ),
                    "member": all(len(member) <= cap for member in members),
                    "network": sum(map(len, members)) <= cap,
                }
                given = Recursion(False, dict(zip(nodes, map(list, systems), strict=True)))
                lower, upper = (given.bound(dag, failure, outward, Budget()) for outward in (WORSE, BETTER))
                tried.append((allowed, lower.p_lo, upper.p_hi))
        for method in (Gaul(), GaulMember(), GaulBudget()):
            found, optimal = under(method, question, cap, backend)
            lowers, uppers = zip(*(ends for allowed, *ends in tried if allowed[method.limit]), strict=True)
            assert found.p_lo == pytest.approx(max(lowers), rel=1e-9)
            assert optimal == (backend == "search" or method.limit != "network")
            assert found.p_hi >= min(uppers) * (1 - 1e-9)
            assert found.p_hi <= min(uppers) * (1 + 1e-9) or not optimal


@pytest.mark.parametrize("method", [Gaul(), GaulMember(), GaulBudget()])
def test_one_problem_serves_every_backend(method):
    rng, posed = random.Random(method.name), 0
    for _ in range(6):
        question = random_dag(rng, 8, 12)
        for problem in method.choice_problems(question, Budget()):
            outcomes = problem.own["search"](Budget()), backends.solve(problem.problem, Budget(), "highs")
            own, other = (method.evaluate(question, problem.choice(outcome)) for outcome in outcomes)
            assert problem.problem.constraints.met_by(outcomes[0].values)
            assert own == pytest.approx(other, rel=1e-9)
            posed += 1
    assert posed


def alike(dag, atom, member):
    """Whether two sets of arcs have the same base and the same last node."""
    return all(
        end(ends[a] for a in atom) == end(ends[a] for a in member)
        for end, ends in ((min, dag.tail), (max, dag.head))
    )


@pytest.mark.parametrize("shape", ["acyclic", "undirected", "mixed"])
def test_the_bounds_hold_the_truth(shape):
    rng = random.Random(shape)
    for _ in range(50 if shape == "acyclic" else 25):
        case = random_case(rng, shape=shape, most=8)
        for method in (Gaul(), GaulMember(), GaulBudget()):
            check_method(method, case.question, case.truth)


def test_an_orientation_bounds_a_grid_from_below():
    question = pose(grid(6, 0.9, "corners"))[0]
    *_, found = Gaul().search(question, Budget(), None)
    assert 0.96 < found.bounds.p_lo < 0.975645 and found.bounds.p_hi == 1
    with pytest.raises(InfeasibleChoice):
        Gaul().evaluate(question, found.choice | {"upper": found.choice["lower"]})


@pytest.mark.parametrize("members", [{"5": [["e2", "e5"]]}, {"5": [["e5"], ["e5"]]}, {"5": [[]]}, {"9": []}])
def test_a_broken_choice_is_refused(members):
    with pytest.raises(InfeasibleChoice):
        Gaul().evaluate(example(0.9), {"upper": {"direction": "forward", "members": members}})
