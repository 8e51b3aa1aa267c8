"""The commands as Python functions."""

import json
import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from optbound.analyses.changes import changed
from optbound.api.answers import Answer, Comparison, Cuts, Importance, Served, Solution, Verification
from optbound.engine.options import Options, as_tuple, parse_size
from optbound.errors import ModelError, suggest
from optbound.model.dependence import Assumption
from optbound.model.model import Model
from optbound.output.files import Place, is_table
from optbound.output.wording import Json
from optbound.questions.pose import Measure

_SHARED = ("time_limit", "gap", "assume", "targets", "times", "measure", "memory_limit", "changes")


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
    totals: Iterable[str] | None = None,
    changes: Mapping[str, float] | None = None,
    samples: int | None = None,
    seed: int = 0,
    scheduler: str | None = None,
) -> Solution:
    """The tightest guaranteed interval for each target and time, within the budget.

    time_limit: seconds for the whole model, without one-time compilation; None for no limit.
    gap: stop at this relative width; 0 asks for everything the time allows.
    methods: run only these, each to its end. backend: the solver for their choices.
    assume: "independent", "associated" or "none", in place of the model's own dependence.
    targets: gates, sequences or levels, or shell patterns of them. times: mission times.
    totals: patterns of sequences whose frequencies are added up.
    changes: other values for probabilities of being down, parameters and house events, by name.
    measure: with repair or tests, "survival" throughout [0, t], "availability" at t (math.inf: the long
        run), or "average", the mean unavailability over [0, t].
    samples, seed: draw the uncertain inputs this many times, for the mean and quantiles of the answer.
    memory_limit: bytes, or text such as "4G". The default is half of what is available.
    scheduler: the address of a Dask scheduler, over which `decomposition` spreads a hard model.
    mttf: also bound the mean time to failure. triplets: have `abe` list its critical triplets.

    Ctrl-C ends the run with the best intervals so far. Unusable input raises ModelError.
    """
    keywords = dict(locals())
    from optbound.analyses.solve import run

    return Solution(run(_checked(keywords.pop("model")), as_options(**keywords)))


def importance(model: Model, limit: int | None = None, **keywords: Any) -> Importance:
    """Guaranteed importance measures of every component, or of the `limit` most critical.

    The other keywords are those of `solve` that say what is asked, `totals` among them, and the budget.
    """
    from optbound.analyses.importance import importance

    options = _shared_options(keywords, "totals")
    model = changed(_checked(model), options.changes)
    return Importance(model, options, importance(model, options, limit=limit))


def cuts(model: Model, limit: int | None = None, cutoff: float | None = None, **keywords: Any) -> Cuts:
    """The most probable minimal cuts, and a bound on what the rest can add.

    limit: how many to list; 20 unless there is a cutoff. cutoff: list all of at least this probability.
    The other keywords are those of `solve` that say what is asked, and the budget.
    """
    from optbound.analyses.cut_sets import cut_sets

    options = _shared_options(keywords)
    model = changed(_checked(model), options.changes)
    return Cuts(model, options, cut_sets(model, options, limit, cutoff))


def served(model: Model, limit: int = 10, **keywords: Any) -> Served:
    """The `limit` terminals of a network that are likeliest to be cut off from its sources.

    The other keywords are those of `solve` that say what is asked, and the budget; `gap` defaults to 1e-3.
    """
    from optbound.analyses.served import served

    options = _shared_options({"gap": 1e-3} | keywords)
    model = changed(_checked(model), options.changes)
    return Served(model, options, served(model, options, limit=limit))


def compare(
    model: Model | Iterable[Model],
    backends: Iterable[str] | None = None,
    repeat: int = 1,
    export: Place | None = None,
    **keywords: Any,
) -> Comparison:
    """Every method that has a choice to make, on each of `backends` (default: all that are installed).

    Given several models, each with the whole time limit, it ranks the backends over them all.
    repeat: run each entry this often, for its median times. export: a folder for the problems, as MPS files.
    The other keywords are those of `solve` that say what is asked, the budget, and `methods`.
    """
    from optbound.analyses.compare import compare
    from optbound.analyses.compare_ranking import Tournament

    options, backends = _shared_options(keywords, "methods"), as_tuple(backends)

    def compared(one: object) -> Comparison:
        return Comparison(compare(_checked(one), options, backends, repeat, export))

    if isinstance(model, str) or not isinstance(model, Iterable):
        return compared(model)
    return Comparison(Tournament([(_checked(one).name, compared(one).to_dict()) for one in model], options))


def verify(result: Solution | Json | Place, model: Model, time_limit: float | None = 60) -> Verification:
    """Check a result of `solve` against its model. `result` is a Solution, its dictionary, or a JSON file.

    time_limit: seconds for solving again, where the record of another version no longer replays.
    """
    from optbound.verification.document import check_format, verify
    from optbound.verification.verdicts import accepted

    if isinstance(result, Answer):
        result = json.loads(result.json())
    saved = read_saved(result) if isinstance(result, str | os.PathLike) else check_format(result)
    checks = verify(saved, _checked(model), math.inf if time_limit is None else time_limit)
    return Verification(model, checks, accepted(checks), saved.get("version"))


def read_saved(path: Place) -> Json:
    from optbound.formats.common.text import Files
    from optbound.formats.common.wording import at
    from optbound.verification.document import check_format

    if is_table(path):
        raise ModelError(f"{path}: a table cannot be verified; save the result with -o FILE.json")
    text = Files().open(Path(path)).text
    with at(os.fspath(path)):
        try:
            document = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise ModelError(f"this is not a result of `optbound solve`: {error}") from None
        return check_format(document)


def as_options(
    time_limit: float | None = 10,
    methods: Iterable[str] | None = None,
    targets: Iterable[str] | None = None,
    times: Iterable[float] | None = None,
    memory_limit: str | float | None = None,
    totals: Iterable[str] | None = None,
    changes: Mapping[str, float] | None = None,
    **as_they_are: Any,
) -> Options:
    """From the keywords of `solve`, which may give one name or number in place of a list."""
    return Options(
        time_limit=math.inf if time_limit is None else time_limit,
        methods=as_tuple(methods),
        targets=tuple(map(str, as_tuple(targets))),
        times=tuple(map(float, as_tuple(times))),
        memory_limit=parse_size(memory_limit),
        totals=as_tuple(totals),
        changes=tuple(dict(changes or {}).items()),
        **as_they_are,
    )


def _shared_options(keywords: Mapping[str, Any], *also: str) -> Options:
    """For the functions that share keywords with `solve`."""
    for name in keywords.keys() - {*_SHARED, *also}:
        raise TypeError(f"unexpected keyword argument {name!r}{suggest(name, (*_SHARED, *also))}")
    options = as_options(**keywords)
    if options.measure == "average":
        raise ModelError("only solve gives the mean over a period; this function speaks of one time")
    return options


def _checked(model: object) -> Model:
    if not isinstance(model, Model):
        raise TypeError(f"expected a model from optbound.load or optbound.build, not {type(model).__name__}")
    return model
