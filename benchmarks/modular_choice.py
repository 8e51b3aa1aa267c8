"""How much of the naive plan's gap each way of choosing closes, on the same allowance of work.

python -m benchmarks.modular_choice [--seeds N]

The naive plan gives every module the same method: the best one that fits. The allowance is a share of what
evaluating every module exactly takes. Figures are medians over the seeds.
"""

import argparse
import math
import statistics

import optbound
from benchmarks.families import modules_in_series, nested_modules
from optbound.bounds.modular.plan import Evaluator
from optbound.bounds.modular.tree import tree_of
from optbound.questions.pose import pose
from optbound.questions.question import ENDS
from optbound.runtime.budget import Budget
from optbound.runtime.steps import finish
from optbound.selection.modular.allocation import Allocation, select
from optbound.selection.modular.options import options_for
from optbound.selection.modular.scores import Estimates, Evaluated

FAMILIES = {
    "8 modules in series, q from 0.001 to 0.05": lambda s: modules_in_series(
        8, 50, 90, q=(0.001, 0.05), seed=s
    ),
    "8 modules in series, q from 0.02 to 0.2": lambda s: modules_in_series(8, 50, 90, q=(0.02, 0.2), seed=s),
    "fault tree, 12 modules in two layers": lambda s: nested_modules(2, 3, 30, 50, q=(0.001, 0.03), seed=s),
}
SHARES = (0.1, 0.3, 0.6)
CHOOSERS = {
    "Greedy, estimates": ("greedy", False),
    "Search, estimates": ("search", False),
    "Greedy, true scores": ("greedy", True),
    "HiGHS, true scores": ("highs", True),
    "Search, true scores": ("search", True),
}


def bound(evaluator, plan, end):
    values = {}
    for module in evaluator.tree.modules:
        if module in plan:
            values[module] = evaluator.bound(plan[module], values, end, Budget())
    top = values[evaluator.tree.root]
    return top.q_hi if end == "upper" else -top.q_lo


def uniform_plans(options, allowance):
    for method in {option.method for own in options.values() for option in own}:
        plan = {
            node: next((o for o in own if o.method == method and not o.flattened), own[0])
            for node, own in options.items()
        }
        if sum(option.cost for option in plan.values()) <= allowance:
            yield plan


def closed_shares(data):
    """For each share of the exact cost, the part of the naive gap that each chooser closes."""
    (question,) = pose(optbound.build(data))
    tree, budget = finish(tree_of(question, Budget())), Budget()
    evaluator, estimates = Evaluator(tree, question.marginals), Estimates(tree, question.marginals, budget)
    for module in tree.modules:
        finish(evaluator.prepare(module, 1 << 25, budget))
    menus = {end: options_for(tree, end, 0, trying=False) for end in ENDS}
    whole = sum(o.cost for own in menus["upper"].values() for o in own if o.method == "exact")
    nested = any(tree.children(module) and not tree.modules[module].plain for module in tree.modules)
    for share in SHARES:
        allowance, naive, widths = int(share * whole), 0.0, dict.fromkeys(CHOOSERS, 0.0)
        for end, menu in menus.items():
            options = {node: [o for o in own if o.cost <= allowance] for node, own in menu.items()}
            naive += min(bound(evaluator, plan, end) for plan in uniform_plans(menu, allowance))
            problems = (
                Allocation(options, lambda o, e=estimates, end=end: -e.loss(o, end)),
                Evaluated(options, evaluator, end, budget),
            )
            for name, (backend, true_scores) in CHOOSERS.items():
                if true_scores and backend == "search" and nested:
                    widths[name] = math.nan
                    continue
                widths[name] += bound(
                    evaluator, select(problems[true_scores], allowance, budget, backend)[0], end
                )
        yield [1 - width / naive for width in widths.values()]


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seeds", type=int, default=5)
    seeds = range(parser.parse_args().seeds)
    print("| Family | Allowance | " + " | ".join(CHOOSERS) + " |")
    print("|---|--:|" + "--:|" * len(CHOOSERS))
    for name, family in FAMILIES.items():
        runs = [list(closed_shares(family(seed))) for seed in seeds]
        for share, rows in zip(SHARES, zip(*runs, strict=True), strict=True):
            medians = (f"{statistics.median(column):.0%}" for column in zip(*rows, strict=True))
            print(
                f"| {name} | {share:.0%} | " + " | ".join(medians).replace("nan%", "too slow") + " |",
                flush=True,
            )


if __name__ == "__main__":
    main()
