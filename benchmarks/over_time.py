"""Repairable systems and curves, averages, and samples.

    python -m benchmarks.over_time DATA [repair] [average] [samples]

DATA is a folder with aralia/*.xml and mef/HIPPS/HIPPS.xml. The samples are timed beside SCRAM.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import stats

import optbound
from optbound.model.laws.lives import Exponential
from optbound.model.laws.processes import Repairable, Unrepaired
from optbound.numerics.interval import Interval

YEAR = 8760.0
BRIDGE = [["s", "u", "a"], ["s", "v", "b"], ["u", "v", "c"], ["u", "t", "d"], ["v", "t", "e"]]


def exponential(rate):
    return Exponential(Interval.of(float(rate)))


def with_repair(path):
    model = optbound.load(path)
    return replace(model, components=(Repairable(exponential(1e-4), exponential(0.1)),) * len(model.names))


def with_lives(path):
    """Each event gets a rate of its own, near the one that gives its probability after a year."""
    model = optbound.load(path)
    spread = np.random.default_rng(0).uniform(0.5, 1.5, len(model.names))
    rates = -np.log1p([-component.down(YEAR).q_hi for component in model.components]) / YEAR * spread
    return replace(model, components=tuple(Unrepaired(exponential(rate)) for rate in rates))


def worn_bridge():
    """Weibull lives with mean 1000, and lognormal repairs with mean 1."""
    life = stats.weibull_min(2, scale=1000 / stats.weibull_min(2).mean())
    repair = stats.lognorm(0.5, scale=1 / stats.lognorm(0.5).mean())
    components = {name: {"life": life, "repair": repair} for name in "abcde"}
    system = {"kind": "network", "edges": BRIDGE, "terminals": ["s", "t"]}
    return optbound.build({"components": components, "system": system})


def measure(name, model, times, gap, limit=30):
    began = time.perf_counter()
    results = optbound.solve(model, time_limit=limit, gap=gap, times=times).to_dict()["results"]
    seconds, last = time.perf_counter() - began, results[-1]
    lower, upper = last["unreliability"].values()
    widest = max(result["gap"] for result in results)
    methods = ", ".join(dict.fromkeys(filter(None, last["chosen"].values())))
    certified = "yes" if last["certified"] else "no"
    cells = (
        name,
        f"[{lower:.6g}, {upper:.6g}]",
        f"{gap:g}",
        f"{widest:.2g}",
        f"{seconds:.2f}",
        methods,
        certified,
    )
    print("| " + " | ".join(cells) + " |", flush=True)
    return seconds


def rewritten(path, expression, folder):
    """A copy of a tree with each probability replaced by `expression(probability, rank)`."""
    ranks = iter(range(10**9))
    text = re.sub(
        r'<float value="([^"]+)"\s*/>', lambda m: expression(float(m[1]), next(ranks)), path.read_text()
    )
    (copy := Path(folder) / path.name).write_text(text)
    return copy


def call(operator, *numbers):
    operands = "".join("<system-mission-time/>" if x == "t" else f'<float value="{x}"/>' for x in numbers)
    return f"<{operator}>{operands}</{operator}>"


def command(*words, runs=3):
    """The output of a whole command, and the least of its times."""
    seconds = []
    for _ in range(runs):
        began = time.perf_counter()
        output = subprocess.run(list(map(str, words)), capture_output=True, text=True, check=True).stdout
        seconds.append(time.perf_counter() - began)
    return output, min(seconds)


def solved(file, *options):
    output, seconds = command(sys.executable, "-m", "optbound", "solve", file, "--json", *options)
    return json.loads(output)["results"][0], seconds


def samples(data, folder):
    print(
        "| Tree, 10,000 samples | Command, s | Without start-up, s | SCRAM, s | Mean | SCRAM's |"
        "\n|---|--:|--:|--:|---|---|"
    )
    for name in ("baobab1", "baobab2", "das9204", "isp9605"):
        file = rewritten(
            data / f"aralia/{name}.xml", lambda q, _: call("lognormal-deviate", q, 3, 0.95), folder
        )
        result, ours = solved(file, "--samples", 10_000)
        for _ in range(2):  # the first loads the compiled code
            began = time.perf_counter()
            optbound.solve(optbound.load(file), samples=10_000)
        warm = time.perf_counter() - began
        options = "--bdd", "-l", 1, "--uncertainty", "true", "--num-trials", 10_000  # -l 1: list no cuts
        report, theirs = command("scram", *options, file)
        mean, found = re.search(r'<mean value="([^"]+)"', report)[1], result["uncertainty"]
        figure = f"{found['mean']:.4g} ± {found['mean_error']:.1g}"
        print(f"| {name} | {ours:.2f} | {warm:.2f} | {theirs:.2f} | {figure} | {mean} |")


def average(data, folder):
    def tested(_, rank):
        interval = (730, 2190, 4380, 8760)[rank % 4]
        return call("periodic-test", 1e-6 * (1 + rank % 5), interval, interval * (1 + rank % 3) / 3, "t")

    print("| Model | Mean | Gap | Gap of the peak | Seconds | SCRAM at steps of 1 h | Seconds |")
    print("|---|---|---|---|--:|---|--:|")
    trees = [rewritten(data / f"aralia/{name}.xml", tested, folder) for name in ("chinese", "baobab1")]
    for file in (data / "mef/HIPPS/HIPPS.xml", *trees):
        result, ours = solved(file, "--measure", "average")
        options = "--bdd", "-l", 1, "--probability", "true", "--sil", "true", "--time-step", 1
        report, theirs = command("scram", *options, file)
        mean, peak = re.search(r'PFD-avg="([^"]+)"', report)[1], result["peak"]
        gaps = f"{result['gap']:.1g} | {1 - peak['lower'] / peak['upper']:.1g}"
        figures = f"{result['unreliability']['upper']:.7g} | {gaps}"
        print(f"| {file.stem} | {figures} | {ours:.2f} | {mean} | {theirs:.2f} |")


def repair(data, _):
    trees = data / "aralia"
    for warm_up in (with_repair(trees / "chinese.xml"), with_lives(trees / "chinese.xml"), worn_bridge()):
        optbound.solve(warm_up, time_limit=0.5, times=[YEAR / 2, YEAR])
    print("| Case | Unreliability at the last time | Gap asked | Widest gap | Seconds | From | Certified |")
    print("|---|---|---|---|---|---|---|")
    measure("baobab1, failure rate 1e-4, repair rate 0.1", with_repair(trees / "baobab1.xml"), [YEAR], 1e-2)
    measure("bridge, Weibull lives, lognormal repairs, 5 lives", worn_bridge(), [5000], 5e-2)
    for name in ("baobab2", "das9209", "edf9206", "isp9602"):
        measure(f"{name}, the rates of baobab1", with_repair(trees / f"{name}.xml"), [YEAR / 12], 1e-2, 10)
    optbound.solve(with_lives(trees / "edf9202.xml"), times=[YEAR])  # so that one point is timed warm
    one = measure("edf9202, exponential lives, 1 time", with_lives(trees / "edf9202.xml"), [YEAR], 1e-6)
    many = measure(
        "the same, 100 times", with_lives(trees / "edf9202.xml"), np.linspace(0, YEAR, 101)[1:], 1e-6
    )
    print(f"\nThe curve costs {many / one:.1f} times one point.")


if __name__ == "__main__":
    for part in sys.argv[2:] or ("repair", "average", "samples"):
        with tempfile.TemporaryDirectory() as scratch:
            {"repair": repair, "average": average, "samples": samples}[part](Path(sys.argv[1]), scratch)
