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
from optbound.output.wording import Json, rounded
from optbound.runtime import clock

_CUTS, _COMPONENTS = 15, 60
_STEPS = 24  # of a curve over time
_GAP = 1e-4  # finer than a picture or a rank needs


def leading_result(model: Model, solution: Json) -> Json | None:
    """The result to detail: the largest at the latest time, leaving out successes where there is a choice."""
    results = solution["results"]
    if not results[1:]:
        return results[0] if results else None
    successes = _successes(model)
    summed = {row["target"] for total in solution.get("totals", ())[:1] for row in total["sequences"]}
    result: Json = max(
        results,
        key=lambda r: (
            r["target"] not in successes,
            r["target"] in summed,
            float(r["time"] or 0),
            prominence(r),
        ),
    )
    return result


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


def report(
    model: Model, options: Options, seconds: float, solution: Json | None = None, **known: Json
) -> str:
    """The page. `known` holds the documents that are at hand, by their names in `Extras`."""
    deadline = clock.now() + seconds
    if solution is None:
        share = replace(options, time_limit=max(seconds / 2, 0.1))
        solution = explained(model, solve.run(model, share).to_dict())
    subject = leading_result(model, solution)
    extras = Extras(subject)
    if subject is None:
        return system_page(model, solution, extras)
    for name, document in known.items():
        about = [
            r for r in document["results"] if (r["target"], r["time"]) == (subject["target"], subject["time"])
        ]
        setattr(extras, name, {**document, "results": about or document["results"]})
    times = () if subject["time"] is None else (float(subject["time"]),)
    asked = replace(options, targets=(subject["target"],), times=times, gap=_GAP, methods=(), backend=None)
    asked = replace(
        asked, mttf=False, triplets=False, totals=options.totals[:1], samples=None, scheduler=None
    )
    wanted: dict[str, Callable[[Model, Options, Json], Any]] = {}
    if times and 0 < times[0] < math.inf and "curve" not in subject and _lacks_a_curve(model, solution):
        wanted["curve"] = _curve
    if model.components:
        wanted |= {"cuts": _cuts, "importance": _importance}
    pending = [name for name in wanted if name not in known]
    extras.missing = dict.fromkeys(pending, "no time was left for it")
    with suppress(KeyboardInterrupt):
        for done, name in enumerate(pending):
            left = deadline - clock.now()
            if left <= 0 or subject["status"] == "interrupted":
                break
            try:
                share = replace(asked, time_limit=left / (len(pending) - done))
                setattr(extras, name, wanted[name](model, share, subject))
                del extras.missing[name]
            except ModelError as refusal:
                extras.missing[name] = str(refusal)
    return system_page(model, solution, extras)


def _lacks_a_curve(model: Model, solution: Json) -> bool:
    times = {result["time"] for result in solution["results"]}
    return len(times) == 1 and any(component.timed for component in model.components)


def _at_an_instant(options: Options, subject: Json) -> Options:
    """Importance and cuts speak of one instant. For a mean over time, that is just before the peak."""
    if "peak" in subject:
        options = replace(options, times=(float(rounded(subject["peak"]["time"] * (1 - 1e-9), 6, False)),))
    return replace(options, measure="availability")


def _cuts(model: Model, options: Options, subject: Json) -> Json:
    document = explained(model, cut_sets(model, _at_an_instant(options, subject), _CUTS).to_dict(), "instant")
    return document | {"warnings": [note for note in document["warnings"] if note not in model.warnings]}


def _importance(model: Model, options: Options, subject: Json) -> Json:
    found = importance(model, _at_an_instant(options, subject), limit=_COMPONENTS)
    return explained(model, found.to_dict(), "instant")


def _curve(model: Model, options: Options, subject: Json) -> list[Json]:
    """Evenly spaced times would miss the teeth that tests leave; the average follows them."""
    end, options = options.times[0], replace(options, totals=(), gap=1e-2)
    if recovers(model) and subject["quantity"] != "unreliability":
        options = replace(options, measure="average", gap=_GAP)
    else:
        options = replace(options, times=tuple(end * step / _STEPS for step in range(_STEPS + 1)))
    results: list[Json] = explained(model, solve.run(model, options).to_dict())["results"]
    return results
