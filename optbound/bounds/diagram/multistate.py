"""The `diagram` method for multistate systems."""

from collections.abc import Generator, Hashable, Iterator
from dataclasses import replace

from optbound.bounds.method import Finding, ReplayedMethod
from optbound.bounds.modular.module import Treatment
from optbound.bounds.multistate.stages import LevelPlan, Stage, carry_out
from optbound.model.dependence import Dependence
from optbound.model.multistate import BarlowWu
from optbound.numerics.interval import Bounds
from optbound.questions.multistate import MultistateQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.runtime.steps import finish
from optbound.structure.multistate import independent_modules

# Tuning: benchmarks/multistate.py.
_EFFORTS = [1 << bits for bits in range(16, 32, 2)]
_MANY, _WORTHWHILE = 200, 100  # among so many modules, one needs so many inputs to be worth its own diagrams


class MultistateDiagram(ReplayedMethod[MultistateQuestion]):
    """Exact where it fits: each independent module's law from a diagram of each level, and then the top's.

    A diagram that does not fit is truncated, with four times the effort in each round.
    """

    name, assumes, accepts = "diagram", "independent components", ("multistate",)
    anytime = True

    def objection(self, question: MultistateQuestion) -> str | None:
        return None if question.assumption == "independent" else "needs independent components"

    def cost(self, question: MultistateQuestion) -> float:
        return 1e-5 * question.system.size

    def search(
        self, question: MultistateQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Finding | None]:
        for effort in _EFFORTS:
            modules = _worthwhile_modules(question, question.dependence)
            found, exact = yield from by_methods(question, modules, ("exact", "diagram"), effort, budget)
            yield replace(found, sharp=exact and question.assumption == "independent")
            if exact:
                return

    def evaluate(self, question: MultistateQuestion, choice: Choice) -> Bounds:
        return finish(carry_out(question, LevelPlan.from_json(question, choice), {}, Budget()))[0].bounds


def by_methods(
    question: MultistateQuestion, modules: list[int], methods: tuple[str, ...], effort: int, budget: Budget
) -> Generator[None, None, tuple[Finding, bool]]:
    """Carry out the plan in which every level takes the first of the methods that serves, or else Fréchet."""
    treatments = [Treatment(method, effort) for method in (*methods, "frechet")]
    stages = _stages(question, question.dependence, tuple(modules), methods)
    return carry_out(question, LevelPlan(modules, lambda *_: treatments, effort), stages, budget)


@cached("model")
def _stages(question: MultistateQuestion, *plan: Hashable) -> dict[Hashable, Stage]:
    return {}


@cached("structure")
def _worthwhile_modules(question: MultistateQuestion, dependence: Dependence) -> list[int]:
    """Among many, the small Barlow–Wu modules cost less when flattened into their parents."""
    system, merged = question.system, dict[int, int]()
    modules = independent_modules(system, dependence)
    for module in modules[:-1] if len(modules) > _MANY else ():
        size = sum(merged.get(variable, 1) for variable in system.module(module).inputs)
        if size < _WORTHWHILE and isinstance(system.module(module).rule, BarlowWu):
            merged[module] = size
    return [module for module in modules if module not in merged]
