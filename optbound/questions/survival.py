"""Questions about a whole period, for systems with repair."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from typing import Any, TypeVar

from optbound.errors import ModelError
from optbound.model.components import Component, Fixed
from optbound.model.dependence import Assumption
from optbound.model.laws.processes import Repairable, as_process
from optbound.model.model import Model
from optbound.model.systems import GateSystem, Sets
from optbound.numerics.interval import ALWAYS, NEVER, UNKNOWN, Bounds, Interval, add_up, mul_up, widen_up
from optbound.questions.network import NetworkQuestion
from optbound.questions.question import BinaryQuestion, Question
from optbound.runtime.budget import Budget
from optbound.selection.bdd.bracket import Plan
from optbound.structure.series import StructureFunction

T = TypeVar("T")

_MOST_GATES = 20_000  # for a network; no diagram of more is in reach
_CREW_WORK = 1 << 19  # for the diagram that finds the smallest path


@dataclass(frozen=True)
class EverDown(Component):
    """Down once `part` has been."""

    part: Component

    def down(self, time: float | None) -> Bounds:
        assert time is not None
        if isinstance(self.part, Repairable):
            return self.part.ever_down(time)
        return self.part.down(time) if self.part.has_life else UNKNOWN

    @property
    def certified(self) -> bool:
        return self.part.life.certified if isinstance(self.part, Repairable) else self.part.certified


@dataclass(eq=False, kw_only=True)
class SurvivalQuestion(Question):
    """How likely is the target to be down at some instant of [0, time]?"""

    kind = "survival"

    @property
    def period(self) -> float:
        assert self.time is not None
        return self.time

    def kept(self, key: Hashable, make: Callable[[], T]) -> T:
        """Work that is done once for all times."""
        full_key = ("survival", self.model, self.target, key)
        if full_key not in self.shared:
            self.shared[full_key] = make()
        value: T = self.shared[full_key]
        return value

    @cached_property
    def instant(self) -> BinaryQuestion:
        """Is it down at the period's end, if no repair ever waits?"""
        return self._ask(self.model, self.shared)

    @cached_property
    def unrepaired(self) -> BinaryQuestion:
        """Is it down at the end, if no repair ever ends? That is so whenever the real system has failed."""
        return self._variant(EverDown, upper=True)

    def window(self, count: int) -> BinaryQuestion:
        """The same for any one of `count` equal parts of the period, if no repair waits."""
        length = (Interval.of(self.period) / count).upper

        def change(part: Component) -> Component:
            if not isinstance(part, Repairable) or not part.rates or part.spare or part.starts_down:
                return EverDown(part)
            # Down when the window opens, which grows likelier with time, or failing within it.
            most = add_up(part.down(self.time).q_hi, mul_up(widen_up(part.rates[0], 6), length))
            most = min(most, part.ever_down(self.period).q_hi)
            return Fixed(Bounds.from_q(most, most))

        return self._ask(self._changed(change, upper=True), {})

    def snapshot(self, budget: Budget) -> BinaryQuestion:
        """Is it down at the end? If repairs can wait, the components that share crews count as perfect."""
        if self.waiting is not None:
            return self._variant(_unless_pooled, upper=False)
        for component in self.model.components:
            budget.check()
            component.down(self.time)  # may take a renewal equation, and is remembered
        return self.instant

    def all_cuts(self, limit: int, budget: Budget) -> Sets | None:
        """The minimal cuts, if `limit` suffices. With even odds, only a complete list leaves no rest."""
        cuts, rest = self.kept(("cuts", limit), lambda: self._variant(_even, upper=True).cuts(limit, budget))
        return None if rest else cuts

    @property
    def parts(self) -> tuple[Component, ...]:
        return self.kept("parts", lambda: tuple(map(as_process, self.model.components)))

    @property
    def support(self) -> list[int]:
        return self.kept("support", lambda: self.instant.support)

    @property
    def assumption(self) -> Assumption:
        """Here `associated` speaks of the states of all components at all times."""
        return self.kept(("assumption", self.dependence), lambda: self.dependence.among(self.support))

    def structure(self, budget: Budget) -> StructureFunction | None:
        """The target as a gate graph, unless a network's would be too large."""

        def convert() -> StructureFunction | None:
            if not isinstance(self.instant, NetworkQuestion):
                return self._given().simplified(budget)
            gates = self.instant.as_gates(budget, _MOST_GATES)
            return gates and StructureFunction(*gates).simplified(budget)

        return self.kept("structure", convert)

    @property
    def pool(self) -> list[int]:
        """The components that share the crews, including those that do not matter to this target."""
        return [index for index, component in enumerate(self.model.components) if _pooled(component)]

    @property
    def waiting(self) -> str | None:
        """Why a repair may have to wait for a crew before the system first fails, if it may."""
        return self.kept("waiting", self._count_crews)

    @property
    def certified(self) -> bool:
        """Only the first lives are inputs here. Each method answers for what it derives from repairs."""
        return self.kept("certified", lambda: all(EverDown(self.parts[c]).certified for c in self.support))

    @property
    def frequency(self) -> Interval | None:
        return self.instant.frequency

    def answer(self, found: Bounds) -> Bounds:
        """A bound on the missing sets of a partial list speaks of one instant, so it is of no use here."""
        if self.instant.answer(NEVER) != NEVER:
            found = found.lower_only()
        return found if self.instant.answer(ALWAYS) == ALWAYS else found.upper_only()

    def _given(self) -> StructureFunction:
        assert isinstance(self.model.system, GateSystem)
        return StructureFunction(self.model.system.graph, self.model.system.literals[self.target])

    def _variant(self, change: Callable[[Component], Component], upper: bool) -> BinaryQuestion:
        return self._ask(*self.kept(change, lambda: (self._changed(change, upper), {})))

    def _changed(self, change: Callable[[Component], Component], upper: bool) -> Model:
        """The model with each component changed, and a coherent envelope of the target."""
        system = self.model.system
        if not self.instant.coherent:
            envelope = self.kept(("envelope", upper), lambda: self._given().envelope(upper))
            system = GateSystem(envelope.graph, {self.target: envelope.root}, (self.target,))
        return replace(self.model, system=system, components=tuple(map(change, self.parts)))

    def _ask(self, model: Model, shared: dict[Any, Any]) -> BinaryQuestion:
        ask = import_module(f"optbound.questions.{model.system.kind}").QUESTION
        question: BinaryQuestion = ask(
            model=model, target=self.target, time=self.time, dependence=self.dependence, shared=shared
        )
        question.curve = [question]
        return question

    def _count_crews(self) -> str | None:
        """Abe's m0: the most components of the pool that can be down while the system is up."""
        crews, pool = self.model.crews, set(self.pool)
        if crews is None or crews >= len(pool):
            return None
        structure = self.structure(Budget())
        plan = Plan(structure.envelope(upper=False)) if structure else None
        diagram = plan.diagram(_CREW_WORK, Budget()) if plan else None
        if plan is None or diagram is None:
            return f"may need up to {len(pool)} crews so that no repair waits, but there are {crews}"
        fewest_up = [0, len(pool)]  # for each edge, on a way to "the system is up"
        for level, low, high in diagram.rows[1:].tolist():
            counts = plan.components[diagram.order[level]] in pool
            fewest_up += [min(fewest_up[low ^ sign] + counts, fewest_up[high ^ sign]) for sign in (0, 1)]
        needed = len(pool) - fewest_up[diagram.root]
        return (
            f"needs {needed} crews so that no repair waits, but the model has {crews}"
            if needed > crews
            else None
        )


def over_a_period(question: BinaryQuestion) -> Question:
    """The survival question for the same target and time. Without repair, the two are one.

    The sets that a partial list leaves out may hold any component of the model.
    """
    key = ("repaired", question.model, question.target)
    if key not in question.shared:
        complete = question.answer(NEVER) == NEVER and question.answer(ALWAYS) == ALWAYS
        involved = question.support if complete else range(len(question.names))
        question.shared[key] = any(question.model.components[c].repairable for c in involved)
    if not question.shared[key]:
        return question
    return SurvivalQuestion(
        model=question.model,
        target=question.target,
        time=question.time,
        dependence=question.dependence,
        shared=question.shared,
    )


def check_crews(model: Model) -> None:
    """Availability is a product over the components only if none ever waits, even with the system down."""
    pool = sum(map(_pooled, model.components))
    if model.crews is not None and model.crews < pool:
        raise ModelError(
            f"crews: --measure availability needs a crew for each of the {pool} repairable components, "
            f"but the model has {model.crews}; with fewer, only survival can be bounded"
        )


def _pooled(component: Component) -> bool:
    return isinstance(component, Repairable) and component.shares_crews


def _unless_pooled(component: Component) -> Component:
    return Fixed(NEVER) if _pooled(component) else component


def _even(_: Component) -> Component:
    return Fixed(Bounds.from_q(0.5, 0.5))
