"""The commands as Python functions."""

import json
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from optbound.api.answers import Answer, Comparison, Cuts, Place, Solution, Verification
from optbound.engine.options import Options, as_tuple, parse_size
from optbound.errors import ModelError
from optbound.model.dependence import Assumption
from optbound.model.model import Model
from optbound.output.files import is_table
from optbound.output.wording import Json
from optbound.questions.pose import Measure

_SHARED = ("time_limit", "gap", "assume", "targets", "times", "measure", "memory_limit")


def solve(
    model: Model,
    time_limit: float | None = 10,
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

    time_limit: seconds for the whole model, without one-time compilation; None for no limit.
    gap: stop at this relative width; 0 asks for everything the time allows.
    methods: run only these, each to its end. backend: the solver for their choices.
    assume: "independent", "associated" or "none", in place of the model's own dependence.
    targets: gates, sequences or levels. times: mission times.
    measure: with repair, "survival" throughout [0, t], or "availability" at t (math.inf: the long run).
    memory_limit: bytes, or text such as "4G". The default is half of what is available.
    mttf: also bound the mean time to failure. triplets: have `abe` list its critical triplets.

    Ctrl-C ends the run with the best intervals so far. Unusable input raises ModelError.
    """
    keywords = dict(locals())
    from optbound.analyses.solve import run

    return Solution(**vars(run(_checked(keywords.pop("model")), make_options(**keywords))))


def cuts(model: Model, limit: int | None = None, cutoff: float | None = None, **keywords: Any) -> Cuts:
    """The most probable minimal cuts, and a bound on what the rest can add.

    limit: how many to list; 20 unless there is a cutoff. cutoff: list all of at least this probability.
    The other keywords are those of `solve` that say what is asked, and the budget.
    """
    from optbound.analyses.cut_sets import cut_sets

    options = _options("cuts", keywords)
    return Cuts(model, options, cut_sets(_checked(model), options, limit, cutoff))


def compare(
    model: Model, backends: Iterable[str] | None = None, repeat: int = 1, **keywords: Any
) -> Comparison:
    """Every method that has a choice to make, on each of `backends` (default: all that are installed).

    Each entry runs `repeat` times, and reports its median times. The other keywords are those of `solve` that
    say what is asked, the budget, and `methods`.
    """
    from optbound.analyses.compare import run

    options = _options("compare", keywords, "methods")
    return Comparison(model, run(_checked(model), options, as_tuple(backends), repeat).to_dict())


def verify(result: Solution | Json | Place, model: Model) -> Verification:
    """Check a result of `solve` against its model. `result` is a Solution, its dictionary, or a JSON file."""
    from optbound.verify import check_format, verify

    if isinstance(result, Answer):
        result = json.loads(result.json())
    saved = read_saved(result) if isinstance(result, str | os.PathLike) else check_format(result)
    return Verification(model, verify(saved, _checked(model)), saved.get("version"))


def read_saved(path: Place) -> Json:
    from optbound.formats.common.text import Files
    from optbound.formats.common.wording import at
    from optbound.verify import check_format

    if is_table(path):
        raise ModelError(f"{path}: a table cannot be verified; save the result with -o FILE.json")
    text = Files().open(Path(path)).text
    with at(os.fspath(path)):
        try:
            document = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise ModelError(f"this is not a result of `optbound solve`: {error}") from None
        return check_format(document)


def make_options(
    time_limit: float | None = 10,
    methods: Iterable[str] | None = None,
    targets: Iterable[str] | None = None,
    times: Iterable[float] | None = None,
    memory_limit: str | float | None = None,
    **as_they_are: Any,
) -> Options:
    """From the keywords of `solve`, which may give one name or number in place of a list."""
    return Options(
        time_limit=math.inf if time_limit is None else time_limit,
        methods=as_tuple(methods),
        targets=tuple(map(str, as_tuple(targets))),
        times=tuple(map(float, as_tuple(times))),
        memory_limit=parse_size(memory_limit),
        **as_they_are,
    )


def _options(function: str, keywords: Mapping[str, Any], *also: str) -> Options:
    for name in keywords.keys() - {*_SHARED, *also}:
        raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")
    return make_options(**keywords)


def _checked(model: object) -> Model:
    if not isinstance(model, Model):
        raise TypeError(f"expected a model from optbound.load or optbound.build, not {type(model).__name__}")
    return model
