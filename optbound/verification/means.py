"""Checks a saved average or mean time to failure. They record no choice, so they are worked out again."""

import math
from dataclasses import replace

from optbound.analyses.average import SAVED, Average, checked, initiating_frequency, safety_levels
from optbound.analyses.mttf import MeanTime, mean_time
from optbound.engine.options import Options
from optbound.engine.result import checksum
from optbound.model.model import Model
from optbound.numerics.interval import Bounds, Interval
from optbound.questions.question import Question
from optbound.runtime.budget import Budget
from optbound.verification.claims import OTHER_VERSION, check_derived_figures, read
from optbound.verification.verdicts import Check, Json, require

_UNCERTIFIED = "it is wrongly called certified"


def check_average(
    question: Question, saved: Json, subject: str, options: Options, budget: Budget
) -> list[Check]:
    """Solves until each of its intervals lies inside the saved one. May raise Rejected."""
    mean, frequency = read(saved), saved.get("failure_frequency")
    require(saved["checksum"] == checksum(saved, SAVED), "the intervals were altered")
    levels = saved["sil"] == safety_levels(mean)
    require(levels, "the safety integrity levels do not follow from the interval")
    check_derived_figures(question, saved, initiating_frequency(question), options.gap)
    mean = Bounds.of(*mean)  # each side holds the other to account
    claims = {"mean": mean.q, "complement": mean.p, "peak": _interval(saved["peak"])}
    claims |= {"frequency": _interval(frequency)} if frequency else {}

    def settled(name: str, proved: Interval) -> bool:
        return name not in claims or _settles(proved, claims[name])

    found = Average(checked(question), options, settled)
    found.narrow(budget)
    require(found.certified or not saved["certified"], _UNCERTIFIED)
    require(found.frequency_certified or not (frequency and frequency["certified"]), _UNCERTIFIED)
    proved = {"mean": found.mean.q, "complement": found.mean.p, "peak": found.peak}
    proved["frequency"] = found.frequency or Interval(0.0, math.inf)
    checks = [_judged(subject, f"the {name}", proved[name], claim) for name, claim in claims.items()]
    return [next((check for check in checks if check.verdict == "unconfirmed"), checks[0])]


def check_mean_time(model: Model, saved: Json, subject: str, options: Options, budget: Budget) -> list[Check]:
    """The same for a mean time to failure. If the saved gap does not suffice, a far smaller one is tried."""
    claim = MeanTime(saved["target"], _interval(saved))
    require(saved["checksum"] == checksum(saved), "the interval was altered")
    fits = saved["gap"] >= claim.gap and (saved["status"] != "converged" or claim.gap <= options.gap)
    require(fits, "the gap is smaller than that of the interval")
    for gap in (options.gap, min(options.gap, claim.gap) / 100):
        share = replace(budget, gap=gap)
        found = mean_time(model, claim.target, options, share, lambda new: _settles(new, claim.interval))
        require(found.certified or not saved["certified"], _UNCERTIFIED)
        check = _judged(subject, "it", found.interval, claim.interval)
        if check.verdict == "reproved" or found.status not in ("converged", "exhausted"):
            break
    return [check]


def _interval(saved: Json) -> Interval:
    return Interval(float(saved["lower"]), float(saved["upper"]))


def _inside(proved: Interval, claim: Interval) -> bool:
    more = 1 + OTHER_VERSION
    return claim.lower <= proved.lower * more and proved.upper <= claim.upper * more


def _overlaps(proved: Interval, claim: Interval) -> bool:
    """A claim with a NaN, or with its ends crossed, overlaps nothing."""
    return claim.lower <= claim.upper and claim.lower <= proved.upper and proved.lower <= claim.upper


def _settles(proved: Interval, claim: Interval) -> bool:
    return _inside(proved, claim) or not _overlaps(proved, claim)


def _judged(subject: str, what: str, proved: Interval, claim: Interval) -> Check:
    found = f"{what} lies in [{proved.lower!r}, {proved.upper!r}]"
    require(_overlaps(proved, claim), f"{found}, outside the saved interval")
    if _inside(proved, claim):
        return Check(subject, "reproved", f"solved again: {found}")
    remark = f"{found}, which neither proves the saved interval nor shows it to be false"
    return Check(subject, "unconfirmed", remark)
