"""Checks a whole saved solution against its model."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module

from optbound.analyses.changes import changed
from optbound.analyses.totals import check_totals, plan_totals
from optbound.engine.options import Options, json_number
from optbound.engine.result import FORMAT
from optbound.errors import ModelError
from optbound.model.model import Model
from optbound.runtime.budget import Budget, OutOfMemory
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
    options = Options(time_limit=time_limit)
    return _guarded("model", partial(_check_document, saved, model, options))


def _guarded(subject: str, check: Callable[[], list[Check]]) -> list[Check]:
    try:
        return check()
    except Rejected as why:
        return [Check(subject, "rejected", str(why))]
    except OutOfMemory:
        return [Check(subject, "unconfirmed", "it is not known to be false, but needs more memory to check")]
    except _MALFORMED as error:
        return [Check(subject, "rejected", f"the record is malformed ({error!r})")]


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
    checks, budget, other_version = [], options.budget(), saved.get("version") != __version__
    for question, result in zip(questions, results, strict=True):
        subject = question.target + ("" if question.time is None else f" at {question.time:g}")
        if options.measure == "average":
            checks += _guarded(
                subject, partial(_proved_again, "average", subject, result, model, options, budget)
            )
        else:
            checks += _guarded(
                subject, partial(check_result, question, result, subject, other_version, budget)
            )
        if "uncertainty" in result:
            checks.append(Check(f"{subject}, uncertainty", "not checked", "it is statistical"))
    for mean in means:
        subject = f"{mean['target']}, mean time to failure"
        checks += _guarded(subject, partial(_proved_again, "mttf", subject, mean, model, options, budget))
    if "totals" in saved:  # their samples are statistical
        saved = {
            **saved,
            "totals": [{k: v for k, v in t.items() if k != "uncertainty"} for t in saved["totals"]],
        }
    return checks + [Check("totals", "rejected", why) for why in check_totals(model, saved)]


def _proved_again(
    analysis: str, subject: str, saved: Json, model: Model, options: Options, budget: Budget
) -> list[Check]:
    """A mean over time records no choice, so its analysis works it out again."""
    return [
        Check(
            subject,
            *import_module(f"optbound.analyses.{analysis}").prove_again(saved, model, options, budget),
        )
    ]
