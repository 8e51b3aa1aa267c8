"""Spends one budget on all the questions of a model."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from optbound.analyses.approximations import approximations
from optbound.analyses.changes import changed
from optbound.analyses.totals import plan_totals
from optbound.engine.options import Options
from optbound.engine.race import Race
from optbound.engine.result import Solution, checksum
from optbound.engine.scheduler import Watcher, run_until_done
from optbound.model.model import Model
from optbound.questions.pose import chosen_targets
from optbound.runtime import clock
from optbound.runtime.budget import Budget, memory_warning

_MOST_WITH_FIGURES = 3  # results; beyond that, the familiar approximations would not be shown


@contextmanager
def _rarer_collections() -> Iterator[None]:
    """A large graph is millions of tuples and no garbage; rescanning them would double the time."""
    thresholds = gc.get_threshold()
    gc.set_threshold(max(thresholds[0], 100_000) if thresholds[0] else 0)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@_rarer_collections()
def run(model: Model, options: Options, watch: Watcher | None = None) -> Solution:
    """`solve` for checked options. `watch` is called after every turn."""
    with clock.start_up():
        model = changed(model, options.changes)
        plan = plan_totals(model, options.targets, options.totals)
        asked = replace(options, targets=plan.targets)
        only_mttf = options.mttf and not (options.times or model.times)
        questions = [] if only_mttf else asked.questions(model)
    started, budget = clock.now(), options.budget()
    details: dict[str, Any] = {}
    crowded = memory_warning(options.memory_limit)
    if options.mttf:
        share = budget if only_mttf else budget.within(options.time_limit / 2)
        details["mean_time_to_failure"] = _mean_times(model, asked, share)
    races = [Race(question, options, started) for question in questions]
    interrupted = any(entry["status"] == "interrupted" for entry in details.get("mean_time_to_failure", ()))
    interrupted = interrupted or run_until_done(races, budget, watch)
    results = [race.result(interrupted) for race in races]
    if len(results) <= _MOST_WITH_FIGURES and not interrupted:
        with suppress(KeyboardInterrupt):
            for question, result in zip(questions, results, strict=True):
                if figures := approximations(question, budget):
                    result.details["approximations"] = figures
    details |= plan.summary(results)
    warnings = [
        *model.warnings,
        *filter(None, [crowded]),
        *(warning for race in races for warning in race.warnings),
    ]
    return Solution(model, options, results, list(dict.fromkeys(warnings)), details)


def _mean_times(model: Model, options: Options, budget: Budget) -> list[dict[str, Any]]:
    with clock.start_up():
        from optbound.analyses.mttf import mean_time_to_failure

    targets, entries = chosen_targets(model, options.targets), []
    for done, target in enumerate(targets):
        share = budget.within(budget.remaining() / (len(targets) - done))
        entry = mean_time_to_failure(model, target, options.assume, share)
        entries.append(entry | {"checksum": checksum(entry)})
        if entry["status"] == "interrupted":
            break
    return entries
