"""Each formulation of the choice against trying every plan."""

import itertools
import math
import random

import pytest

import optbound
from benchmarks.families import nested_modules
from optbound.bounds.modular.plan import Evaluator, plan_from_json, plan_of
from optbound.bounds.modular.tree import tree_of
from optbound.questions.pose import pose
from optbound.questions.question import ENDS
from optbound.runtime.budget import Budget
from optbound.runtime.steps import finish
from optbound.selection.modular.allocation import Allocation, select
from optbound.selection.modular.options import options_for
from optbound.selection.modular.scores import Estimates, Evaluated

PROGRAMS = ("cp-sat", "cbc", "highs", "scip")


def plans(options):
    """Every plan, top-down: a node has an option unless its parent's flattens it."""
    found = [{}]
    for node in reversed(options):
        found = [
            plan | extra
            for plan in found
            for extra in (
                [{}]
                if any(node in option.flattened for option in plan.values())
                else [{node: option} for option in options[node]]
            )
        ]
    return found


def cost(plan):
    return sum(option.cost for option in plan.values())


def cases(depth, count):
    """Problems with true and with estimated scores. Random costs keep "exact" from always being cheapest."""
    rng = random.Random(depth)
    for seed in itertools.count():
        data = nested_modules(depth, 3 if depth == 1 else 1, inputs=6, cuts=7, sizes=(2, 3), seed=seed)
        if depth == 1 and seed % 2:
            data["system"]["gates"]["top"] = {"and": data["system"]["gates"]["top"]["or"]}
        (question,) = pose(optbound.build(data))
        tree = finish(tree_of(question, Budget()))
        if not 2 <= sum(not tree.modules[module].plain for module in tree.modules) <= 3:
            continue
        end, evaluator = ENDS[count % 2], Evaluator(tree, question.marginals)
        options = {
            node: [own[0], *(option._replace(cost=rng.randint(1, 9)) for option in own[1:])]
            for node, own in options_for(tree, end, 0, trying=True).items()
        }
        estimates = Estimates(tree, question.marginals, Budget())
        yield (
            Evaluated(options, evaluator, end, Budget()),
            Allocation(options, lambda o, e=estimates, end=end: -e.loss(o, end)),
            evaluator,
            end,
        )
        if not (count := count - 1):
            return


@pytest.mark.parametrize("depth", [1, 2])
def test_every_exact_backend_matches_exhaustive_search(depth):
    proven, flattening = set(), False
    for evaluated, estimated, _, _ in cases(depth, 4):
        every = plans(evaluated.options)
        flattening |= any(option.flattened for plan in every for option in plan.values())
        for problem in (evaluated, estimated):
            scored = [(cost(p), problem.value(p), sum(map(problem.gain, p.values()))) for p in every]
            for allowance, backend in itertools.product((3, 8, 14), ("search", *PROGRAMS, "greedy")):
                plan, outcome = select(problem, allowance, Budget(), backend)
                _, values, gains = zip(*(row for row in scored if row[0] <= allowance), strict=True)
                assert plan in every
                assert cost(plan) <= allowance
                if backend in PROGRAMS:
                    assert sum(map(problem.gain, plan.values())) == pytest.approx(
                        max(gains), rel=1e-6, abs=1e-9
                    )
                if outcome.optimal:
                    assert problem.value(plan) == pytest.approx(max(values), rel=1e-6, abs=1e-9)
                    proven.add(backend if problem is evaluated else "search")
                assert outcome.optimal or backend != "search"
    assert proven == ({"search", *PROGRAMS} if depth == 1 else {"search"})
    assert flattening or depth == 1


def test_a_score_is_the_log_odds_of_the_bound_that_its_plan_gives():
    for evaluated, _, evaluator, end in cases(2, 4):
        for plan in random.Random(0).sample(plans(evaluated.options), 6):
            found = finish(evaluator.carry_out(plan_of(dict.fromkeys(ENDS, plan)), Budget()))
            bounds = found.bounds
            odds = bounds.q_lo / bounds.p_hi if end == "lower" else bounds.p_lo / bounds.q_hi
            assert math.exp(evaluated.value(plan)) == pytest.approx(odds, rel=1e-9)
            again = Evaluator(evaluator.tree, evaluator.marginals)
            assert (
                finish(again.carry_out(plan_from_json(again.tree, found.choice), Budget())).bounds == bounds
            )
