"""Checks one saved result: the interval for one target at one time."""

from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.gates import GateQuestion
from optbound.questions.question import ENDS, End, Question
from optbound.runtime.budget import Budget
from optbound.verification import cross_checks
from optbound.verification.claims import OTHER_VERSION, check_derived_figures, follows, read
from optbound.verification.records import Evaluated, evaluate_row
from optbound.verification.reprove import prove_again
from optbound.verification.verdicts import Check, Json, require


def check_result(
    question: Question, result: Json, subject: str, other_version: bool, budget: Budget
) -> list[Check]:
    """One check for each end, and one for each other row that no longer replays. May raise Rejected."""
    require(question.certified or not result["certified"], "it is called certified, but its inputs are not")
    chosen, claim = result["chosen"], read(result)
    rows = [
        evaluate_row(question, row, other_version, row["name"] in (chosen["lower"], chosen["upper"]))
        for row in result["methods"]
        if row["status"] == "ran"
    ]
    holders = {end: _holder(question, result, end, rows) for end in ENDS}
    check_derived_figures(question, result, question.frequency, budget.gap)
    stale = any(row.stale for row in holders.values())
    gates = getattr(question, "instant", question)  # a question about a period rests on one about an instant
    if isinstance(gates, GateQuestion) and (stale or any(row.replayed for row in rows)):
        shared = not stale and any("shared" in row.get("choice", ()) for row in result["methods"])
        agrees = cross_checks.simplification_agrees(gates, shared, Budget())
        require(agrees, "the simplified gates differ from the model's own on a random state; this is a bug")
    plain = cross_checks.second_opinion(question, budget.share(1 / 4))
    _require_overlap(claim, plain or UNKNOWN, "a plain evaluator")
    checks = {}
    for end, row in holders.items():
        own = claim.only(end)
        if plain and row.name and follows(own, plain, OTHER_VERSION):
            checks[end] = _confirmed(own, row, plain, end)
        elif not row.stale:
            checks[end] = _from_record(own, row, end)
    if left := {end: row for end, row in holders.items() if end not in checks}:
        checks |= _reproved(question, result, left, budget)
    others = [row for row in rows if row.stale and row.name not in chosen.values()]
    return [checks[end]._replace(subject=f"{subject}, {end} end") for end in ENDS] + [
        Check(f"{subject}, {row.name}", "not checked", f"it holds neither end, and {row.stale}")
        for row in others
    ]


def _holder(question: Question, result: Json, end: End, rows: list[Evaluated]) -> Evaluated:
    """The row from which an end follows. `compare` gives a method several rows."""
    name, claim, nothing = result["chosen"][end], read(result).only(end), question.answer(UNKNOWN)
    own = [row for row in rows if row.name == name] or [Evaluated(name or "", nothing, nothing, True)]
    own = [row for row in own if follows(claim, row.claimed) or follows(claim, row.proven)]
    require(bool(own), f"the {end} end is tighter than {name or 'any method'} gives")
    own = [row for row in own if row.certified or not result["certified"]]
    require(bool(own), "it is wrongly called certified")
    return min(own, key=lambda row: bool(row.stale))


def _from_record(claim: Bounds, row: Evaluated, end: End) -> Check:
    remark = row.name or "trivial"
    if row.replayed:
        remark += "; its own computation was repeated, not independently checked"
    return Check("", "replayed" if row.replayed else "recomputed", remark + _rounding(claim, row.proven, end))


def _confirmed(claim: Bounds, row: Evaluated, plain: Bounds, end: End) -> Check:
    words = "checked independently, by a plain evaluator on the model's own gates"
    if row.stale:
        remark = f"{row.name}'s record no longer replays; {words}{_rounding(claim, plain, end)}"
        return Check("", "reproved", remark)
    remark = f"{row.name}; {words}{_rounding(claim, row.proven, end)}"
    return Check("", "replayed" if row.replayed else "recomputed", remark)


def _require_overlap(claim: Bounds, proven: Bounds, source: str) -> None:
    found = f"[{proven.q_lo!r}, {proven.q_hi!r}]"
    require(not proven.meet(claim).empty, f"{source} gives {found}, which excludes the saved interval")


def _reproved(
    question: Question, result: Json, holders: dict[End, Evaluated], budget: Budget
) -> dict[End, Check]:
    stale, claim = list(holders), read(result)
    wanted = claim if len(stale) == 2 else claim.only(stale[0])
    named = [row["name"] for row in result["methods"] if row["status"] == "ran"]
    proven = prove_again(question, wanted, result["certified"], named, budget)
    _require_overlap(claim, proven, "solving it again")
    checks = {}
    for end in stale:
        own = claim.only(end)
        if follows(own, proven, OTHER_VERSION):
            remark = f"{holders[end].name}'s record no longer replays, so it was solved again"
            checks[end] = Check("", "reproved", remark + _rounding(own, proven, end))
        else:
            why = "the time ran out" if budget.expired() else "no method could go further"
            found = f"[{proven.q_lo!r}, {proven.q_hi!r}]"
            remark = f"it is not known to be false, but solving it again gave {found} when {why}"
            checks[end] = Check("", "unconfirmed", remark)
    return checks


def _rounding(claim: Bounds, proven: Bounds, end: End) -> str:
    if follows(claim, proven):
        return ""
    return f"; this run rounds differently, and proves {getattr(proven.q, end)!r}"
