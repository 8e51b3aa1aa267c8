"""Fault trees beside SCRAM, and the budgets on the hardest ones.

python -m benchmarks.fault_trees DATA [--suite NAME]

The suites are aralia, reweighted (the same trees with other probabilities), hard, plant, exact, wins (which
method gives the answer), budgets, modular, start and compile.

DATA holds cases.json and the files that it names. Our times include reading. For the first two they are taken
in one warm process; elsewhere each case is a process of its own, whose peak memory is shown. SCRAM runs its
fastest exact analysis, as a process for each case.
"""

import argparse
import json
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import optbound

EXAMPLE = Path(__file__).parent.parent / "instances" / "cooling-plant.toml"
SCRAM_PATIENCE = 30
MANY_CUTS = ("das9209", "edf9206", "isp9602", "das9201", "ftr10")


def scram(files):
    start = time.perf_counter()
    call = ["scram", "--bdd", "--probability", "true", "--ccf", "true", "-l", "1", "-o", os.devnull, *files]
    try:
        failed = subprocess.run(call, capture_output=True, timeout=SCRAM_PATIENCE).returncode
    except subprocess.TimeoutExpired:
        return f"over {SCRAM_PATIENCE}"
    return "rejects it" if failed else time.perf_counter() - start


def command(*arguments, environment=None):
    """The seconds, the peak memory in MB and the output of one run of optbound."""
    start = time.perf_counter()
    call = [sys.executable, "-m", "optbound", *map(str, arguments)]
    with subprocess.Popen(
        call, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
    ) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{call} exited with {process.returncode}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024, output


def widest_gap(case, results):
    low, high = case["reference"]
    for found in (result[case["side"]] for result in results):
        if found["lower"] > high or found["upper"] < low:
            raise SystemExit(f"{case['name']}: {found} misses [{low}, {high}]")
    return max(result["gap"] for result in results)


def row(*cells):
    print(
        "|",
        " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells),
        "|",
        flush=True,
    )


def header(*names):
    row(*names)
    print("|---" + "|--:" * (len(names) - 1) + "|")


def aralia(cases):
    def ours(case):
        start = time.perf_counter()
        solution = optbound.solve(
            optbound.load(*case["files"]), time_limit=case["time_limit"], gap=case["gap"]
        )
        results = solution.to_dict()["results"]
        return time.perf_counter() - start, widest_gap(case, results), results[0]["chosen"]["upper"]

    for case in cases:  # loads every kernel
        ours(case)
    figures = [(case["name"], *ours(case), scram(case["files"])) for case in cases]
    header("tree", "optbound s", "gap", "method", "SCRAM s")
    for name, seconds, gap, method, theirs in figures:
        if seconds > 0.06 or theirs > 0.25:
            row(name, seconds, f"{gap:.0e}", method, theirs)
    total, peer = (sum(figure[column] for figure in figures) for column in (1, 4))
    row(f"all {len(cases)}", total, f"{max(figure[2] for figure in figures):.0e}", "", peer)
    losses = [name for name, seconds, _, _, theirs in figures if seconds > theirs]
    print(f"\nRatio of the totals: {total / peer:.2f}. SCRAM is faster on: {', '.join(losses) or 'none'}.")


def reweighted(cases, folder):
    """The same trees with seeded probabilities from 1e-5 to 0.1. No reference is known for them."""
    rng = random.Random(0)
    for case in cases:
        (path,) = case["files"]
        text = re.sub(
            r'(<float value=")[^"]*', lambda m: f"{m[1]}{10 ** rng.uniform(-5, -1):.3g}", path.read_text()
        )
        (folder / path.name).write_text(text)
        yield case | {"files": [folder / path.name], "reference": [0, 1]}


def wins(cases):
    """Which method gives the upper end, over all the results of each suite."""
    header("suite", "results", "won by")
    for suite in ("aralia", "hard", "plant"):
        won = Counter()
        for case in (case for case in cases if case["suite"] == suite):
            model = optbound.load(*case["files"])
            solution = optbound.solve(model, case["time_limit"], case["gap"], targets=case["target"])
            won.update(result["chosen"]["upper"] for result in solution.to_dict()["results"])
        row(suite, won.total(), ", ".join(f"`{name}` {count}" for name, count in won.most_common()))


def one_by_one(cases, with_peer):
    header("model", "results", "widest gap", "method", "optbound s", "peak MB", "SCRAM s")
    for case in (case for case in cases if not case["target"]):
        budget = ["--gap", case["gap"], "--time-limit", case["time_limit"], *case["options"]]
        seconds, memory, output = command("solve", *case["files"], *budget, "--json")
        results = json.loads(output)["results"]
        gap = f"{widest_gap(case, results):.1e}"
        method = Counter(result["chosen"]["upper"] for result in results).most_common(1)[0][0]
        readable = with_peer and all(path.suffix == ".xml" for path in case["files"])
        row(
            case["name"],
            len(results),
            gap,
            method,
            seconds,
            round(memory),
            scram(case["files"]) if readable else "",
        )


def budgets(case):
    header("options", "gap", "status", "solving s", "peak MB")
    runs = [["--time-limit", limit] for limit in (0.3, 1, 3, 10)]
    for options in [*runs, ["--time-limit", 60, "--memory-limit", "1G"]]:
        _, memory, output = command("solve", *case["files"], *options, "--gap", 1e-9, "--json")
        (result,) = json.loads(output)["results"]
        gap = f"{widest_gap(case, [result]):.1e}"
        row(f"`{' '.join(map(str, options))}`", gap, result["status"], result["seconds"], round(memory))


def modular(cases):
    header("tree", "gap", "solving s")
    for case in cases:
        _, _, output = command("solve", *case["files"], "--method", "modular", "--time-limit", 5, "--json")
        (result,) = json.loads(output)["results"]
        row(case["name"], f"{widest_gap(case, [result]):.0e}", result["seconds"])


def start_up():
    def importing_numpy():
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", "import numpy"], check=True)
        return time.perf_counter() - start

    command("solve", EXAMPLE)  # writes Python's own bytecode, as installing does
    with tempfile.TemporaryDirectory() as cache:
        fresh = os.environ | {"NUMBA_CACHE_DIR": cache}
        first = command("solve", EXAMPLE, environment=fresh)[0]
        turns = [(command("solve", EXAMPLE, environment=fresh)[0], importing_numpy()) for _ in range(7)]
    later, numpy = map(statistics.median, zip(*turns, strict=True))
    header("run", "seconds", "times `import numpy`")
    for name, seconds in (("the first", first), ("a later one", later), ("`--help`", command("--help")[0])):
        row(name, seconds, seconds / numpy)


def compilation(large_tree):
    """The CPU time of the compiler, in a process that solves every example and then a large tree."""
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        from numba.core import event

        class Stopwatch(event.Listener):
            seconds, depth = 0.0, 0  # one kernel's compilation holds those of the routines that it calls

            def on_start(self, _):
                self.seconds -= 0.0 if self.depth else time.thread_time()
                self.depth += 1

            def on_end(self, _):
                self.depth -= 1
                self.seconds += 0.0 if self.depth else time.thread_time()

        event.register("numba:compile", watch := Stopwatch())
        header("models", "compiling, CPU s so far")
        for path in [*sorted(EXAMPLE.parent.glob("*.*")), large_tree]:
            before = watch.seconds
            optbound.solve(optbound.load(path), time_limit=1)
            if watch.seconds > before + 0.1:
                row(path.name, watch.seconds)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    suites = [
        "aralia",
        "reweighted",
        "hard",
        "plant",
        "exact",
        "wins",
        "budgets",
        "modular",
        "start",
        "compile",
    ]
    parser.add_argument("--suite", default="aralia", choices=suites)
    parser.add_argument("--no-peer", action="store_true", help="leave SCRAM out of hard, plant and exact")
    args = parser.parse_args()
    # The folder of the Aralia files will do as well as the one above it.
    data = args.data if (args.data / "cases.json").exists() else args.data.resolve().parent
    cases = json.loads((data / "cases.json").read_text())
    for case in cases:
        case["files"] = [data / name for name in case["files"]]
    chosen = [case for case in cases if case["suite"] == args.suite]
    if args.suite == "aralia":
        aralia(chosen)
    elif args.suite == "reweighted":
        with tempfile.TemporaryDirectory() as folder:
            aralia(list(reweighted([case for case in cases if case["suite"] == "aralia"], Path(folder))))
    elif args.suite == "wins":
        wins(cases)
    elif args.suite == "compile":
        compilation(next(case for case in cases if case["name"] == "cea9601")["files"][0])
    elif args.suite == "budgets":
        budgets(next(case for case in cases if case["name"] == "nus9601"))
    elif args.suite == "modular":
        modular(case for case in cases if case["name"] in MANY_CUTS)
    elif args.suite == "start":
        start_up()
    else:
        one_by_one(chosen, not args.no_peer)


if __name__ == "__main__":
    main()
