"""For methods whose bound rests on other methods' answers to related questions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from optbound.bounds.method import Declined, Finding
from optbound.bounds.registry import methods_for
from optbound.errors import InfeasibleChoice
from optbound.numerics.interval import Bounds
from optbound.questions.question import Choice, Question
from optbound.runtime.budget import Budget

_LENDERS = ("frechet", "max-min", "diagram")  # quick, or quick to yield
_ROUGH = 1e-2  # a borrowed bound is seldom worth more digits


def solve_derived(question: Question, budget: Budget) -> Iterator[Finding | None]:
    """Ever better findings on a question. Each choice names a method and its own choice."""
    known, budget = methods_for(question.kind), replace(budget, gap=max(budget.gap, _ROUGH))
    for method in (known[name] for name in _LENDERS if name in known):
        if method.objection(question) is not None:
            continue
        try:
            for finding in method.search(question, budget, None):
                if finding is None:
                    yield None
                    continue
                derived_choice = {"method": method.name, "choice": finding.choice}
                yield Finding(
                    finding.bounds, derived_choice, certified=finding.certified and question.certified
                )
                if finding.sharp or finding.bounds.gap <= budget.gap:
                    return
        except Declined:
            continue


def evaluate_derived(question: Question, derived_choice: object) -> Bounds:
    """The bounds that a derived choice gives, checked as its own method would be."""
    if not isinstance(derived_choice, dict) or not isinstance(derived_choice.get("choice"), dict):
        raise InfeasibleChoice("expected a table with a method and its choice")
    method = methods_for(question.kind).get(str(derived_choice.get("method")))
    if method is None or method.uses_other_times:
        raise InfeasibleChoice(f"no bound can be taken from the method {derived_choice.get('method')!r}")
    if reason := method.objection(question):
        raise InfeasibleChoice(f"{method.name} {reason}")
    return method.evaluate(question, derived_choice["choice"])


def at_time(question: Question, time: object) -> Question:
    """The same question at another time."""
    if isinstance(time, bool) or not isinstance(time, int | float) or not 0 <= time < float("inf"):
        raise InfeasibleChoice(f"{time!r} is not a time")
    other = replace(question, time=float(time), lower=None, upper=None)
    other.curve = [other]
    return other


def round_robin(streams: Sequence[Iterator[Any]]) -> Iterator[tuple[int, Any]]:
    """One item from each stream in turn, with the stream's index, until all have ended."""
    live = dict(enumerate(streams))
    while live:
        for index, stream in list(live.items()):
            try:
                yield index, next(stream)
            except StopIteration:
                del live[index]


def integer_in(choice: Choice, key: str, least: int, most: int) -> int:
    value = choice.get(key)
    if type(value) is not int or not least <= value <= most:
        raise InfeasibleChoice(f"{key} must be a whole number from {least} to {most}, not {value!r}")
    return value
