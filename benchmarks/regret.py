"""The default's interval in 10 s, against the intersection of all its methods given 2 s each alone.

python -m benchmarks.regret [--seed N] [--only WORD]
"""

import argparse
import random
import time

import optbound
from benchmarks import families, network_families
from optbound.bounds.registry import methods_for

TOGETHER, ALONE = 10, 2


def path_list(seed):
    data = families.random_cuts(400, 20_000, (6, 10), q=(0.5, 0.8), seed=seed)
    return data | {"system": {"kind": "paths", "paths": data["system"]["cuts"]}}


def tangled_tree(seed, events=300, width=400):
    """Layers of OR and AND gates over shared inputs, which leave few modules."""
    rng = random.Random(seed)
    components = {f"e{index}": {"q": round(10 ** rng.uniform(-3.5, -1.5), 6)} for index in range(events)}
    gates, layer = {}, list(components)
    for depth, (rule, count, inputs) in enumerate([("or", 1, 3), ("and", 1, 2), ("or", 4, 4), ("and", 8, 2)]):
        made = {f"g{depth}_{index}": {rule: rng.sample(layer, inputs)} for index in range(width // count)}
        gates, layer = gates | made, list(made)
    system = {"kind": "fault-tree", "top": "top", "gates": gates | {"top": {"or": layer}}}
    return {"components": components, "system": system}


def with_groups(data, seed):
    names = random.Random(seed).sample(list(data["components"]), 24)
    groups = {f"g{at}": {"dependence": "associated", "members": names[at : at + 3]} for at in range(0, 24, 3)}
    return data | {"groups": groups}


def multistate_cuts(seed):
    data = families.random_cuts(150, 500, (3, 4), seed=seed)
    components = {name: {"probabilities": [0.01, 0.04, 0.95]} for name in data["components"]}
    return {"components": components, "system": {"kind": "multistate", "cuts": data["system"]["cuts"]}}


def repaired(data, rate):
    laws = {"life": {"law": "exponential", "rate": rate}, "repair": {"law": "exponential", "rate": 0.1}}
    return data | {"time": 1000, "components": dict.fromkeys(data["components"], laws)}


FAMILIES = {
    "100,000 cuts": lambda s: families.random_cuts(2000, 100_000, (3, 6), q=(1e-3, 2e-2), seed=s),
    "2,000 likely cuts": lambda s: families.random_cuts(300, 2000, (2, 4), q=(0.005, 0.05), seed=s),
    "20,000 paths": path_list,
    "cuts, associated": lambda s: (
        families.random_cuts(500, 5000, q=(1e-4, 1e-2), seed=s) | {"dependence": "associated"}
    ),
    "tree, independent": tangled_tree,
    "tree, groups": lambda s: with_groups(tangled_tree(s, 150, 160), s),
    "tree, associated": lambda s: tangled_tree(s, 80, 80) | {"dependence": "associated"},
    "tree, no assumption": lambda s: tangled_tree(s, 80, 80) | {"dependence": "none"},
    "dense network": lambda s: network_families.mesh(120, 7, p=(0.5, 0.8), seed=s),
    "acyclic network": lambda s: network_families.layered(1500, width=40, p=(0.5, 0.8), seed=s),
    "multistate": multistate_cuts,
    "repairable cuts": lambda s: repaired(families.random_cuts(60, 150, (2, 4), seed=s), 3e-4),
    "repairable network": lambda s: repaired(network_families.nested(60, seed=s), 1e-3),
}


def ends(result):
    return result["unreliability"]["lower"], result["unreliability"]["upper"]


def measure(data):
    """The ratio of the widths, where a default that met its gap has no regret."""
    model = optbound.build(data)
    target = model.system.default_targets[-1:]
    names = {name for kind in ("survival", model.system.kind) for name in methods_for(kind)}
    alone = {}
    for name in sorted(names):
        [result] = optbound.solve(model, ALONE, methods=[name], targets=target).to_dict()["results"]
        alone[name] = ends(result)
    began = time.perf_counter()
    [result] = optbound.solve(model, TOGETHER, targets=target).to_dict()["results"]
    seconds = time.perf_counter() - began
    best = max(alone, key=lambda name: alone[name][0]), min(alone, key=lambda name: alone[name][1])
    lower, upper = ends(result)
    width = max(alone[best[1]][1] - alone[best[0]][0], 1e-6 * min(upper, 1 - lower))
    return (upper - lower) / width, result, seconds, best


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="the families whose name holds this")
    arguments = parser.parse_args()
    print("| Family | Regret | Gap | Seconds | The default's ends | The best ends alone |")
    print("|---|--:|--:|--:|---|---|")
    for name, family in FAMILIES.items():
        if arguments.only in name:
            regret, result, seconds, best = measure(family(arguments.seed))
            chosen = ", ".join(map(str, result["chosen"].values()))
            figures = f"{regret:.2f} | {result['gap']:.1e} | {seconds:.1f}"
            print(f"| {name} | {figures} | {chosen} | {', '.join(best)} |", flush=True)


if __name__ == "__main__":
    main()
