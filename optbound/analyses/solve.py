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
from optbound.engine.result import Result, Solution
from optbound.engine.scheduler import Watcher, run_until_done
from optbound.model.model import Model
from optbound.questions.question import Question
from optbound.runtime import clock
from optbound.runtime.budget import Budget, memory_warning

_MOST_WITH_FIGURES = 3  # Tuning: results; beyond that, the familiar approximations would not be shown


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
        if options.mttf:
            from optbound.analyses.mttf import mean_times_to_failure
        if options.measure == "average":
            from optbound.analyses.average import average
        if options.samples:
            from optbound.analyses.uncertainty import check_uncertain, of_total, uncertainty

            check_uncertain(model, asked)
    started, budget, details = clock.now(), options.budget(), dict[str, Any]()
    # A reader's advice to use an option is of no use once it is in force.
    followed = ["--measure average"] * (options.measure == "average") + ["--samples"] * bool(options.samples)
    warnings = [warning for warning in model.warnings if not any(option in warning for option in followed)]
    warnings += filter(None, [memory_warning(options.memory_limit)])
    if options.mttf:
        means = mean_times_to_failure(model, asked, budget if only_mttf else budget.share(1 / 2))
        details["mean_time_to_failure"] = [mean.to_dict() for mean in means]
    interrupted = options.mttf and means[-1].status == "interrupted"
    share = budget.share(1 / 2) if options.samples else budget
    if options.measure == "average" and questions and not interrupted:
        results = average(model, asked, share)
    else:
        races = [Race(question, options, started) for question in questions]
        interrupted = interrupted or run_until_done(races, share, watch)
        results = [race.result(interrupted) for race in races]
        warnings += [warning for race in races for warning in race.warnings]
        if len(results) <= _MOST_WITH_FIGURES and not interrupted:
            _add_approximations(questions, results, share)
    details |= plan.summary(results)
    if options.samples and not any(result.status == "interrupted" for result in results):
        samples = {
            (r.target, r.time): s for r, s in zip(results, uncertainty(model, asked, budget), strict=False)
        }
        for result in results:
            result.details["uncertainty"] = samples[result.target, result.time].to_dict()
        for total in details.get("totals", ()):
            time = total["time"] and float(total["time"])
            total["uncertainty"] = of_total([samples[each["target"], time] for each in total["sequences"]])
    return Solution(model, options, results, list(dict.fromkeys(warnings)), details)


def _add_approximations(questions: list[Question], results: list[Result], budget: Budget) -> None:
    with suppress(KeyboardInterrupt):
        for question, result in zip(questions, results, strict=True):
            if figures := approximations(question, budget):
                result.details["approximations"] = figures
