"""`pairing`, `hunter` and `second-order` together on fault trees, and the default on their lists of cuts.

python -m benchmarks.classical FOLDER [--time-limit S] [--only NAME...] [--as-list]
"""

import argparse
from pathlib import Path

import optbound
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget

METHODS = ["pairing", "hunter", "second-order"]


def as_list(model):
    """The same tree as its million likeliest cuts."""
    question = pose(model)[0]
    sets = question.finder(Budget()).heaviest(10**6, Budget()).sets
    used = {c for cut in sets for c in cut}
    components = {model.names[c]: {"q": question.marginals[c].q_hi} for c in used}
    system = {"kind": "cuts", "cuts": [[model.names[c] for c in cut] for cut in sets]}
    return optbound.build({"format": 1, "components": components, "system": system})


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=3.0)
    parser.add_argument("--only", nargs="+", metavar="NAME")
    parser.add_argument("--as-list", action="store_true", help="run the default on each tree's list of cuts")
    arguments = parser.parse_args()
    print("| Tree | Lower | Upper | Gap | Seconds |\n|---|--:|--:|--:|--:|")
    for file in sorted(arguments.folder.glob("*.xml")):
        if arguments.only and file.stem not in arguments.only:
            continue
        if not pose(model := optbound.load(file))[0].coherent:
            continue
        model, methods = (as_list(model), None) if arguments.as_list else (model, METHODS)
        found = optbound.solve(model, time_limit=arguments.time_limit, methods=methods).to_dict()["results"][
            0
        ]
        ends = " | ".join(f"{end:.4g}" for end in found["unreliability"].values())
        print(f"| {file.stem} | {ends} | {found['gap']:.2g} | {found['seconds']:.1f} |", flush=True)


if __name__ == "__main__":
    main()
