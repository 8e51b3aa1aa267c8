"""The seconds that each backend takes to prove each method's choice optimal.

python -m benchmarks.backends [--time-limit S]
"""

import argparse

import optbound
from benchmarks.families import consecutive_k, k_out_of_n, random_cuts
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


def cell(row):
    """The backend's own time, marked if it did not prove the optimum."""
    status = row.get("solver_status")
    if status in ("optimal", "heuristic"):
        return f"{row['solve_seconds']:.3f}" + "*" * (status == "heuristic")
    return "late" if status == "timed_out" else status or ""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=10.0, help="for all backends on one problem")
    seconds = parser.parse_args().time_limit
    names = [name for name in backends.installed() if name != "anneal"]
    optbound.compare(optbound.build(CASES[0][2]), methods=["pairing"])  # load and compile
    print("| Method | Instance |", " | ".join(f"`{name}`" for name in names), "|")
    print("|---|---|" + "--:|" * len(names))
    for method, title, data in CASES:
        found = optbound.compare(optbound.build(data), methods=[method], time_limit=seconds).to_dict()
        rows = {row["backend"]: row for row in found["results"][0]["methods"]}
        print(
            f"| `{method}` | {title} |",
            " | ".join(cell(rows.get(name, {})) for name in names),
            "|",
            flush=True,
        )
    print("\nSeconds in the backend. `*`: not proven optimal. late: timed out.")


if __name__ == "__main__":
    main()
