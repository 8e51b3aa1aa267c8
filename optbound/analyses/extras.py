"""What a report shows beyond the solution: the dominant cuts and the backend comparison."""

from contextlib import suppress
from dataclasses import dataclass, replace

from optbound.analyses import compare
from optbound.analyses.cut_sets import dominant_cuts
from optbound.engine.options import Options
from optbound.errors import ModelError
from optbound.model.model import Model
from optbound.numerics.interval import Bounds
from optbound.output.charts import leading_result
from optbound.output.wording import Json
from optbound.runtime import clock

_CUTS = 15


@dataclass
class Extras:
    """Both are about the leading result. None where they do not apply, or there was no time."""

    sources: tuple[str, ...]
    cuts: Json | None = None
    comparison: Json | None = None


def gather(model: Model, options: Options, solution: Json, seconds: float) -> Extras:
    extras = Extras(model.sources)
    if not solution["results"]:
        return extras
    result, deadline = leading_result(solution), clock.now() + seconds
    if any("solve_seconds" in row for row in result["methods"]):  # the solution is itself a comparison
        extras.comparison = result
    if seconds <= 0 or result["status"] == "interrupted":
        return extras
    times = () if result["time"] is None else (float(result["time"]),)
    options = replace(options, targets=(result["target"],), times=times, mttf=False, methods=(), backend=None)
    at_an_instant = options.measure == "availability" or not any(c.repairable for c in model.components)
    known = (
        Bounds.from_q(result["unreliability"]["lower"], result["unreliability"]["upper"])
        if at_an_instant
        else None
    )
    with suppress(KeyboardInterrupt):
        with suppress(ModelError):  # a model without cuts
            share = replace(options, time_limit=0.7 * seconds)
            extras.cuts = dominant_cuts(model, share, _CUTS, known)["results"][0]
        if extras.comparison is None and (left := deadline - clock.now()) > 0:
            compared = compare.run(model, replace(options, time_limit=left), (), 1)
            extras.comparison = compared.results[0].to_dict()
    return extras
