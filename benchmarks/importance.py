"""Importance measures beside our own `solve` and SCRAM's `--importance`.

python -m benchmarks.importance DATA [--suite aralia|agreement|large] [--only NAME,...]

DATA holds cases.json and the files that it names. Our times are taken in one warm process, reading included.
`agreement` gives the Aralia trees other probabilities, and looks for SCRAM's figures in our intervals.
"""

import argparse
import copy
import json
import math
import random
import subprocess
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

import optbound
from benchmarks.fault_trees import SCRAM_PATIENCE, header, row
from optbound.analyses.importance import importance
from optbound.engine.options import Options

GAP = 1e-3
SCRAM_NAMES = {"MIF": "birnbaum", "CIF": "criticality", "DIF": "diagnosis", "RAW": "raw", "RRW": "rrw"}


def timed(function, *arguments, **keywords):
    start = time.perf_counter()
    value = function(*arguments, **keywords)
    return time.perf_counter() - start, value


def ours(files, gap=GAP, time_limit=60, limit=None, **reading):
    model = optbound.load(*files, **reading)
    return importance(model, Options(time_limit=time_limit, gap=gap), limit=limit).to_dict()["results"][0]


def solve(files):
    return optbound.solve(optbound.load(*files), time_limit=60).to_dict()


def scram(files, order):
    """Its figures by event. It reports only the events in cuts of up to this order."""
    call = ["scram", "--bdd", "--importance", "true", "-l", str(order), *files]
    try:
        report = subprocess.run(call, capture_output=True, timeout=SCRAM_PATIENCE, check=True).stdout
    except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
        return None
    events = ElementTree.fromstring(report).iterfind("results/importance/basic-event")
    return {event.get("name"): event.attrib for event in events}


def aralia(cases):
    for case in (case for case in cases if case["name"] in ("edf9203", "edfpa14b", "cea9601")):
        ours(case["files"]), solve(case["files"])  # loads the kernels
    header("tree", "importance s", "gap", "solve s", "SCRAM s")
    totals, wide = [0.0, 0.0, 0.0], 0
    for case in cases:
        files = case["files"]
        (mine, result), (solving, _), (theirs, _) = (
            timed(ours, files),
            timed(solve, files),
            timed(scram, files, 1),
        )
        totals = [sum(pair) for pair in zip(totals, (mine, solving, theirs), strict=True)]
        wide += result["gap"] > GAP
        if max(mine, theirs) > 0.5 or result["gap"] > GAP:
            row(case["name"], mine, f"{result['gap']:.0e}", solving, theirs)
    row(f"all {len(cases)}", totals[0], f"{wide} over {GAP}", *totals[1:])
    print(f"\n{totals[0] / totals[1]:.2f} × solving, and {totals[0] / totals[2]:.2f} × SCRAM.")


def agrees(own, theirs, top):
    """SCRAM prints six digits, subtracts in doubles, and gives 0 for an infinite worth."""
    for key, name in SCRAM_NAMES.items():
        value, lower, upper = map(float, (theirs[key], *own[name].values()))
        slack = 6e-6 * abs(value) + 1e-14 * (top if key == "MIF" else 1)
        if not (lower - slack <= value <= upper + slack or (lower, value) == (math.inf, 0)):
            return False
    return True


def scram_forced(tree, path, event):
    """SCRAM's own probability of the top when an event is certain."""
    forced = copy.deepcopy(tree)
    forced.find(f".//define-basic-event[@name='{event}']/float").set("value", "1")
    forced.write(path)
    call = ["scram", "--bdd", "--probability", "true", "-l", "1", path]
    report = ElementTree.fromstring(subprocess.run(call, capture_output=True, check=True).stdout)
    return float(report.find("results/sum-of-products").get("probability"))


def agreement(cases):
    """Where the two differ, SCRAM is asked again for the first such event, by forcing it."""
    header("tree", "events that differ", "first", "our RAW", "SCRAM's RAW", "SCRAM, forced")
    compared, trees = 0, 0
    for case in cases:
        rng, tree = random.Random(case["name"]), ElementTree.parse(case["files"][0])
        for number in tree.iterfind(".//define-basic-event/float"):
            number.set("value", f"{10 ** rng.uniform(-4, -1):.4g}")
        with tempfile.TemporaryDirectory() as folder:
            tree.write(path := Path(folder) / "tree.xml")
            theirs, result = scram([path], 3) or {}, ours([path])
            both = [own for own in result["importance"] if own["component"] in theirs]
            compared, trees, top = compared + len(both), trees + bool(both), result["unreliability"]["upper"]
            if differ := [own for own in both if not agrees(own, theirs[own["component"]], top)]:
                name, raw = differ[0]["component"], differ[0]["raw"]["upper"]
                forced = scram_forced(tree, path, name) / top
                row(case["name"], len(differ), name, f"{raw:.6g}", theirs[name]["RAW"], f"{forced:.6g}")
    print(f"\nCompared all five measures of {compared:,} events on {trees} trees.")


def large(data):
    header("model", "the 20 most critical to 1e-2, s", "gap", "status")
    kdl = {"p": 0.9, "terminals": ["Fargo", "Live_Oak"]}
    for name, time_limit, reading in (("aralia/nus9601.xml", 60, {}), ("networks/Kdl.csv", 30, kdl)):
        seconds, result = timed(ours, [data / name], 1e-2, time_limit, 20, **reading)
        row(Path(name).stem, seconds, f"{result['gap']:.0e}", result["status"])


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--suite", default="aralia", choices=["aralia", "agreement", "large"])
    parser.add_argument("--only", type=lambda text: text.split(","))
    args = parser.parse_args()
    cases = json.loads((args.data / "cases.json").read_text())
    cases = [case for case in cases if not args.only or case["name"] in args.only]
    for case in cases:
        case["files"] = [args.data / name for name in case["files"]]
    if args.suite == "large":
        large(args.data)
    else:
        (aralia if args.suite == "aralia" else agreement)(
            [case for case in cases if case["suite"] == "aralia"]
        )


if __name__ == "__main__":
    main()
