"""How much of the gap the naive, the greedy and the optimised choice close, for the methods on cuts.

python -m benchmarks.choices [--seeds N]
"""

import argparse
import contextlib
import itertools
from statistics import median

import numpy as np

import optbound
from benchmarks.families import consecutive_k, k_out_of_n, random_cuts
from optbound.bounds.registry import methods_for
from optbound.bounds.unions import second_order
from optbound.bounds.unions.blocks import Partition
from optbound.bounds.unions.hunter import Tree
from optbound.bounds.unions.method import Pairs
from optbound.questions.pose import pose
from optbound.questions.unions.sets import SetFamily
from optbound.runtime.budget import Budget, OutOfTime

FAMILIES = {
    "30 random cuts": lambda q, seed: random_cuts(24, 30, (2, 3), q, seed),
    "30 cuts in a line": lambda q, seed: consecutive_k(3, 32, False, q, seed),
    "5-out-of-7": lambda q, seed: k_out_of_n(5, 7, q, seed),
}
RANGES = [(0.001, 0.01), (0.05, 0.2), (0.2, 0.5)]
SECONDS = 3
METHODS = methods_for("gates")


def in_listed_order(count):
    """Neighbours in the list as pairs, as a chain and in fives."""
    events = np.arange(count)
    pairs, fives = (events[: count // size * size].reshape(-1, size) for size in (2, 5))
    blocks = (fives, events[None, fives.size :]) if count % 5 > 1 else (fives,)
    chain = np.column_stack([events[:-1], events[1:]])
    return {"pairing": Pairs(pairs), "hunter": Tree(chain), "blocks": Partition(blocks)}


def chosen(name, family, backend):
    with contextlib.suppress(OutOfTime):
        for selected in filter(None, METHODS[name].select_union(family, Budget().within(SECONDS), backend)):
            choice = selected.choice
    return choice


def shares(model):
    """For each method, the share of a first-order bound's distance from the truth that each choice closes."""
    question = pose(model)[0]
    truth = optbound.solve(model, methods=["diagram"], gap=0).results[0].unreliability.upper
    above, below = (
        SetFamily(model.system.cuts, question.table, model.dependence, upper) for upper in (True, False)
    )
    start = METHODS["esary-proschan"].bound_union(above, None).q_hi
    found = {}
    for name in ("pairing", "hunter", "blocks"):
        greedy = chosen(name, above, "greedy" if "greedy" in METHODS[name].backends else None)
        choices = (in_listed_order(len(above))[name], greedy, chosen(name, above, None))
        found[name] = [(start - METHODS[name].bound_union(above, c).q_hi) / (start - truth) for c in choices]
    moments, start = second_order.overlaps(below, len(below), Budget()), below.table[:, 0].max()
    subsets = (below.ranking, *(chosen("second-order", below, name).subset for name in ("greedy", None)))
    lowers = [max(0.0, second_order.bonferroni(moments.within(below.ranks[subset]))) for subset in subsets]
    found["Kounias"] = [(lower - start) / (truth - start) for lower in lowers]
    others = max(second_order.dawson_sankoff(moments), second_order.de_caen(moments))
    found["Dawson–Sankoff, de Caen"] = [(others - start) / (truth - start)]
    return found


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    seeds = range(parser.parse_args().seeds)
    for row, ((title, make), q) in enumerate(itertools.product(FAMILIES.items(), RANGES)):
        runs = [shares(optbound.build(make(q, seed))) for seed in seeds]
        if not row:
            print("| Family | q |", " | ".join(runs[0]), "|\n|---|---|" + "---|" * len(runs[0]))
        columns = (zip(*(run[name] for run in runs), strict=True) for name in runs[0])
        cells = [" / ".join(f"{round(100 * median(each))}" for each in column) for column in columns]
        print(f"| {title} | {q[0]}–{q[1]} |", " | ".join(cells).replace("-", "−"), "|", flush=True)
    print(f"\nPercent closed by the naive / greedy / optimised choice; medians of {len(seeds)} seeds.")


if __name__ == "__main__":
    main()
