"""Long lists of minimal cuts written to a file, beside SCRAM's time to list all of them.

python -m benchmarks.cut_sets FILE.xml [--limit N ...]

Times are those of the whole command. SCRAM writes its report in XML, and optbound a CSV file.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def timed(*command):
    """The seconds, the megabytes and the output of a command."""
    start = time.monotonic()
    with subprocess.Popen(list(map(str, command)), stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command[0]} failed")
    return time.monotonic() - start, usage.ru_maxrss >> 10, output


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--limit", type=int, action="append")
    arguments = parser.parse_args()
    print("| Program | Cuts | Seconds | µs a cut | MB |\n|---|--:|--:|--:|--:|")

    def row(program, cuts, seconds, memory):
        print(f"| {program} | {cuts:,} | {seconds:.1f} | {1e6 * seconds / cuts:.1f} | {memory} |", flush=True)

    with tempfile.TemporaryDirectory() as folder:
        table, report = Path(folder, "cuts.csv"), Path(folder, "report.xml")
        for limit in arguments.limit or [10**6, 10**7]:
            options = ["--limit", limit, "--time-limit", 60, "-o", table]
            seconds, memory, _ = timed(sys.executable, "-m", "optbound", "cuts", arguments.file, *options)
            with table.open("rb") as file:
                row("optbound", sum(1 for _ in file) - 1, seconds, memory)
        if shutil.which("scram"):
            seconds, memory, _ = timed(
                "scram", "--probability", "true", "-l", 100, arguments.file, "-o", report
            )
            with report.open() as file:
                row("SCRAM", int(re.search(r' products="(\d+)"', file.read(100_000))[1]), seconds, memory)


if __name__ == "__main__":
    main()
