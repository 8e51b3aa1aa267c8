"""Importance measures beside our own `solve` and SCRAM's `--importance`.

python -m benchmarks.importance DATA [--suite aralia|agreement|large] [--only NAME,...]

DATA holds cases.json and the files that it names. Our times are taken in one warm process, reading included.
`agreement` gives the Aralia trees other probabilities, and looks for SCRAM's figures in our intervals.
"""

import argparse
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


def agreement(cases):
    """SCRAM prints six digits, and subtracts, so it loses a Birnbaum measure below 1e-9 of the top."""
    compared, trees, outside = 0, 0, []
    for case in cases:
        rng, tree = random.Random(case["name"]), ElementTree.parse(case["files"][0])
        for number in tree.iterfind(".//define-basic-event/float"):
            number.set("value", f"{10 ** rng.uniform(-4, -1):.4g}")
        with tempfile.TemporaryDirectory() as folder:
            tree.write(path := Path(folder) / "tree.xml")
            theirs, result = scram([path], 3) or {}, ours([path])
        trees += bool(theirs)
        for own in (own for own in result["importance"] if own["component"] in theirs):
            for key, name in SCRAM_NAMES.items():
                value, lower, upper = map(float, (theirs[own["component"]][key], *own[name].values()))
                slack = 6e-6 * abs(value) + 1e-14 * (1 if key != "MIF" else result["unreliability"]["upper"])
                compared += 1
                if not (lower - slack <= value <= upper + slack or (lower, value) == (math.inf, 0)):
                    outside.append((case["name"], own["component"], name, value, lower, upper))
    print(
        f"{compared:,} figures of SCRAM on {trees} trees; outside our intervals: {len(outside)}",
        *outside[:20],
        sep="\n",
    )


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
