"""How `gaul` scales, and what the optimised choices of `gaul` and of the disjoint packings gain.

python -m benchmarks.network_choices
"""

import math
import resource
import statistics
import time
from itertools import islice

import optbound
from benchmarks.network_families import layered, mesh, nested
from optbound.bounds.gaul.methods import Gaul, GaulBudget, GaulMember
from optbound.bounds.network.disjoint_sets import EsaryProschan
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget

SEEDS = range(10)


def question_of(data):
    return pose(optbound.build(data))[0]


def scaling():
    print("| Arcs | First bounds (s) | To cap 4 (s) | µs per arc | Peak memory (MB) |\n|---|---|---|---|---|")
    Gaul().under(question_of(layered(200)), 64, Budget())  # loads the kernels
    for arcs in (1000, 10_000, 100_000):
        question, start = question_of(layered(arcs)), time.process_time()
        marks = [time.process_time() - start for _ in islice(Gaul().search(question, Budget(), None), 3)]
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"| {arcs:,} | {marks[0]:.2f} | {marks[-1]:.2f} | {1e6 * marks[-1] / arcs:.0f} | {peak:.0f} |")


def proper_systems():
    """The share of the interval from single arcs that each choice removes, as a median over networks."""
    caps = (4, 16, 32)
    print(
        "\n| 60 nested arcs: width removed | "
        + " | ".join(f"cap {cap}" for cap in caps)
        + " |\n"
        + "|---" * 4
        + "|"
    )
    questions = [question_of(nested(60, seed=seed)) for seed in SEEDS]
    singles = {side: {"direction": "forward", "members": {}} for side in ("lower", "upper")}
    naive = [Gaul().evaluate(question, singles) for question in questions]
    rows = [(GaulBudget(), "greedy"), (GaulBudget(), "highs"), (GaulBudget(), "search")]
    for method, backend in (*rows, (GaulMember(), "search"), (Gaul(), "search")):
        cells = []
        for cap in caps:
            found = [method.under(question, cap, Budget(), backend)[1] for question in questions]
            shares = [1 - (a.q_hi - a.q_lo) / (b.q_hi - b.q_lo) for a, b in zip(found, naive, strict=True)]
            cells.append(f"{statistics.median(shares):.0%}")
        print(f"| {method.name}, {backend} | " + " | ".join(cells) + " |")


def disjoint_sets():
    """The ratio of the upper end of unreliability to the lower, as a geometric mean over networks."""
    print(
        "\n| Upper / lower unreliability | One set | Greedy packing | Optimised packing |\n|---|---|---|---|"
    )
    families = {
        "Mesh of 60 nodes": lambda seed: mesh(60, seed=seed),
        "200 arcs in layers": lambda seed: layered(200, width=6, seed=seed),
        "60 nested arcs": lambda seed: nested(60, p=(0.9, 0.99), seed=seed),
    }
    for name, make in families.items():
        ratios = []
        for seed in SEEDS:
            question = question_of(make(seed))
            ends = []
            for backend, most in (("greedy", 1), ("greedy", None), ("highs", None)):
                # The packings come first: a greedy one for each side, and then the backend's.
                steps = islice(
                    EsaryProschan().search(question, Budget(), backend), 2 if backend == "greedy" else 4
                )
                *_, found = filter(None, steps)
                choice = {key: {"sets": part["sets"][:most]} for key, part in found.choice.items()}
                bounds = EsaryProschan().evaluate(question, choice)
                ends.append(math.log(bounds.q_hi / bounds.q_lo))
            ratios.append(ends)
        print(
            f"| {name} | "
            + " | ".join(f"{math.exp(statistics.mean(c)):.3g}" for c in zip(*ratios, strict=True))
            + " |"
        )


if __name__ == "__main__":
    scaling()
    proper_systems()
    disjoint_sets()
