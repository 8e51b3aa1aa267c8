"""The seconds that each backend takes to prove each method's choice optimal.

python -m benchmarks.backends [--time-limit S]
"""

import argparse

import optbound
from benchmarks.families import consecutive_k, k_out_of_n, random_cuts
from optbound.bounds.registry import methods_for
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget, OutOfTime
from optbound.solvers import backends

CASES = [
    ("pairing", "60 random cuts", random_cuts(40, 60)),
    ("pairing", "300 random cuts", random_cuts(100, 300)),
    ("pairing", "3,000 sparse cuts", random_cuts(3000, 3000, q=(1e-3, 1e-2))),
    ("pairing", "3,000 cuts in a line", consecutive_k(3, 3002, q=(1e-3, 1e-2))),
    ("second-order", "14 likely cuts", random_cuts(12, 14, (2, 3), (0.2, 0.5))),
    ("blocks", "20 random cuts", random_cuts(16, 20, (2, 3))),
    ("blocks", "60 random cuts", random_cuts(40, 60)),
    ("blocks", "100 cuts in a line", consecutive_k(3, 102, q=(0.1, 0.4))),
    ("blocks", "150 random cuts", random_cuts(60, 150)),
    ("lp", "1,001 cuts of 11-out-of-14", k_out_of_n(11, 14, (0.01, 0.05))),
]


def cell(method, model, backend, seconds):
    """The backend's own time, marked if it did not prove the optimum."""
    if backend not in method.backends:
        return ""
    backends.prepare(backend)
    last, late = None, False
    try:
        for finding in method.search(pose(model)[0], Budget().within(seconds), backend):
            last = finding
    except OutOfTime:
        late = True
    if last is None or late:
        return "late"
    return f"{last.solve_seconds:.3f}" + ("" if last.optimal else "*")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=5.0)
    seconds = parser.parse_args().time_limit
    methods, names = methods_for("gates"), backends.installed()
    for name in names:  # load and compile
        cell(methods["pairing"], optbound.build(CASES[0][2]), name, seconds)
    print("| Method | Instance |", " | ".join(f"`{name}`" for name in names), "|")
    print("|---|---|" + "--:|" * len(names))
    for method, title, data in CASES:
        model = optbound.build(data)
        cells = [cell(methods[method], model, name, seconds) for name in names]
        print(f"| `{method}` | {title} |", " | ".join(cells), "|", flush=True)
    print(f"\nSeconds in the backend. `*`: not proven optimal. late: unfinished after {seconds:g} s.")


if __name__ == "__main__":
    main()
