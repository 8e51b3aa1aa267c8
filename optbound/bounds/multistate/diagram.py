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

# Tuning: benchmarks/diagrams.py and multistate.py.
_EFFORTS = [2**16 * 3**k for k in range(10)]  # in step with the rounds of the race of orders
_EXACT_SHARE = 27  # a try for an exact diagram gets the effort divided by this, or that of the first round
_MANY, _WORTHWHILE = 200, 100  # among so many modules, one needs so many inputs to be worth its own diagrams


class MultistateDiagram(ReplayedMethod[MultistateQuestion]):
    """Exact where it fits: each independent module's law from a diagram of each level, and then the top's.

    A diagram that does not fit is truncated, with three times the effort in each round.
    """

    name, assumes, accepts = "diagram", "independent components", ("multistate",)
    anytime = True

    def objection(self, question: MultistateQuestion) -> str | None:
        return None if question.assumption == "independent" else "needs independent components"

    def cost(self, question: MultistateQuestion) -> float:
        return 1e-5 * question.system.size

    def postponement(self, question: MultistateQuestion) -> float:
        """While the modules come out exact, no pass over the whole system would give a first bound sooner."""
        modules = tuple(_worthwhile_modules(question, question.dependence))
        stages = list(_stages(question, question.dependence, modules, "exact").values())
        return -1.0 if stages and stages[-1].exact and not question.best else 0.0

    def search(
        self, question: MultistateQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Finding | None]:
        modules = _worthwhile_modules(question, question.dependence)
        for effort in _EFFORTS:
            # A try that fails leaves nothing, whereas truncated diagrams tighten until they are exact.
            tries = Treatment("exact", max(_EFFORTS[0], effort // _EXACT_SHARE)), Treatment("diagram", effort)
            found, exact = yield from by_treatments(question, modules, tries, budget)
            yield replace(found, sharp=exact and question.assumption == "independent")
            if exact:
                return

    def evaluate(self, question: MultistateQuestion, choice: Choice) -> Bounds:
        return finish(carry_out(question, LevelPlan.from_json(question, choice), {}, Budget()))[0].bounds


def by_treatments(
    question: MultistateQuestion, modules: list[int], tries: tuple[Treatment, ...], budget: Budget
) -> Generator[None, None, tuple[Finding, bool]]:
    """Carry out the plan in which every level takes the first treatment that serves, or else Fréchet's."""
    plan = LevelPlan(modules, lambda *_: (*tries, Treatment("frechet")), tries[-1].effort)
    known = _stages(question, question.dependence, tuple(modules), tries[0].method)
    return carry_out(question, plan, known, budget)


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
