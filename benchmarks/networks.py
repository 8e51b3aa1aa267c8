"""Undirected networks: the easy ones beside graphillion, and the gaps reached on hard and large ones.

python -m benchmarks.networks DATA [--suite networks|hard-networks|infrastructure] [--seconds S]

DATA holds cases.json and the edge lists that it names. Our time includes reading and the search for an order.
graphillion gets the best order that our search finds for the whole graph, and is not charged for it.
"""

import argparse
import json
import multiprocessing
import os
import time
from pathlib import Path

import numpy as np

import optbound
from benchmarks.network_families import simulated
from optbound.diagrams.frontier.sweep import Sweep
from optbound.runtime.budget import Budget, usable_cores
from optbound.selection.frontier.beam import Orderer
from optbound.structure.network.core import Core


def load(folder, case):
    options = dict(zip(case["options"][::2], case["options"][1::2], strict=True))
    terminals, p = options["--terminals"], float(options["--p"])
    terminals = terminals if terminals == "all" else terminals.split(",")
    return optbound.load(folder / case["files"][0], terminals=terminals, p=p), p


def timed(folder, case, gap, seconds):
    start = time.perf_counter()
    (result,) = optbound.solve(load(folder, case)[0], time_limit=seconds, gap=gap).to_dict()["results"]
    found, (low, high) = result[case["side"]], case["reference"]
    if found["lower"] > high or found["upper"] < low:
        raise SystemExit(f"{case['name']}: {found} misses [{low}, {high}]")
    return result, time.perf_counter() - start


def our_edge_order(network):
    core = Core.of(network, 0)
    starts = [core.terminals[0], *range(0, len(core.nodes), max(1, len(core.nodes) // 8))]
    orders = [Orderer(core).search(start, 128, np.zeros(1, np.int64)) for start in starts]
    ordered = Sweep(core, min(orders, key=lambda order: order.cost).nodes, Budget()).core
    return list(map(tuple, ordered.nodes[ordered.ends].tolist()))


def graphillion_seconds(edges, terminals, p):
    from graphillion import GraphSet

    start = time.perf_counter()
    GraphSet.set_universe(edges, traversal="as-is")
    GraphSet.reliability(dict.fromkeys(edges, p), terminals)
    return time.perf_counter() - start


def peer(model, p, seconds):
    """The better of graphillion's times on one thread and on all cores, which contention can slow badly."""
    job = our_edge_order(model.system), list(model.system.terminals), p
    for threads in (1, usable_cores()):
        os.environ["OMP_NUM_THREADS"] = str(threads)
        seconds = min(seconds, peer_within(job, seconds))
    return seconds


def peer_within(job, seconds):
    """In a process of its own, which is ended at the limit. The limit then counts as its time."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply_async(graphillion_seconds, ([(0, 1)], [0, 1], 0.5)).get(60)  # a dead worker never answers
        try:
            return pool.apply_async(graphillion_seconds, job).get(seconds)
        except multiprocessing.TimeoutError:
            return seconds


def beside_graphillion(folder, cases):
    print("| Case | Gap | optbound (s) | graphillion (s) |\n|---|---|---|---|")
    totals = np.zeros(2)
    for case in cases:
        result, ours = timed(folder, case, case["gap"], case["time_limit"])
        theirs = peer(*load(folder, case), case["time_limit"])
        totals += ours, theirs
        stopped = ", stopped" * (theirs == case["time_limit"])
        print(f"| {case['name']} | {result['gap']:.1e} | {ours:.3f} | {theirs:.3f}{stopped} |", flush=True)
    print(f"| Total, ratio {totals[0] / totals[1]:.2f} | | {totals[0]:.2f} | {totals[1]:.2f} |")


def hard(folder, cases, seconds):
    print(f"| Case | Gap wanted | Reached in (s) | Gap within {seconds:g} s |\n|---|---|---|---|")
    for case in cases:
        result, spent = timed(folder, case, case["gap"], case["time_limit"])
        reached = f"{spent:.1f}" if result["gap"] <= case["gap"] else f"no: {result['gap']:.1e}"
        best = timed(folder, case, 1e-6, seconds)[0]["gap"]
        print(f"| {case['name']} | {case['gap']:g} | {reached} | {best:.1e} |", flush=True)


def infrastructure(folder, cases):
    """Each interval is also held against a simulation, where failure and success are both common."""
    print("| Case | Gap wanted | Gap | Time (s) | Simulated unreliability |\n|---|---|---|---|---|")
    for case in cases:
        result, spent = timed(folder, case, case["gap"], case["time_limit"])
        found, (model, p), check = result["unreliability"], load(folder, case), ""
        if 0.01 < found["upper"] < 0.99:
            low, high = simulated(model.system, p, int(3e8 / len(model.system.links)))
            check = f"{low:.4f} to {high:.4f}"
            if found["lower"] > high or found["upper"] < low:
                raise SystemExit(f"{case['name']}: {found} misses the simulation, {check}")
        print(
            f"| {case['name']} | {case['gap']:g} | {result['gap']:.1e} | {spent:.1f} | {check} |", flush=True
        )
    case = next(case for case in cases if case["name"] == "grid12:all@0.5")
    print(f"graphillion takes {peer(*load(folder, case), 20):.1f} s on {case['name']}.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--suite", choices=("networks", "hard-networks", "infrastructure"), default="networks"
    )
    parser.add_argument("--seconds", type=float, default=10, help="for each hard case, aiming at gap 1e-6")
    args = parser.parse_args()
    cases = [c for c in json.loads((args.folder / "cases.json").read_text()) if c["suite"] == args.suite]
    timed(args.folder, cases[-1], 1e-6, 1)  # loads the kernels
    if args.suite == "networks":
        beside_graphillion(args.folder, cases)
    elif args.suite == "infrastructure":
        infrastructure(args.folder, cases)
    else:
        hard(args.folder, cases, args.seconds)


if __name__ == "__main__":
    main()
