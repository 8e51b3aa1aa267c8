"""The `cbc` backend: the CBC program that PuLP bundles, run on an MPS file.

PuLP's own driver splits paths at spaces, and passes on neither the bound nor more than eight digits.
"""

import math
import re
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import pulp

from optbound.numerics.interval_arrays import totals
from optbound.solvers.mps import mps_lines, one_sided
from optbound.solvers.problems import BinaryProgram, LinearProgram, Outcome, indicator, unscaled


def solve(program: BinaryProgram | LinearProgram, seconds: float) -> Outcome:
    deadline = time.monotonic() + seconds
    posed = program.conditioned() if isinstance(program, BinaryProgram) else program
    size, origins = len(program.objective), one_sided(posed.constraints)[0]
    with tempfile.TemporaryDirectory() as name:
        folder, command = Path(name), [pulp.PULP_CBC_CMD.pulp_cbc_path, "program.mps"]
        (folder / "program.mps").write_text("\n".join(mps_lines([posed], "choice")) + "\n")
        if isinstance(posed, BinaryProgram) and posed.start is not None:
            start = (f"{j} X{j:07} {x:g} 0\n" for j, x in enumerate(indicator(posed.start, size).tolist()))
            (folder / "start").write_text("Stopped on time - objective value 0\n" + "".join(start))
            command += ["-mips", "start"]
        if seconds < math.inf:
            left = min(max(0.01, deadline - time.monotonic()), 1e8)
            command += ["-timeMode", "elapsed", "-sec", f"{left:f}"]
        command += ["-ratio", "0", "-allow", "0", "-solve", "-solution", "status", "-saveSolution", "numbers"]
        run = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        late = time.monotonic() >= deadline
        if run.returncode or not (folder / "numbers").exists():
            if late:  # it can crash when the time ends during its preprocessing
                return Outcome()
            raise RuntimeError(f"the program ended with status {run.returncode} and no answer")
        status = (folder / "status").read_text().partition("\n")[0]
        # After two counts and the objective: the rows' values and duals, then the columns'.
        numbers = np.fromfile(folder / "numbers", np.float64, offset=16)
    found = re.search(rb"Lower bound:\s+(-?[\d.]+(?:e[-+]?\d+)?)", run.stdout)
    bound = unscaled(-float(found[1]), program.objective, posed.objective) if found else None
    optimal, binary = status.startswith("Optimal"), isinstance(program, BinaryProgram)
    if not optimal and not (binary and status.startswith("Stopped") and "no integer" not in status):
        # Stopped early, it can call a feasible program infeasible.
        return Outcome(infeasible="nfeasible" in status and not late, best_bound=bound)
    rows = len(origins)
    duals = None if binary else -totals(origins, numbers[rows : 2 * rows], len(program.constraints))
    return Outcome(numbers[2 * rows : 2 * rows + size], optimal, duals=duals, best_bound=bound)
