"""Pairing on long lists of cuts, through the command line, so that reading and writing count.

python -m benchmarks.pairing [--sizes N...] [--families NAME...]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

# For n cuts: the components, the sizes of a cut, and the range of q.
FAMILIES = {
    "sparse": lambda n: (n // 10, (2, 4), (1e-4, 1e-2)),
    "very sparse": lambda n: (n, (2, 4), (1e-4, 1e-2)),
    "dense": lambda n: (2000, (3, 6), (1e-3, 1e-2)),
}


def write(path, count, components, sizes, q):
    rng = np.random.default_rng(0)
    rows = rng.integers(components, size=(count, sizes[1])).tolist()
    cuts = [
        sorted(set(row[:size]))
        for row, size in zip(rows, rng.integers(sizes[0], sizes[1] + 1, count), strict=True)
    ]
    chances = np.exp(rng.uniform(*np.log(q), components)).tolist()
    used = {f"c{c}": {"q": float(f"{chances[c]:.2g}")} for c in sorted({c for cut in cuts for c in cut})}
    system = {"kind": "cuts", "cuts": [[f"c{c}" for c in cut] for cut in cuts]}
    path.write_text(json.dumps({"format": 1, "components": used, "system": system}))


def measure(model, result):
    """The wall seconds and the peak megabytes of one run, and its row."""
    command = ["solve", model, "--method", "pairing", "--time-limit", "30", "-o", result]
    started = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "optbound", *command], stdout=subprocess.DEVNULL)
    usage = os.wait4(process.pid, 0)[2]
    seconds = time.perf_counter() - started
    return seconds, usage.ru_maxrss >> 10, json.loads(result.read_text())["results"][0]["methods"][0]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    arguments = parser.parse_args()
    print("| Cuts | Seconds | In `pairing` | MB | Pairs | Optimal | Thinned |\n|---|--:|--:|--:|--:|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        model, result = Path(folder, "cuts.json"), Path(folder, "result.json")
        for family in arguments.families:
            for count in arguments.sizes:
                # In a process of its own, since a child's peak memory starts from its parent's.
                with ProcessPoolExecutor(1) as pool:
                    pool.submit(write, model, count, *FAMILIES[family](count)).result()
                seconds, megabytes, row = measure(model, result)
                choice = row["choice"]["cuts"]
                cells = [
                    f"{seconds:.1f}",
                    f"{row['seconds']:.1f}",
                    megabytes,
                    len(choice["pairs"]),
                    row["optimal"],
                ]
                print(
                    f"| {count:,} {family} |",
                    *(f"{cell} |" for cell in (*cells, "thinned" in choice)),
                    flush=True,
                )


if __name__ == "__main__":
    main()
