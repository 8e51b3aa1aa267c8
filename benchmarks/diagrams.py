"""The four users of the BDD driver, each alone, on models that are too large for one quick diagram.

python -m benchmarks.diagrams FOLDER

FOLDER holds the Aralia trees. Each run ends at its gap or after 4 s. Only the public functions are used, so
the same script measures an earlier release.
"""

import argparse
import random
import time
from pathlib import Path

import optbound
from benchmarks.families import modules_in_series, multistate, random_cuts


def grouped(data):
    names = random.Random(0).sample(list(data["components"]), 8)
    return data | {
        "groups": {f"g{i}": {"members": names[i::4], "dependence": "associated"} for i in range(4)}
    }


def three_states(data):
    """A binary system's cuts as the rule for both levels."""
    components = {
        name: {"probabilities": [c["q"] / 2, c["q"] / 2, 1 - c["q"]]}
        for name, c in data["components"].items()
    }
    return {"components": components, "system": {"kind": "multistate", "cuts": data["system"]["cuts"]}}


def repaired(data):
    laws = {"repair": {"law": "exponential", "rate": 1}}
    components = {
        name: laws | {"life": {"law": "exponential", "rate": c["q"]}}
        for name, c in data["components"].items()
    }
    return data | {"components": components}


def cases(folder):
    trees = {name: optbound.load(folder / f"{name}.xml") for name in ("edf9203", "edf9204", "edfpa14q")}
    cuts = random_cuts(120, 240, sizes=(2, 3), q=(0.001, 0.01))
    for method in ("diagram", "modular"):
        for name, model in trees.items():
            yield method, name, model, {"gap": 1e-6}
    yield "modular", "8 modules of 70 cuts", optbound.build(modules_in_series()), {"gap": 1e-6}
    yield "modular", "240 random cuts", optbound.build(cuts), {"gap": 1e-4}
    yield "modular", "the same with 4 groups", optbound.build(grouped(cuts)), {"gap": 1e-4}
    yield "diagram", "the same with 3 states", optbound.build(three_states(cuts)), {"gap": 1e-3}
    yield "diagram", "1,000 components of 10 states", optbound.build(multistate(1000, 10, 10)), {"gap": 1e-6}
    yield "abe", "240 random cuts, repaired", optbound.build(repaired(cuts)), {"gap": 1e-3, "times": [5]}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    print("| Method | Model | Seconds | Gap |\n|---|---|--:|--:|")
    for method, name, model, options in cases(parser.parse_args().folder):
        optbound.solve(model, 0.2, methods=[method], **options)  # loads the kernels
        started = time.perf_counter()
        gap = max(result.gap for result in optbound.solve(model, 4, methods=[method], **options).results)
        print(f"| `{method}` | {name} | {time.perf_counter() - started:.2f} | {gap:.1e} |", flush=True)


if __name__ == "__main__":
    main()
