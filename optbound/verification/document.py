"""Checks a whole saved solution against its model."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from optbound.analyses.changes import changed
from optbound.analyses.totals import check_totals, plan_totals
from optbound.engine.options import Options, json_number
from optbound.engine.result import FORMAT
from optbound.errors import ModelError
from optbound.model.model import Model
from optbound.runtime.budget import OutOfMemory
from optbound.verification.means import check_average, check_mean_time
from optbound.verification.results import check_result
from optbound.verification.verdicts import Check, Json, Rejected, require
from optbound.version import __version__

# What a missing key, or a value of the wrong type or size, raises.
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, AssertionError)


def check_format(saved: object) -> Json:
    if not isinstance(saved, dict) or not {"format", "model", "options", "results"} <= saved.keys():
        raise ModelError("this is not a result of `optbound solve`")
    if saved["format"] != FORMAT:
        raise ModelError(f"this result has format {saved['format']!r}; this optbound reads format {FORMAT}")
    return saved


def verify(saved: Json, model: Model, time_limit: float = 60.0) -> list[Check]:
    """The checks of a saved solution. `time_limit` is for solving again; a record is replayed to its end."""
    checks: list[Check] = []
    with _guarded("model", checks):
        return _check_document(saved, model, Options(time_limit=time_limit))
    return checks


@contextmanager
def _guarded(subject: str, checks: list[Check]) -> Iterator[None]:
    """Adds a verdict to `checks` for whatever ends the block early."""
    try:
        yield
    except Rejected as why:
        checks.append(Check(subject, "rejected", str(why)))
    except OutOfMemory:
        remark = "it is not known to be false, but needs more memory to check"
        checks.append(Check(subject, "unconfirmed", remark))
    except _MALFORMED as error:
        checks.append(Check(subject, "rejected", f"the record is malformed ({error!r})"))


def _check_document(saved: Json, model: Model, options: Options) -> list[Check]:
    require(saved["model"]["sha256"] == model.digest, "the model is not the one that was solved")
    given, results, means = saved["options"], saved["results"], saved.get("mean_time_to_failure", ())
    model = changed(model, given.get("set", {}))
    require(model.changes == given.get("set", {}), "the model has values set that the result lacks")
    options = replace(
        options,
        gap=given["gap"],
        assume=given["assume"],
        targets=plan_totals(model, given["targets"], given.get("totals", ())).targets,
        times=tuple(map(float, given["times"])),
        measure=given["measure"],
    )
    questions = [] if means and not (options.times or model.times) else options.questions(model)
    asked = [(question.target, json_number(question.time)) for question in questions]
    require(asked == [(r["target"], r["time"]) for r in results], "the results are not those asked for")
    checks, budget, other_version = list[Check](), options.budget(), saved.get("version") != __version__
    for question, result in zip(questions, results, strict=True):
        subject = question.target + ("" if question.time is None else f" at {question.time:g}")
        with _guarded(subject, checks):
            if options.measure == "average":
                checks += check_average(question, result, subject, options, budget)
            else:
                checks += check_result(question, result, subject, other_version, budget)
        if "uncertainty" in result:
            checks.append(Check(f"{subject}, uncertainty", "not checked", "it is statistical"))
    for mean in means:
        subject = f"{mean['target']}, mean time to failure"
        with _guarded(subject, checks):
            checks += check_mean_time(model, mean, subject, options, budget)
    if "totals" in saved:  # their samples are statistical
        totals = [{k: v for k, v in total.items() if k != "uncertainty"} for total in saved["totals"]]
        saved = {**saved, "totals": totals}
    return checks + [Check("totals", "rejected", why) for why in check_totals(model, saved)]
