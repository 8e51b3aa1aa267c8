"""Square grids from corner to corner at p = 0.99: the time and memory to a gap of 1e-2, reading included.

python -m benchmarks.network_size [--terminals all] [LINKS...]
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def write_grid(path, side):
    across = (f"{at},{at + 1}" for at in range(side * side) if (at + 1) % side)
    down = (f"{at},{at + side}" for at in range(side * side - side))
    path.write_text("\n".join(["source,target", *across, *down]))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("links", nargs="*", type=int, default=[10_000, 100_000, 1_000_000])
    parser.add_argument("--terminals")
    parser.add_argument("--seconds", default="60")
    args = parser.parse_args()
    print("| Links | Gap | Solving (s) | In all (s) | Memory (MB) |\n|---|---|---|---|---|")
    for links in args.links:
        with tempfile.TemporaryDirectory() as folder:
            side = round(math.sqrt(links / 2) + 0.5)
            write_grid(path := Path(folder, "grid.csv"), side)
            options = ["--p", "0.99", "--gap", "1e-2", "--time-limit", args.seconds, "--json", "--terminals"]
            call = [sys.executable, "-m", "optbound", "solve", path, *options]
            start = time.perf_counter()
            run = subprocess.Popen([*call, args.terminals or f"0,{side * side - 1}"], stdout=subprocess.PIPE)
            (result,) = json.load(run.stdout)["results"]
            memory, seconds = os.wait4(run.pid, 0)[2].ru_maxrss / 1024, time.perf_counter() - start
        cells = f"{result['gap']:.1e} | {result['seconds']:.1f} | {seconds:.1f} | {memory:.0f}"
        print(f"| {2 * side * (side - 1):,} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
