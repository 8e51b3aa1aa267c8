"""The public generic PWR, solved with one command, beside the totals that SAPHSOLVE published.

python -m benchmarks.plant FOLDER PUBLISHED.csv [--all]

FOLDER holds the 95 JSInp files of github.com/openpra-org/generic-pwr-model, and PUBLISHED.csv has the columns
Input-File and Value-Cutsets. Without --all, the table has the largest files and those that differ most.
"""

import argparse
import csv
import json
import resource
import subprocess
import sys
import time
from pathlib import Path

SHOWN = 5


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("published", type=Path)
    parser.add_argument("--all", action="store_true")
    arguments = parser.parse_args()
    with arguments.published.open(encoding="utf-8-sig") as file:
        published = {row["Input-File"]: float(row["Value-Cutsets"]) for row in csv.DictReader(file)}
    start = time.monotonic()
    command = [sys.executable, "-m", "optbound", "batch", arguments.folder, "--total", "*", "--json"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    seconds, usage = time.monotonic() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    *records, last = map(json.loads, lines)
    rows = []
    for record in records:
        name = next(name for name in published if Path(record["file"]).name.startswith(f"{name}_"))
        total = record["totals"][0]
        rows.append((name, len(total["sequences"]), total["frequency"]["upper"], published[name]))
    rows.sort(key=lambda row: -row[2])
    if not arguments.all:
        ratios = sorted((row for row in rows if row[2]), key=lambda row: row[3] / row[2])
        rows = [row for row in rows if row in [*rows[:SHOWN], ratios[0], *ratios[-3:]]]
    (grand,) = last["totals"]
    rows.append(("All files", len(grand["sequences"]), grand["frequency"]["upper"], sum(published.values())))
    print("| File | Sequences | optbound | Published | Published / optbound |\n|---|--:|--:|--:|--:|")
    for name, sequences, ours, theirs in rows:
        ratio = f"{theirs / ours:.3g}" if ours else ""
        print(f"| {name.replace('_et_', ' ')} | {sequences:,} | {ours:.5e} | {theirs:.5e} | {ratio} |")
    widest = max(record["totals"][0]["gap"] for record in records)
    print(f"\nGrand total {grand['frequency']}; the widest gap of a file's total is {widest:.1e}.")
    cpu = usage.ru_utime + usage.ru_stime
    print(f"{seconds:.1f} s, {cpu:.1f} s of CPU, {usage.ru_maxrss >> 10} MB a process.")


if __name__ == "__main__":
    main()
