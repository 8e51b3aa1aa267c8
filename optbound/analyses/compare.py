"""Every method that has a choice to make, on every backend that can make it.

A method builds its choice problem once. Each backend then gets that same problem and the same time.
"""

import math
import os
import re
from collections.abc import Sequence
from pathlib import Path

from optbound.analyses.changes import changed
from optbound.analyses.compare_entries import BackendComparison, Entry
from optbound.engine.method_run import MethodRun
from optbound.engine.options import Options
from optbound.engine.result import Solution
from optbound.errors import ModelError
from optbound.model.model import Model
from optbound.runtime import clock
from optbound.runtime.budget import Budget
from optbound.solvers import backends as solvers

_SHARES = 3  # Tuning: even shares of the time left that a method may use, since most need far less


def compare(
    model: Model,
    options: Options,
    backends: Sequence[str] = (),
    repeat: int = 1,
    export: str | os.PathLike[str] | None = None,
) -> Solution:
    """A solution with one row for each method and each of these backends, or of all that are installed.

    Each runs `repeat` times, as far as the time limit allows, and reports its median time. `export` is a
    folder for the problems.
    """
    model = changed(model, options.changes)
    for name in backends:
        solvers.check(name)
    if not isinstance(repeat, int) or repeat < 1:
        raise ModelError(f"--repeat must be a whole number of at least 1, not {repeat!r}")
    with clock.start_up():
        questions, offered = options.questions(model), tuple(backends) or solvers.installed()
    if export is not None:
        _export((), export)  # makes the folder, or refuses it before the work starts
    started, budget = clock.now(), options.budget()
    races = [BackendComparison(question, options, offered, started) for question in questions]
    interrupted = False
    try:
        _run(races, budget, repeat)
    except KeyboardInterrupt:
        interrupted = True
    results = [race.result(interrupted) for race in races]
    warnings = [*model.warnings, *(warning for race in races for warning in race.warnings)]
    if any(row.details.get("runs", repeat) < repeat for result in results for row in result.rows):
        warnings.append(f"the time limit left some entries with fewer than {repeat} runs")
    if export is not None:
        _export([entry for race in races for entry in race.entries], export)
    return Solution(model, options, results, list(dict.fromkeys(warnings)))


def _run(races: Sequence[BackendComparison], budget: Budget, repeat: int) -> None:
    """One round for all, a longer one for those that timed out if time is left, and then the repeats."""
    groups = [(race, group) for race in races for group in race.by_method()]
    left = sum(len(group) for _, group in groups)
    for race, group in groups:
        share = budget.share(_SHARES * len(group) / (left + (_SHARES - 1) * len(group)))
        left -= len(group)
        if not budget.expired():
            race.compare(group, share, budget)
    entries = [(race, entry) for race in races for entry in race.entries]
    for _ in range(repeat - 1):
        cheap = [(race, entry) for race, entry in entries if entry.status in ("optimal", "heuristic")]
        if not sum(race.repeat(entry, budget) for race, entry in cheap):
            break
    late = [(race, entry) for race, entry in entries if entry.status == "timed_out"]
    seconds = 0.9 * budget.remaining() / max(1, len(late))
    for race, entry in late:
        if 2 * entry.limit < seconds < math.inf:
            race.attempt(entry, seconds, budget)


def _export(entries: Sequence[Entry], folder: str | os.PathLike[str]) -> None:
    """Write each choice problem as an MPS file, and have the rows name their files."""
    named: dict[str, str] = {}
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
        for entry in entries:
            if (posed := entry.posed) and posed.variables and posed.exportable:
                if posed.digest not in named:
                    named[posed.digest] = _file_name(entry.run, posed.digest)
                    Path(folder, named[posed.digest]).write_text("\n".join(posed.mps()) + "\n")
                entry.run.row.details["mps"] = named[posed.digest]
    except OSError as error:
        raise ModelError(f"--export: cannot write to {os.fspath(folder)!r}: {error.strerror}") from None


def _file_name(run: MethodRun, digest: str) -> str:
    subject = re.sub(r"[^A-Za-z0-9_]+", "-", f"{run.question.model.name} {run.question.target}")
    return f"{subject.strip('-')[:80]}-{run.method.name}-{digest}.mps".lstrip("-")
