"""Evaluates the choices that a saved result records, with no solver and no search."""

from typing import NamedTuple

from optbound.bounds.registry import methods_for
from optbound.engine.result import checksum, interval_checksum
from optbound.errors import Declined, InfeasibleChoice
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.question import Question
from optbound.verification.claims import OTHER_MACHINE, OTHER_VERSION, follows, read
from optbound.verification.verdicts import Json, Rejected, require


class Evaluated(NamedTuple):
    """One method's row of a result: what it claims, and what its choice proves here.

    `stale` says why another version's record no longer gives its interval, if it does not.
    """

    name: str
    claimed: Bounds
    proven: Bounds
    certified: bool
    replayed: bool = False
    stale: str | None = None


def evaluate_row(question: Question, row: Json, other_version: bool, holds_an_end: bool) -> Evaluated:
    name, claimed = row["name"], read(row)
    choices = [choice for choice in (row["choice"], row.get("earlier_choice")) if choice is not None]
    method = methods_for(question.kind).get(name)
    if method is None:
        raise Rejected(f"{name!r} is no method for this kind of model")
    objection = method.objection(question)
    require(objection is None or (other_version and not holds_an_end), f"{name} is inadmissible: {objection}")
    require(row["checksum"] == checksum(row), f"{name}'s choice was altered")
    require(all(isinstance(choice, dict) for choice in choices), f"{name}'s choice is malformed")
    unedited = row["interval_checksum"] == interval_checksum(row)

    def no_longer_fits(why: str) -> Evaluated:
        require(other_version and unedited, why)
        return Evaluated(name, claimed, question.answer(UNKNOWN), row["certified"], stale=why)

    if objection:
        return no_longer_fits(f"{name} is inadmissible: {objection}")
    proven = UNKNOWN
    try:
        for choice in choices:
            proven = proven.meet(method.evaluate(question, choice))
    except (InfeasibleChoice, Declined) as why:
        return no_longer_fits(f"{name}'s choice is infeasible: {why}")
    proven = question.answer(proven)
    allowance = 0.0 if not unedited else OTHER_VERSION if other_version else OTHER_MACHINE
    if not follows(claimed, proven, allowance):
        return no_longer_fits(f"{name}'s interval is narrower than its choice gives")
    certified = question.certified and all(method.certifies(question, choice) for choice in choices)
    if row["certified"] and not certified:
        return no_longer_fits(f"{name} rests on an estimate, and is wrongly called certified")
    replayed = any(method.replays(question, choice) for choice in choices)
    return Evaluated(name, claimed, proven, bool(row["certified"]), replayed)
