"""Checks a saved result against its model, with no solver and no search.

Each method's recorded choice goes through that method's `evaluate`, which tests its feasibility and
recomputes the bound with outward rounding. A saved interval passes if it is no narrower than that.
"""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from optbound.bounds.registry import methods_for
from optbound.engine.options import Options, json_number
from optbound.engine.result import FORMAT, checksum, interval_checksum
from optbound.errors import InfeasibleChoice, ModelError
from optbound.model.model import Model
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.question import Question
from optbound.runtime.budget import OutOfMemory

Json = Mapping[str, Any]

_LAST_DIGITS = 1e-12  # relative; exp, log and matrix products differ by less between machines

# What a missing key, or a value of the wrong type or size, raises.
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, AssertionError)


class Check(NamedTuple):
    """`verdict` is "recomputed", "replayed", "not checked" or "rejected"."""

    subject: str
    verdict: str
    remark: str = ""


class _Rejected(Exception):
    pass


def check_format(saved: object) -> Json:
    if not isinstance(saved, dict) or not {"format", "model", "options", "results"} <= saved.keys():
        raise ModelError("this is not a result of `optbound solve`")
    if saved["format"] != FORMAT:
        raise ModelError(f"this result has format {saved['format']!r}; this optbound reads format {FORMAT}")
    return saved


def verify(saved: Json, model: Model) -> list[Check]:
    """The saved result is accepted if no check is rejected."""
    checks: list[Check] = []
    subject = "model"
    try:
        _require(saved["model"]["sha256"] == model.digest, "the model is not the one that was solved")
        subject = "options"
        given, results = saved["options"], saved["results"]
        means = saved.get("mean_time_to_failure", ())
        options = Options(
            gap=given["gap"],
            assume=given["assume"],
            targets=tuple(given["targets"]),
            times=tuple(map(float, given["times"])),
            measure=given["measure"],
        )
        questions = [] if means and not (options.times or model.times) else options.questions(model)
        asked = [(question.target, json_number(question.time)) for question in questions]
        _require(asked == [(r["target"], r["time"]) for r in results], "the results are not those asked for")
        for question, result in zip(questions, results, strict=True):
            subject = question.target + ("" if question.time is None else f" at {question.time:g}")
            try:
                checks += [Check(f"{subject}, {end}", *how) for end, how in _check(question, result, options)]
            except _Rejected as why:
                checks.append(Check(subject, "rejected", str(why)))
        for mean in means:
            subject = f"{mean['target']}, mean time to failure"
            _require(mean["checksum"] == checksum(mean), "the interval was altered")
            checks.append(Check(subject, "not checked", "it is as it was saved, but cannot be recomputed"))
    except _Rejected as why:
        checks.append(Check(subject, "rejected", str(why)))
    except OutOfMemory:
        raise ModelError(f"{subject}: there is not enough memory to repeat the computation") from None
    except _MALFORMED as error:
        checks.append(Check(subject, "rejected", f"the record is malformed ({error!r})"))
    return checks


def _check(question: Question, result: Json, options: Options) -> Iterator[tuple[str, tuple[str, str]]]:
    _require(result["dependence"] == question.dependence.label, "the stated dependence is not the one used")
    _require(question.certified or not result["certified"], "it is called certified, but its inputs are not")
    proven: dict[str, Bounds] = {}
    rounded_apart: dict[str, Bounds] = {}
    for row in result["methods"]:
        if row["status"] == "ran":
            found = _recompute(question, row)
            if not _follows(saved := _read(row), found):
                unedited = row["interval_checksum"] == interval_checksum(row)
                _require(
                    unedited and _follows(saved, found, _LAST_DIGITS),
                    f"{row['name']}'s interval is narrower than its choice gives",
                )
                rounded_apart[row["name"]], found = found, found.meet(saved)
            proven[row["name"]] = found.meet(proven.get(row["name"], UNKNOWN))
    claimed = _read(result)
    verdicts = []
    for end, claim in (("lower", claimed.lower_only()), ("upper", claimed.upper_only())):
        name = result["chosen"][end]
        found = proven.get(name, question.answer(UNKNOWN))
        _require(_follows(claim, found), f"the {end} end is tighter than {name or 'any method'} gives")
        estimated = [
            not row["certified"] for row in result["methods"] if row["name"] == name and "choice" in row
        ]
        _require(not (result["certified"] and estimated and all(estimated)), "it is wrongly called certified")
        replayed = name in proven and methods_for(question.kind)[name].replayed
        remark = f"{name}; its own computation was repeated, not independently checked" if replayed else name
        if (here := rounded_apart.get(name)) and not _follows(claim, here):
            remark += f"; this machine rounds differently, and proves {getattr(here.q, end)!r}"
        verdicts.append((f"{end} end", ("replayed" if replayed else "recomputed", remark or "trivial")))
    _require(result["gap"] >= claimed.gap, "the gap is smaller than that of the interval")
    _require(result["status"] != "converged" or claimed.gap <= options.gap, "it is wrongly called converged")
    if "frequency" in result:
        needed, stated = question.frequency and question.frequency * claimed.q, result["frequency"]
        fits = needed and stated["lower"] <= needed.lower and needed.upper <= stated["upper"]
        _require(bool(fits), "the frequency does not follow from the interval")
    yield from verdicts


def _recompute(question: Question, row: Json) -> Bounds:
    name, choices = row["name"], (row["choice"], row.get("earlier_choice"))
    method = methods_for(question.kind).get(name)
    if method is None:
        raise _Rejected(f"{name!r} is no method for this kind of model")
    objection = method.objection(question)
    _require(objection is None, f"{name} is inadmissible: {objection}")
    _require(row["checksum"] == checksum(row), f"{name}'s choice was altered")
    found = UNKNOWN
    for choice in choices:
        try:
            found = found if choice is None else found.meet(method.evaluate(question, choice))
        except InfeasibleChoice as why:
            raise _Rejected(f"{name}'s choice is infeasible: {why}") from None
    return question.answer(found)


def _read(entry: Json) -> Bounds:
    return Bounds(
        *(entry[side][end] for side in ("unreliability", "reliability") for end in ("lower", "upper"))
    )


def _follows(claim: Bounds, proven: Bounds, tolerance: float = 0.0) -> bool:
    """Written so that a NaN fails."""
    more = 1 + tolerance
    unreliability = claim.q_lo <= proven.q_lo * more and proven.q_hi <= claim.q_hi * more
    return unreliability and claim.p_lo <= proven.p_lo * more and proven.p_hi <= claim.p_hi * more


def _require(holds: bool, complaint: str) -> None:
    if not holds:
        raise _Rejected(complaint)
