"""Proves a saved interval again, by solving its question until the new interval lies inside it."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from optbound.bounds.registry import automatic_names
from optbound.engine.options import Options
from optbound.engine.race import Race
from optbound.engine.scheduler import solve_one
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.question import Question
from optbound.runtime.budget import Budget
from optbound.verification.claims import OTHER_VERSION, follows

# Tuning: gaps to aim at, against the saved one. The truth may be near an end.
_NARROWER = (0.1, 1e-3, 1e-6, 0.0)


class _Decided(Exception):
    """The claim is proved or refuted, so the race may end."""


def prove_again(
    question: Question, claim: Bounds, certified: bool, named: Iterable[str], budget: Budget
) -> Bounds:
    """The best interval that was found before it settled the claim, or the budget ended.

    `named` are the methods that the saved result used. A `certified` claim takes no estimate as proof.
    """
    proven = question.answer(UNKNOWN)

    def decide(races: Sequence[Race]) -> None:
        nonlocal proven
        for end, best in races[0].question.best.items():
            if best.certified or not certified:
                proven = proven.meet(question.answer(best.bounds.only(end)))
        if follows(claim, proven, OTHER_VERSION) or proven.meet(claim).empty:
            raise _Decided

    by_name = tuple(name for name in named if name not in automatic_names(question.kind))
    attempts = [(by_name, 0.0)] * bool(by_name) + [((), factor * claim.gap) for factor in _NARROWER]
    with suppress(_Decided):
        for methods, gap in dict.fromkeys(attempts):
            decide([solve_one(question.derived(), Options(gap=gap, methods=methods), budget, decide)])
    return proven
