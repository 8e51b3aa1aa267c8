"""What questions about one instant say of a whole period."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import median

from optbound.bounds.method import Finding, ReplayedMethod
from optbound.bounds.reductions import Reduction, integer_in, round_robin, solve_derived
from optbound.bounds.repair.association import unless_time_associated
from optbound.errors import InfeasibleChoice
from optbound.model.laws.processes import Repairable
from optbound.numerics.interval import Bounds, Interval, mul_up
from optbound.questions.question import Choice, End, Question
from optbound.questions.survival import SurvivalQuestion
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.solvers.problems import SolverStats

_START, _END, _UNREPAIRED = "down at the start", "down at the end", "down without repair"
_MOST_WINDOWS = 10**15  # Proof: the count is an exact double


@dataclass(frozen=True)
class Event(Reduction[SurvivalQuestion]):
    """A state of the system that implies a failure in the period, or one that any failure implies.

    The latter is being down in one of so many equal `windows` of the period, if no repair ends within it.
    """

    name: str
    windows: int = 1

    @staticmethod
    def from_json(saved: Choice) -> "Event":
        if saved.get("event") == _UNREPAIRED:
            return Event(_UNREPAIRED, integer_in(saved, "windows", 1, _MOST_WINDOWS))
        if saved.get("event") not in (_START, _END):
            raise InfeasibleChoice(f"there is no event {saved.get('event')!r}")
        return Event(saved["event"])

    def to_json(self) -> Choice:
        return {"event": self.name} | ({"windows": self.windows} if self.name == _UNREPAIRED else {})

    def objection(self, question: SurvivalQuestion) -> str | None:
        return question.waiting if self.windows > 1 else None

    def derive(self, question: SurvivalQuestion, budget: Budget) -> Question:
        if self.name == _UNREPAIRED:
            return question.unrepaired if self.windows == 1 else question.window(self.windows)
        return question.instant.at(0.0) if self.name == _START else question.snapshot(budget)

    def lift(self, question: SurvivalQuestion, found: Bounds) -> Bounds:
        if self.name != _UNREPAIRED:
            return found.lower_only()
        if self.windows == 1:
            return found.upper_only()
        if found.q_hi == 1 or unless_time_associated(question):
            return Bounds.from_q(0, mul_up(self.windows, found.q_hi))
        return found.upper_only().power(Interval.of(self.windows))


class Static(ReplayedMethod[SurvivalQuestion]):
    """Bounds on a period from questions about one instant.

    Pr(down at 0 or at t) ≤ Pr(a failure by t) ≤ Σ_windows Pr(down, if no repair ends within the window).
    With one window it is true for any laws, dependence and number of crews, so there is always an answer.
    Windows about as long as an exponential repair overstate a rare failure by a factor of 2 or 3 only. It
    costs a few runs of the quick methods for one instant.
    """

    name, assumes, accepts = "static", "nothing", ("survival",)
    anytime = True

    def objection(self, question: SurvivalQuestion) -> str | None:
        return None

    def cost(self, question: SurvivalQuestion) -> float:
        return 3e-3

    def search(
        self, question: SurvivalQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Finding | None]:
        repairable = [part for c in question.support if isinstance(part := question.parts[c], Repairable)]
        rates = [part.repair.stages[0] for part in repairable if part.rates and part.repair.stages]
        # For cuts of k like components, the best window is the mean repair time over k − 1.
        counts = {int(min(k * question.period * median(rates), _MOST_WINDOWS)) for k in (1, 3) if rates}
        events = [*(Event(_UNREPAIRED, n) for n in sorted(counts - {0} | {1})), Event(_END)]
        events += [Event(_START)] * any(part.starts_down for part in repairable)
        for _, found in round_robin([_findings(question, event, budget) for event in events]):
            yield found and replace(found, stats=SolverStats(warnings=_advice(question)))

    def evaluate(self, question: SurvivalQuestion, choice: Choice) -> Bounds:
        return Event.from_json(choice).evaluate(question, choice)

    def certifies(self, question: SurvivalQuestion, choice: Choice) -> bool:
        return Event.from_json(choice).certifies(question, choice)


@cached("curve")
def _advice(question: SurvivalQuestion) -> tuple[str, ...]:
    """No other method takes tested components, and their users seldom mean this question."""
    tested = [c for c in question.support if not (question.parts[c].has_life or question.parts[c].repairable)]
    advice = (
        "is proof-tested, so a failure at any time of the period can be bounded only roughly; "
        "--measure average and --measure availability give close bounds"
    )
    return tuple(f"{question.model.names[c]!r} {advice}" for c in tested[:1])


def _findings(question: SurvivalQuestion, event: Event, budget: Budget) -> Iterator[Finding | None]:
    """Those on one event, until even its exact probability could not improve on the best that is known."""
    if event.objection(question):
        return
    for found in solve_derived(event.derive(question, budget), budget):
        if found is None:
            yield None
            continue
        yield replace(found, bounds=event.lift(question, found.bounds), choice=event.to_json() | found.choice)
        end: End = "upper" if event.name == _UNREPAIRED else "lower"
        hope = found.bounds.q_lo if end == "upper" else found.bounds.q_hi
        best, at_best = question.best.get(end), event.lift(question, Bounds.from_q(hope, hope))
        if best and best.bounds.tightness(end)[0] > at_best.tightness(end)[0]:
            return
