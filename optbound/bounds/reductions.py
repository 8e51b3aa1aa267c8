"""Bounds that rest on another method's answer to a related question."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any, Generic

from optbound.bounds.method import Finding, Method, Q
from optbound.bounds.registry import methods_for
from optbound.errors import Declined, InfeasibleChoice
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.question import Choice, Kind, Question
from optbound.runtime.budget import Budget, OutOfTime
from optbound.solvers.problems import ChoiceProblem, Outcome, SolverStats

_QUICK = ("frechet", "max-min", "decomposition", "diagram")  # quick, or quick to yield
_ROUGH = 1e-2  # Tuning: a derived bound is seldom worth more digits.
_FIRST_SHARE = 0.7  # Tuning: of the time, for a reduction that is not the last.


class Reduction(ABC, Generic[Q]):
    """Turns a question into a related one, and bounds on that one into bounds on the first."""

    def objection(self, question: Q) -> str | None:
        """Why `lift` would not give true bounds for this question, or None."""
        return None

    @abstractmethod
    def derive(self, question: Q, budget: Budget) -> Question | None:
        """The related question, or None if it is too large to write down."""

    def lift(self, question: Q, found: Bounds) -> Bounds:
        return found

    def search(
        self, question: Q, budget: Budget, method: Method[Any] | None = None, backend: str | None = None
    ) -> Iterator[Finding | None]:
        """Lifted findings: those of `method` with its own choice, or else those of `solve_derived`."""
        derived = None if self.objection(question) else self.derive(question, budget)
        if derived is None or (method and method.objection(derived)):
            return
        for found in method.search(derived, budget, backend) if method else solve_derived(derived, budget):
            yield found and Finding(
                self.lift(question, found.bounds),
                partial(getattr, found, "choice"),
                stats=found.stats,
                certified=found.certified and derived.certified,
            )

    def evaluate(self, question: Q, choice: object, method: Method[Any] | None = None) -> Bounds:
        derived, method, own = self._resolve(question, choice, method)
        return self.lift(question, method.evaluate(derived, own))

    def certifies(self, question: Q, choice: object, method: Method[Any] | None = None) -> bool:
        derived, method, own = self._resolve(question, choice, method)
        return derived.certified and method.certifies(derived, own)

    def _resolve(
        self, question: Q, choice: object, method: Method[Any] | None
    ) -> tuple[Question, Method[Any], Choice]:
        reason = self.objection(question)
        derived = None if reason else self.derive(question, Budget())
        if derived is None:
            raise InfeasibleChoice(reason or "the question that it rests on is too large to write down")
        saved = DerivedChoice(method, _table(choice)) if method else DerivedChoice.from_json(derived, choice)
        return derived, saved.admitted(derived), saved.choice


class Reduced(Method[Q]):
    """A method, applied to other kinds of question through reductions.

    `reductions` gives them for a question, each by the JSON key under which its choice is saved. A lone one
    may have the key "", and then the saved choice is the method's own. Their intervals are intersected.
    """

    def __init__(
        self,
        method: Method[Any],
        accepts: tuple[Kind, ...],
        reductions: Callable[[Q], Mapping[str, Reduction[Q]]],
        cost: Callable[[Q], float],
    ) -> None:
        self.method, self.accepts, self._reductions, self._cost = method, accepts, reductions, cost
        self.name, self.assumes, self.automatic = method.name, method.assumes, method.automatic
        self.backends, self.anytime, self.builds = method.backends, method.anytime, method.builds

    def objection(self, question: Q) -> str | None:
        reasons = [reduction.objection(question) for reduction in self._reductions(question).values()]
        return reasons[0] if all(reasons) else None

    def cost(self, question: Q) -> float:
        return self._cost(question)

    def search(self, question: Q, budget: Budget, backend: str | None) -> Iterator[Finding | None]:
        reductions, latest = self._reductions(question), dict[str, Finding]()
        stop: Exception = Declined("the question that it rests on is too large to write down")
        for rank, (key, reduction) in enumerate(reductions.items(), 1):
            share = budget if rank == len(reductions) else budget.share(_FIRST_SHARE)
            try:
                for found in reduction.search(question, share, self.method, backend):
                    if found:
                        latest = latest | {key: found}
                    yield found and _together(latest)
            except (Declined, OutOfTime) as why:
                stop = why
        if isinstance(stop, OutOfTime) or not latest:
            raise stop

    def evaluate(self, question: Q, choice: Choice) -> Bounds:
        found = (each.evaluate(question, own, self.method) for each, own in self._parts(question, choice))
        return reduce(Bounds.meet, found, UNKNOWN)

    def replays(self, question: Q, choice: Choice) -> bool:
        return True  # the same code derives the question again

    def certifies(self, question: Q, choice: Choice) -> bool:
        return all(each.certifies(question, own, self.method) for each, own in self._parts(question, choice))

    def choice_problems(self, question: Q, budget: Budget) -> list[ChoiceProblem[Any]] | None:
        """Those of the first reduction that applies."""
        for key, reduction in self._reductions(question).items():
            derived = None if reduction.objection(question) else reduction.derive(question, budget)
            if derived is not None and not self.method.objection(derived):
                problems = self.method.choice_problems(derived, budget)
                if not key or not problems:
                    return problems
                return [replace(problems[0], choice=partial(_under, key, problems[0]))]
        return None

    def _parts(self, question: Q, choice: Choice) -> list[tuple[Reduction[Q], object]]:
        reductions = self._reductions(question)
        parts = {"": choice} if "" in reductions else _table(choice)
        if unknown := parts.keys() - reductions.keys():
            raise InfeasibleChoice(f"{self.name} cannot use {min(unknown)!r} here")
        return [(reductions[key], own) for key, own in parts.items()]


def _under(key: str, problem: ChoiceProblem[Any], outcome: Outcome) -> Choice:
    return {key: problem.choice(outcome)}


def _together(found: Mapping[str, Finding]) -> Finding:
    return Finding(
        reduce(Bounds.meet, (each.bounds for each in found.values())),
        lambda: found[""].choice if "" in found else {key: each.choice for key, each in found.items()},
        stats=sum((each.stats for each in found.values()), SolverStats()),
        certified=all(each.certified for each in found.values()),
    )


def _table(saved: object) -> Choice:
    if not isinstance(saved, dict):
        raise InfeasibleChoice(f"expected a table, not {saved!r}")
    return saved


@dataclass(frozen=True)
class DerivedChoice:
    """The method that answered a derived question, and its own choice."""

    method: Method[Any]
    choice: Choice

    @staticmethod
    def from_json(question: Question, saved: object) -> "DerivedChoice":
        name = _table(saved).get("method")
        method = methods_for(question.kind).get(str(name))
        if method is None or method.uses_other_times:
            raise InfeasibleChoice(f"no bound can be taken from the method {name!r}")
        return DerivedChoice(method, _table(_table(saved).get("choice")))

    def to_json(self) -> Choice:
        return {"method": self.method.name, "choice": self.choice}

    def admitted(self, question: Question) -> Method[Any]:
        if reason := self.method.objection(question):
            raise InfeasibleChoice(f"{self.method.name} {reason}")
        return self.method


def solve_derived(question: Question, budget: Budget) -> Iterator[Finding | None]:
    """Ever better findings of the quick methods. Each one's choice is a `DerivedChoice` as JSON."""
    known, budget = methods_for(question.kind), replace(budget, gap=max(budget.gap, _ROUGH))
    for method in (known[name] for name in _QUICK if name in known):
        if method.objection(question) is not None:
            continue
        try:
            for found in method.search(question, budget, None):
                yield found and Finding(
                    found.bounds,
                    DerivedChoice(method, found.choice).to_json(),
                    certified=found.certified and question.certified,
                )
                if found and (found.sharp or found.bounds.gap <= budget.gap):
                    return
                if method.postponement(question) > 1:  # the next method is the better bet
                    break
        except Declined:
            continue


def at_time(question: Question, time: object) -> Question:
    """The same question at a time that was read from a saved choice."""
    if isinstance(time, bool) or not isinstance(time, int | float) or not 0 <= time < float("inf"):
        raise InfeasibleChoice(f"{time!r} is not a time")
    return question.at(float(time))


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
