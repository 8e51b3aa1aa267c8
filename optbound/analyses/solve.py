"""Spends one budget on all the questions of a model."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from optbound.analyses.approximations import approximations
from optbound.engine.options import Options, as_tuple, parse_size
from optbound.engine.race import Race
from optbound.engine.result import Solution, checksum
from optbound.engine.scheduler import Watcher, run_until_done
from optbound.model.dependence import Assumption
from optbound.model.model import Model
from optbound.questions.pose import Measure, chosen_targets
from optbound.runtime import clock
from optbound.runtime.budget import Budget

_MOST_WITH_FIGURES = 3  # results; beyond that, the familiar approximations would not be shown


def solve(
    model: Model,
    time_limit: float = 10,
    gap: float = 1e-6,
    methods: Iterable[str] | None = None,
    backend: str | None = None,
    assume: Assumption | None = None,
    targets: Iterable[str] | None = None,
    times: Iterable[float] | None = None,
    *,
    measure: Measure = "survival",
    memory_limit: str | float | None = None,
    mttf: bool = False,
    triplets: bool = False,
) -> Solution:
    """The tightest guaranteed interval for each target and time, within the budget.

    time_limit: seconds for the whole model, without one-time compilation.
    gap: stop at this relative width; 0 asks for everything the time allows.
    methods: run only these, each to its end. backend: the solver for their choices.
    assume: "independent", "associated" or "none", in place of the model's own dependence.
    targets: gates, sequences or levels. times: mission times.
    measure: with repair, "survival" throughout [0, t], or "availability" at t (math.inf: the long run).
    memory_limit: bytes, or text such as "4G". The default is half of what is available.
    mttf: also bound the mean time to failure. triplets: have `abe` list its critical triplets.

    Ctrl-C ends the run with the best intervals so far. Unusable input raises ModelError.
    """
    options = Options(
        time_limit=time_limit,
        gap=gap,
        methods=as_tuple(methods),
        backend=backend,
        assume=assume,
        targets=tuple(map(str, as_tuple(targets))),
        times=tuple(map(float, as_tuple(times))),
        measure=measure,
        memory_limit=parse_size(memory_limit),
        mttf=mttf,
        triplets=triplets,
    )
    return run(model, options)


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
        only_mttf = options.mttf and not (options.times or model.times)
        questions = [] if only_mttf else options.questions(model)
    started, budget = clock.now(), options.budget()
    details = {}
    if options.mttf:
        share = budget if only_mttf else budget.within(options.time_limit / 2)
        details["mean_time_to_failure"] = _mean_times(model, options, share)
    races = [Race(question, options, started) for question in questions]
    interrupted = any(entry["status"] == "interrupted" for entry in details.get("mean_time_to_failure", ()))
    interrupted = interrupted or run_until_done(races, budget, watch)
    results = [race.result(interrupted) for race in races]
    if len(results) <= _MOST_WITH_FIGURES and not interrupted:
        with suppress(KeyboardInterrupt):
            for question, result in zip(questions, results, strict=True):
                if figures := approximations(question, budget):
                    result.details["approximations"] = figures
    warnings = [*model.warnings, *(warning for race in races for warning in race.warnings)]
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
