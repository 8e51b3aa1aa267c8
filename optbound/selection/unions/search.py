"""The search of a union method: on which lists it chooses, in which order, and for how long."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

from optbound.errors import Declined
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.events import EventQuestion
from optbound.questions.question import Choice
from optbound.questions.unions.family import Family
from optbound.questions.unions.lists import (
    FEW_COMPONENTS,
    LIMITS,
    Asked,
    Lists,
    OnLists,
    WholeList,
    has_modules,
    is_given,
    sides_of,
    whole_list,
)
from optbound.runtime.budget import Budget, OutOfTime
from optbound.selection.selected import Parts, Selected, improved, notes
from optbound.selection.unions.cases import STAGES, module_lists
from optbound.solvers.problems import ChoiceProblem, SolverStats

# Tuning, from benchmarks/classical.py.
_NEGLIGIBLE = 1e-9  # a rest this small against the bound is not worth a longer list
_ONE_SIDE = 0.95  # a large tree's paths are listed only if its cuts give more than this
_COMPARED = 2  # the stages that are run before backends are compared


class Chooser(Protocol):
    """What the search needs of a `UnionMethod`, where these are explained."""

    backends: tuple[str, ...]
    choice_type: type[Any]
    naive: str
    upper: bool

    def select_union(
        self, family: Family, budget: Budget, backend: str | None
    ) -> Iterator[Selected[Any] | None]: ...
    def pose_union(self, family: Family, budget: Budget) -> ChoiceProblem[Selected[Any]] | None: ...
    def one_end(self, family: Family, choice: Any) -> Bounds: ...
    def bound(self, question: Asked, choice: Parts[OnLists], budget: Budget) -> Bounds: ...
    def to_json(self, question: Asked, choice: Parts[OnLists]) -> Choice: ...


class UnionSearch:
    """One method's search on one question. `best` holds its best choice on each side so far."""

    def __init__(self, method: Chooser, question: Asked, backend: str | None) -> None:
        self._method, self._question, self._backend = method, question, backend
        self._large = isinstance(question, EventQuestion) or len(question.support) > FEW_COMPONENTS
        self._modular = self._large and has_modules(question) and question.listed is None
        self._bound = partial(method.bound, question, budget=Budget())
        self.best: dict[str, Selected[OnLists]] = {}

    def choices(self, budget: Budget, stages: int | None = None) -> Iterator[Selected[Parts[OnLists]] | None]:
        """Ever longer lists, on each side that is worth them."""
        unfinished, late = sides_of(self._question), False
        for stage, lists_of in enumerate(self._stages()[:stages]):
            for side in list(unfinished):
                if self._needless(side, slow=stage > 0 and bool(self._method.backends)):
                    unfinished.remove(side)
                    continue
                leaves_time = side != unfinished[-1] and not self._large
                share = budget.share(0.8 if leaves_time else 1)
                try:
                    lists = lists_of(side, share)
                    for selected in self._choose(lists, share) if lists else ():
                        same = side in self.best and self.best[side].choice.lists is lists
                        yield improved(self.best, side, selected, self._bound, same) if selected else None
                    if lists and self._suffices(lists, stage):
                        unfinished.remove(side)
                except OutOfTime:
                    late = True
                    unfinished.remove(side)
        if late:
            raise OutOfTime
        if not self.best:
            raise Declined("too many cuts and paths to list, and no useful bound on those left out")

    def problems(self, budget: Budget) -> list[ChoiceProblem[Choice]]:
        """The choice on the longest list of the less likely side. All other choices are made here, once."""
        method, question = self._method, self._question
        self._backend = "greedy" if "greedy" in method.backends else None
        with suppress(OutOfTime):
            for _ in self.choices(budget.share(1 / 3), _COMPARED):
                pass
        if not self.best:
            raise OutOfTime
        side = min(self.best, key=self._likelihood)
        made, unions, problem = self.best[side].choice, list[Bounds](), None
        sizes = list(map(len, made.lists.labels))
        families = made.lists.families(method.upper, unions, budget)
        for family, choice in zip(families, made.choices, strict=False):
            if len(family) == max(sizes):
                problem = method.pose_union(family, budget) if len(family) else None
                break
            unions.append(method.one_end(family, choice))

        def saved(selected: Selected[Any]) -> Choice:
            choices = (*made.choices[: len(unions)], selected.choice, *made.choices[len(unions) + 1 :])
            own = Selected(replace(made, choices=choices), notes=selected.notes)
            return method.to_json(question, self.best | {side: own})

        return [problem.then(saved)] if problem else []

    def _stages(self) -> Sequence[Callable[[str, Budget], Lists | None]]:
        """What gives the lists of a side, at each stage."""
        if not self._modular:
            return [partial(whole_list, self._question, limit) for limit in LIMITS]
        return [partial(module_lists, self._question, self._method.upper, stage) for stage in STAGES]

    def _choose(self, lists: Lists, budget: Budget) -> Iterator[Selected[OnLists] | None]:
        """The final choice on each list, but every choice on the last list."""
        method, count = self._method, len(lists.labels)
        if isinstance(lists, WholeList) and lists.rest >= 1 and (method.upper or not lists.sets):
            return
        plain = Selected(OnLists(lists, (method.choice_type(),) * count))
        naive = self._bound({lists.side: plain}) if method.naive else UNKNOWN
        made: list[Selected[Any]] = []
        unions: list[Bounds] = []

        def together(*each: Selected[Any]) -> Selected[OnLists]:
            choice = OnLists(lists, tuple(own.choice for own in each), naive)
            stats = sum((own.stats for own in each), SolverStats())
            return Selected(choice, stats, notes(any(own.notes for own in each)))

        for family in lists.families(method.upper, unions, budget):
            left, latest = count - len(made), Selected(method.choice_type())
            share = budget.share(2 / (left + 1))
            steps = method.select_union(family, share, self._backend) if len(family) else [latest]
            try:
                for selected in steps:
                    latest = selected or latest
                    yield together(*made, selected) if selected and left == 1 else None
            except OutOfTime:
                if left == 1:
                    raise
                budget.check()
            if left == 1:
                return
            made.append(latest)
            unions.append(method.one_end(family, latest.choice))
        yield together()

    def _suffices(self, lists: Lists, stage: int) -> bool:
        """Whether no later stage can help."""
        if not isinstance(lists, WholeList):
            return lists.final
        if len(lists.sets) < lists.limit or lists.rest >= 1:
            return len(lists.sets) < lists.limit or stage > 0
        return lists.rest <= _NEGLIGIBLE * self._likelihood(lists.side)

    def _needless(self, side: str, slow: bool) -> bool:
        """Whether the first side will do. The paths of a reliable system, or of many cuts, say little."""
        first = sides_of(self._question)[0]
        if side == first or first not in self.best:
            return False
        if is_given(self._question, first) and len(self.best[first].choice.lists.labels[0]) > LIMITS[1]:
            return True
        return self._likelihood(first) < (_ONE_SIDE if self._modular else 0.5) and (slow or self._large)

    def _likelihood(self, side: str) -> float:
        """The method's best bound on the union of this side."""
        found = self._bound({side: self.best[side]})
        union = found.complement() if side == "paths" else found
        return union.q_hi if self._method.upper else union.q_lo
