"""Works out what a report shows beyond the solution: importance, cuts, and the curve over time."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from optbound.analyses import solve
from optbound.analyses.cut_sets import cut_sets
from optbound.analyses.importance import importance
from optbound.engine.options import Options
from optbound.errors import ModelError
from optbound.model.gates import Gate
from optbound.model.model import Model
from optbound.model.systems import GateSystem
from optbound.output.meaning import explained, recovers
from optbound.output.report.page import Extras, system_page
from optbound.output.solutions import prominence
from optbound.output.wording import Json, rounded, several_times
from optbound.runtime import clock

_CUTS, _COMPONENTS = 15, 60  # Tuning: how many are worked out
_STEPS = 24  # Tuning: of a curve over time
_GAP = 1e-4  # Tuning: finer than a picture or a rank needs


def leading_result(model: Model, solution: Json) -> Json | None:
    """The result to detail: the largest at the latest time, leaving out successes where there is a choice."""
    results: list[Json] = solution["results"]
    if not results[1:]:
        return results[0] if results else None
    successes = _successes(model)
    summed = {row["target"] for total in solution.get("totals", ())[:1] for row in total["sequences"]}

    def rank(result: Json) -> tuple[Any, ...]:
        target = result["target"]
        return target not in successes, target in summed, float(result["time"] or 0), prominence(result)

    return max(results, key=rank)


def _successes(model: Model) -> set[str]:
    """The targets that occur when nothing fails."""
    system = model.system
    if not isinstance(system, GateSystem):
        return set()
    occurs: list[bool] = []
    for node in system.graph.nodes:
        occurs.append(
            isinstance(node, Gate) and sum(occurs[i >> 1] ^ i & 1 for i in node.inputs) >= node.least
        )
    return {name for name, literal in system.literals.items() if occurs[literal >> 1] ^ literal & 1}


def report(model: Model, options: Options, seconds: float, **known: Json) -> str:
    """The page. `known` holds the documents at hand: the `solution`, or one of the fields of `Extras`."""
    deadline = clock.now() + seconds
    if (solution := known.pop("solution", None)) is None:
        solution = _solved(model, replace(options, time_limit=max(seconds / 2, 0.1)))
    subject = leading_result(model, solution)
    if subject is None:
        return system_page(model, solution, Extras(subject, {}))
    documents = {name: _about(subject, document) for name, document in known.items()}
    times = () if subject["time"] is None else (float(subject["time"]),)
    asked = Options(
        gap=_GAP,
        assume=options.assume,
        targets=(subject["target"],),
        times=times,
        measure=options.measure,
        memory_limit=options.memory_limit,
        totals=options.totals[:1],
    )
    wanted: dict[str, Callable[[Model, Options, Json], Json]] = {}
    if times and 0 < times[0] < math.inf and "curve" not in subject and _lacks_a_curve(model, solution):
        wanted["curve"] = _curve
    if model.components:
        wanted |= {"cuts": _cuts, "importance": _importance}
    pending = [name for name in wanted if name not in known]
    missing = dict.fromkeys(pending, "no time was left for it")
    with suppress(KeyboardInterrupt):
        for done, name in enumerate(pending):
            share = (deadline - clock.now()) / (len(pending) - done)
            if share <= 0 or subject["status"] == "interrupted":
                break
            try:
                documents[name] = wanted[name](model, replace(asked, time_limit=share), subject)
                del missing[name]
            except ModelError as refusal:
                missing[name] = str(refusal)
    return system_page(model, solution, Extras(subject, missing, **documents))


def _solved(model: Model, options: Options) -> Json:
    return explained(model, solve.run(model, options).to_dict())


def _about(subject: Json, document: Json) -> Json:
    """The document with only the results for the subject's target and time, if it has any."""
    asked = subject["target"], subject["time"]
    same = [result for result in document["results"] if (result["target"], result["time"]) == asked]
    return {**document, "results": same or document["results"]}


def _lacks_a_curve(model: Model, solution: Json) -> bool:
    return not several_times(solution["results"]) and any(component.timed for component in model.components)


def _at_an_instant(options: Options, subject: Json) -> Options:
    """Importance and cuts speak of one instant. For a mean over time, that is just before the peak."""
    if "peak" in subject:
        options = replace(options, times=(float(rounded(subject["peak"]["time"] * (1 - 1e-9), 6, False)),))
    return replace(options, measure="availability")


def _cuts(model: Model, options: Options, subject: Json) -> Json:
    found = cut_sets(model, replace(_at_an_instant(options, subject), totals=()), _CUTS)
    document = explained(model, found.to_dict(), "instant")
    return document | {"warnings": [note for note in document["warnings"] if note not in model.warnings]}


def _importance(model: Model, options: Options, subject: Json) -> Json:
    found = importance(model, _at_an_instant(options, subject), limit=_COMPONENTS)
    return explained(model, found.to_dict(), "instant")


def _curve(model: Model, options: Options, subject: Json) -> Json:
    """Evenly spaced times would miss the teeth that tests leave; the average follows them."""
    end, options = options.times[0], replace(options, totals=(), gap=1e-2)
    if recovers(model) and subject["quantity"] != "unreliability":
        return _solved(model, replace(options, measure="average", gap=_GAP))
    return _solved(model, replace(options, times=tuple(end * step / _STEPS for step in range(_STEPS + 1))))
