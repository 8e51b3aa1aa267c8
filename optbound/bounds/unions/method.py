"""From a bound on a union to a method: once on the cuts, and once on the paths for the other end."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple, cast

from optbound.bounds.method import Declined, Finding, Method
from optbound.bounds.unions.family import Family, MarginalFamily, MatrixFamily, require
from optbound.bounds.unions.sets import SetFamily
from optbound.errors import InfeasibleChoice
from optbound.model.dependence import Dependence
from optbound.model.systems import Sets
from optbound.numerics import interval_arrays
from optbound.numerics.interval import NEVER, UNKNOWN, Bounds
from optbound.questions.events import EventQuestion
from optbound.questions.gates import GateQuestion
from optbound.questions.question import BinaryQuestion, Choice, SetList
from optbound.runtime.budget import Budget, OutOfTime
from optbound.solvers.problems import Outcome

Asked = BinaryQuestion | EventQuestion

LIMITS = (200, 2000, 20000)  # the lengths of the lists that are tried in turn
FEW_COMPONENTS = 30  # up to here, listing cuts from paths or from a graph is quick
_NEGLIGIBLE = 1e-9  # a rest this small against the bound is not worth a longer list


@dataclass(frozen=True)
class Selection:
    """A choice for one family. `outcome` tells how it was made, unless there was nothing to choose.

    `union` is what `bound` gives for the choice, if that was worked out on the way.
    """

    choice: Choice = field(default_factory=dict)
    outcome: Outcome | None = None
    thinned: bool = False
    union: Bounds | None = None


class BestSelection(NamedTuple):
    """The best selection on the cuts, the paths or the events, with the system's bounds from it."""

    bounds: Bounds
    selection: Selection
    limit: int | None = None
    likelihood: float = 1.0  # the bound on the union itself


class UnionMethod(Method[Asked]):
    """Bounds the union of a family of events. `select` and `bound` serve any family, with no question."""

    upper: ClassVar[bool] = True  # whether it bounds the union from above
    needs_association: ClassVar[bool] = False
    passes: ClassVar[float] = 1  # its cost, in passes over the list

    @abstractmethod
    def select(self, family: Family, budget: Budget, backend: str | None) -> Iterator[Selection]:
        """Yield choices for a family that is not empty, as a rule each better than the last."""

    @abstractmethod
    def bound(self, family: Family, choice: Choice) -> Bounds:
        """One end of the union's probability. Raises InfeasibleChoice if the choice breaks a rule."""

    def objection(self, question: Asked) -> str | None:
        return objection_to(question, self.needs_association)

    def cost(self, question: Asked) -> float:
        at_hand = isinstance(question, GateQuestion) and question.listed is not None
        return self.passes * question.listing_cost * (0.3 if at_hand else 1)

    def search(self, question: Asked, budget: Budget, backend: str | None) -> Iterator[Finding | None]:
        best: dict[str, BestSelection] = {}
        unfinished, late = sides_of(question), False
        for limit in LIMITS:
            for side in list(unfinished):
                slow, first = limit > LIMITS[0] and bool(self.backends), sides_of(question)[0]
                if side != first and first in best and _decisive(question, best[first].likelihood, slow):
                    unfinished.remove(side)
                    continue
                share = budget.within(budget.remaining() * (1 if side == unfinished[-1] else 0.8))
                try:
                    family, rest, more = self._family(question, side, limit, share)
                    if side == first and _decisive(
                        question, family.table[:, interval_arrays.Q_HI].sum() + rest, slow
                    ):
                        share = budget
                    for selection in self._selections(family, rest, share, backend):
                        union = self._union(family, rest, selection)
                        noted = limit if rest or limit > LIMITS[0] else None
                        likelihood = union.q_hi if self.upper else union.q_lo
                        keep_best(
                            best, side, BestSelection(_oriented(union, side), selection, noted, likelihood)
                        )
                        yield finding_from(best)
                except OutOfTime:
                    late = True
                    unfinished.remove(side)
                    continue
                if not more:
                    unfinished.remove(side)
        if late:
            raise OutOfTime
        if not best:
            raise Declined("too many cuts and paths to list, and no useful bound on those left out")

    def evaluate(self, question: Asked, choice: Choice) -> Bounds:
        bounds = UNKNOWN
        for side, part in parts_of(choice, sides_of(question)).items():
            family, rest, _ = self._family(question, side, limit_of(part), Budget())
            bounds = bounds.meet(_oriented(self._union(family, rest, Selection(part)), side))
        return bounds

    def _selections(
        self, family: Family, rest: float, budget: Budget, backend: str | None
    ) -> Iterator[Selection]:
        if not len(family):
            return iter([Selection()] if rest < 1 else [])
        return self.select(family, budget, backend) if rest < 1 or not self.upper else iter(())

    def _family(self, question: Asked, side: str, limit: int, budget: Budget) -> tuple[Family, float, bool]:
        """The listed events, a bound on what the others add, and whether a longer list may help."""
        if isinstance(question, EventQuestion):
            return event_family(question), 0.0, False
        sets, rest = listed(question, side, limit, budget)
        family = _set_family(question, side, () if self.upper and rest >= 1 else sets, self.upper)
        negligible = rest <= _NEGLIGIBLE * family.table[:, interval_arrays.Q_LO].max(initial=0.0)
        out_of_reach = len(sets) < limit or (rest >= 1 and limit > LIMITS[0])
        return family, rest, not negligible and not out_of_reach

    def _union(self, family: Family, rest: float, selection: Selection) -> Bounds:
        if self.needs_association and not family.associated:
            raise InfeasibleChoice("the events are not known to be associated")
        union = selection.union or (self.bound(family, selection.choice) if len(family) else NEVER)
        return union.plus_at_most(rest).upper_only() if self.upper else union.lower_only()


def _oriented(union: Bounds, side: str) -> Bounds:
    return union.complement() if side == "paths" else union


def solver_share(family: Family, budget: Budget) -> Budget:
    """The budget, less the time that naming and evaluating a choice will take. Raises without that time."""
    require(reserve := 2 * family.pass_seconds, budget)
    return budget.within(0.9 * budget.remaining() - reserve)


def objection_to(question: Asked, needs_association: bool) -> str | None:
    if isinstance(question, BinaryQuestion) and not question.coherent:
        return "needs a coherent system, with no negation"
    if needs_association and question.assumption == "none":
        return f"needs associated {'events' if isinstance(question, EventQuestion) else 'components'}"
    return None


def sides_of(question: Asked) -> list[str]:
    """The families whose union is failure or, for paths, success. One that the model lists comes first."""
    if isinstance(question, EventQuestion):
        return ["events"]
    given_paths = isinstance(question, GateQuestion) and question.system.paths is not None
    return ["paths", "cuts"] if given_paths else ["cuts", "paths"]


def listed(question: BinaryQuestion, side: str, limit: int, budget: Budget) -> SetList:
    return (question.cuts if side == "cuts" else question.paths)(limit, budget)


def _decisive(question: Asked, likelihood: float, slow: bool) -> bool:
    """Whether one side will do. The many paths of a reliable system take long and say next to nothing."""
    if isinstance(question, EventQuestion):
        return True
    return likelihood < 0.5 and (slow or len(question.support) > FEW_COMPONENTS)


def _set_family(question: BinaryQuestion, side: str, sets: Sets, upper: bool) -> Family:
    """The methods run one after another, so the latest family of each kind is kept for the next."""
    kept = question.shared.get(key := ("family", side, upper))
    if kept is None or kept[0] is not question or kept[1] is not sets:
        marginals = question.table if side == "cuts" else interval_arrays.complement(question.table)
        dependence = Dependence() if question.assumption == "independent" else question.dependence
        family = SetFamily(sets, marginals, question.names, dependence, upper)
        kept = question.shared[key] = question, sets, family
    return cast(Family, kept[2])


def event_family(question: EventQuestion) -> Family:
    if question.joint is not None:
        return MatrixFamily(question.table, *question.joint, associated=question.assumption != "none")
    return MarginalFamily(question.table, associated=question.assumption != "none")


def keep_best(best: dict[str, BestSelection], side: str, new: BestSelection) -> None:
    """Keep the tighter choice. A later proof about the same list holds for an earlier, tighter one too."""
    old = best.get(side)
    if old is None or new.bounds.meet(old.bounds) == new.bounds:
        best[side] = new
    elif old.limit == new.limit:
        best[side] = old._replace(selection=replace(new.selection, choice=old.selection.choice))


def finding_from(best: Mapping[str, BestSelection]) -> Finding:
    bounds, choice = UNKNOWN, {}
    for name, (found, selection, limit, _) in best.items():
        bounds = bounds.meet(found)
        notes = {"limit": limit, "thinned": selection.thinned}
        choice[name] = {key: note for key, note in notes.items() if note} | selection.choice
    outcomes = [side.selection.outcome for side in best.values() if side.selection.outcome]
    if not outcomes:
        return Finding(bounds, choice)
    return Finding(
        bounds,
        choice,
        backend=outcomes[0].backend,
        optimal=all(outcome.optimal for outcome in outcomes),
        variables=sum(outcome.variables for outcome in outcomes),
        constraints=sum(outcome.constraints for outcome in outcomes),
        solve_seconds=sum(outcome.seconds for outcome in outcomes),
        warnings=tuple(warning for outcome in outcomes for warning in outcome.warnings),
    )


def parts_of(choice: object, sides: list[str]) -> dict[str, Choice]:
    if not isinstance(choice, dict) or not all(s in sides and isinstance(p, dict) for s, p in choice.items()):
        raise InfeasibleChoice(f"expected a table under {' or '.join(map(repr, sides))}")
    return choice


def limit_of(part: Choice) -> int:
    """The length of the list that a choice was made on. A short complete list needs none."""
    limit = part.get("limit", LIMITS[0])
    if type(limit) is not int or limit not in LIMITS:
        raise InfeasibleChoice(f"the limit must be one of {LIMITS}, not {limit!r}")
    return limit
