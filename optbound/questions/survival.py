"""Questions about a whole period, for systems with repair."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, cast

from optbound.diagrams.bdd.truncated import exact_bdds
from optbound.errors import ModelError
from optbound.model.common_cause import HazardShare
from optbound.model.components import Component, Fixed
from optbound.model.dependence import Assumption
from optbound.model.expressions.program import Computed
from optbound.model.gates import StructureFunction
from optbound.model.laws.lives import Exponential
from optbound.model.laws.processes import Repairable, as_process
from optbound.model.model import Model
from optbound.model.systems import GateSystem, Sets, System
from optbound.numerics.interval import ALWAYS, NEVER, UNKNOWN, Bounds, Interval, add_up, any_of, mul_up
from optbound.questions.pose import question_type
from optbound.questions.question import BinaryQuestion, Question
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.structure.circuit import whole_circuit
from optbound.structure.series import in_series
from optbound.structure.simplify import simplify

Change = Callable[[Component], Component]

_MOST_GATES = 20_000  # Tuning: for a network; no diagram of more is in reach
_CREW_WORK = 1 << 19  # Tuning: for the diagram that finds the smallest path


@dataclass(frozen=True)
class EverDown(Component):
    """A component that is down from the moment when `part` first is."""

    part: Component

    def down(self, time: float | None) -> Bounds:
        assert time is not None
        if isinstance(self.part, Repairable):
            return self.part.ever_down(time)
        if self.part.has_life:
            return self.part.down(time)
        if isinstance(self.part, HazardShare):
            return HazardShare(EverDown(self.part.whole), self.part.fraction).down(time)
        if isinstance(self.part, Computed) and self.part.failure_rate:
            return any_of([self.part.down(0.0), Exponential(self.part.failure_rate).ended(time)])
        return UNKNOWN

    @property
    def certified(self) -> bool:
        return self.part.life.certified if isinstance(self.part, Repairable) else self.part.certified


@dataclass(eq=False, kw_only=True)
class SurvivalQuestion(Question):
    """How likely is the target to be down at some instant of [0, time]?"""

    kind = "survival"

    @staticmethod
    def of(question: BinaryQuestion) -> "SurvivalQuestion":
        return SurvivalQuestion(**_fields(question)).derived()

    @property
    def period(self) -> float:
        assert self.time is not None
        return self.time

    @cached_property
    def instant(self) -> BinaryQuestion:
        """Is it down at the period's end, if no repair ever waits?"""
        return cast(BinaryQuestion, question_type(self.model)(**_fields(self)).derived())

    @cached_property
    def unrepaired(self) -> BinaryQuestion:
        """Is it down at the end, if no repair ever ends? That is so whenever the real system has failed."""
        return self.instant.derived(model=self._variant(EverDown, True))

    def window(self, count: int) -> BinaryQuestion:
        """The same for any one of `count` equal parts of the period, if no repair waits."""
        length = (Interval.of(self.period) / count).upper

        def change(part: Component) -> Component:
            if not isinstance(part, Repairable) or not part.rates or part.spare or part.starts_down:
                return EverDown(part)
            # Down when the window opens, which grows likelier with time, or failing within it.
            most = add_up(part.down(self.time).q_hi, mul_up(part.rates[0].upper, length))
            most = min(most, part.ever_down(self.period).q_hi)
            return Fixed(Bounds.from_q(most, most))

        return self.instant.derived(model=self._changed(change, True))

    def snapshot(self, budget: Budget) -> BinaryQuestion:
        """Is it down at the end? If repairs can wait, the components that share crews count as perfect."""
        if self.waiting is not None:
            return self.instant.derived(model=self._variant(_unless_pooled, False))
        self.instant.prepare(budget)
        return self.instant

    @cached("curve")
    def all_cuts(self, limit: int, budget: Budget) -> Sets | None:
        """The minimal cuts, if `limit` suffices. With even odds, only a complete list leaves no rest."""
        cuts, rest = self.instant.derived(model=self._variant(_even, True)).cuts(limit, budget)
        return None if rest else cuts

    @property
    @cached("model")
    def parts(self) -> tuple[Component, ...]:
        """The components, each as a fixed probability or with laws of its own where it can be."""
        return tuple(map(as_process, self.model.components))

    @property
    @cached("target")
    def support(self) -> list[int]:
        return self.instant.support

    @property
    @cached("curve")
    def assumption(self) -> Assumption:
        """Here `associated` speaks of the states of all components at all times."""
        return self.dependence.among(self.support)

    @cached("target")
    def structure(self, budget: Budget) -> StructureFunction | None:
        """The target as a gate graph, unless a network's would be too large."""
        gates = self.instant.as_gates(budget, _MOST_GATES)
        return gates and simplify(gates, budget)

    @cached("structure")
    def subsystems(self, structure: StructureFunction) -> list[StructureFunction]:
        """The independent parts in series. They are the same objects at every time, for the cache."""
        return in_series(structure)

    @property
    def pool(self) -> list[int]:
        """The components that share the crews, including those that do not matter to this target."""
        return [index for index, component in enumerate(self.model.components) if _pooled(component)]

    @property
    @cached("curve")
    def waiting(self) -> str | None:
        """Why a repair may have to wait for a crew before the system first fails, if it may.

        None does if the crews number Abe's m0: the most of the pool that can be down while the system is up.
        """
        crews, pool = self.model.crews, set(self.pool)
        if crews is None or crews >= len(pool):
            return None
        bdd = None
        if structure := self.structure(Budget()):
            circuit, components = whole_circuit(structure.envelope(upper=False))
            bdd = next(exact_bdds(circuit, _CREW_WORK, Budget()), None)
        if bdd is None:
            return f"may need up to {len(pool)} crews so that no repair waits, but there are {crews}"
        diagram = bdd.diagram
        fewest_up = [0, len(pool)]  # for each edge, on a way to "the system is up"
        for level, low, high in diagram.rows[1:].tolist():
            counts = components[diagram.order[level]] in pool
            fewest_up += [min(fewest_up[low ^ sign] + counts, fewest_up[high ^ sign]) for sign in (0, 1)]
        if (needed := len(pool) - fewest_up[diagram.root]) > crews:
            return f"needs {needed} crews so that no repair waits, but the model has {crews}"
        return None

    @property
    @cached("curve")
    def certified(self) -> bool:
        """Only the first lives are inputs here. Each method answers for what it derives from repairs."""
        return all(EverDown(self.parts[c]).certified for c in self.support)

    @property
    def frequency(self) -> Interval | None:
        return self.instant.frequency

    def answer(self, found: Bounds) -> Bounds:
        return beyond_one_instant(self.instant, found)

    @cached("curve")
    def _variant(self, change: Change, upper: bool) -> Model:
        return self._changed(change, upper)

    def _changed(self, change: Change, upper: bool) -> Model:
        return replace(self.model, system=self._envelope(upper), components=tuple(map(change, self.parts)))

    @cached("target")
    def _envelope(self, upper: bool) -> System:
        """A coherent system that is down whenever the target is (`upper`), or only when it is."""
        if not isinstance(system := self.model.system, GateSystem) or self.instant.coherent:
            return system
        return GateSystem.of(system.structure(self.target).envelope(upper), self.target)


def over_a_period(question: BinaryQuestion) -> Question:
    """The survival question for the same target and time. Without repair, the two are one."""
    return SurvivalQuestion.of(question) if _is_repaired(question) else question


def is_complete(question: Question) -> bool:
    """False if the model is a partial list of cuts or paths."""
    return question.answer(NEVER) == NEVER and question.answer(ALWAYS) == ALWAYS


def beyond_one_instant(question: BinaryQuestion, found: Bounds) -> Bounds:
    """Bounds on the real system over a period, from those on a list that may be partial.

    A bound on the missing sets speaks of one instant, so it is of no use here.
    """
    if question.answer(NEVER) != NEVER:
        found = found.lower_only()
    return found if question.answer(ALWAYS) == ALWAYS else found.upper_only()


@cached("curve")
def _is_repaired(question: BinaryQuestion) -> bool:
    """The sets that a partial list leaves out may hold any component of the model."""
    involved = question.support if is_complete(question) else range(len(question.names))
    return any(question.model.components[c].repairable for c in involved)


def _fields(question: Question) -> dict[str, Any]:
    return {field.name: getattr(question, field.name) for field in fields(Question)}


def check_crews(model: Model) -> None:
    """Availability is a product over the components only if none ever waits, even with the system down."""
    pool = sum(map(_pooled, model.components))
    if model.crews is not None and model.crews < pool:
        raise ModelError(
            f"crews: an unavailability needs a crew for each of the {pool} repairable components, "
            f"but the model has {model.crews}; with fewer, only survival can be bounded"
        )


def _pooled(component: Component) -> bool:
    return isinstance(component, Repairable) and component.shares_crews


def _unless_pooled(component: Component) -> Component:
    return Fixed(NEVER) if _pooled(component) else component


def _even(_: Component) -> Component:
    return Fixed(Bounds.from_q(0.5, 0.5))
