"""Multistate systems module by module: the modular bounds F and H, and diagrams."""

from collections.abc import Container, Generator, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from optbound.bounds.method import Finding, Method
from optbound.bounds.modular.module import End
from optbound.bounds.modular.plan import ENDS, Step
from optbound.bounds.multistate.flat import needs_association
from optbound.bounds.multistate.stages import Laws, check, extreme_law, pose_level
from optbound.bounds.multistate.vectors import coincides
from optbound.model.multistate import BarlowWu, Law, MultistateSystem
from optbound.numerics.interval import Bounds
from optbound.questions.multistate import MultistateQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget
from optbound.structure.multistate import independent_modules

_FIRST_EFFORT = 1 << 16
_ROUNDS = 8
_MANY, _WORTHWHILE = 200, 100  # among so many modules, one needs so many inputs to be worth its own diagrams
_SMALL = 500  # atoms in a level; a larger system has no time for bounds that diagrams will soon beat


class Stage(NamedTuple):
    """A module's laws and its entry in the choice. `exact` says that no level of it needs more effort."""

    laws: dict[End, Law]
    node: Choice
    exact: bool


class Diagram(Method[MultistateQuestion]):
    """Exact where it fits: each independent module's law from a diagram of each level, and then the top's.

    A diagram that does not fit is truncated, with four times the effort in each round.
    """

    name = "diagram"
    anytime = replayed = True

    def objection(self, question: MultistateQuestion) -> str | None:
        return None if question.assumption == "independent" else "needs independent components"

    def cost(self, question: MultistateQuestion) -> float:
        return 1e-5 * question.system.size

    def search(
        self, question: MultistateQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Finding | None]:
        if (key := ("diagram modules", question.model)) not in question.shared:
            modules = independent_modules(question.system, question.dependence)
            question.shared[key] = _coarsened(question.system, modules) if len(modules) > _MANY else modules
        modules = question.shared[key]
        for round_ in range(_ROUNDS):
            effort = _FIRST_EFFORT << 2 * round_
            bounds, choice, exact = yield from _sweep(question, modules, ("exact", "diagram"), effort, budget)
            yield Finding(bounds, choice, sharp=exact and question.assumption == "independent")
            if exact:
                return

    def evaluate(self, question: MultistateQuestion, choice: Choice) -> Bounds:
        return check(question, choice)


class Modular(Diagram):
    """F ≤ R ≤ H: Esary–Proschan at every module, on the monotonised bounds of the modules below it.

    Under maximal coincidence (MC) F is at least the flat bound G, and under dual MC, H is at most I. Where
    either fails the flat bounds are tried too. Diagrams then replace the products, with rising effort.
    Modules must be mutually independent. Shinmori, Ohi and Nishida, Stochastic bounds for generalized
    systems in reliability theory.
    """

    name = "modular"

    def objection(self, question: MultistateQuestion) -> str | None:
        if question.assumption != "independent" and question.dependence.assumption != "independent":
            return "needs mutually independent modules; declare groups if only some components are dependent"
        return (
            None
            if question.unassociated is None or question.assumption != "independent"
            else needs_association(question)
        )

    def cost(self, question: MultistateQuestion) -> float:
        return super().cost(question) + (0.4 + 1e-4 * question.system.size) * (
            question.assumption == "independent"
        )

    def search(
        self, question: MultistateQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Finding | None]:
        system, notes = question.system, dict[str, Choice]()
        if system.size <= _SMALL:
            modules = independent_modules(system, question.dependence)
            for module in modules[:-1]:
                if (key := ("coincidence", question.model, module)) not in question.shared:
                    question.shared[key] = [
                        coincides(system, module, modules, side, budget) for side in ("cuts", "paths")
                    ]
                    yield None
                notes[question.name(module)] = dict(zip(("mc", "dual_mc"), question.shared[key], strict=True))
            doubtful = not all(holds for note in notes.values() for holds in note.values())
            for kept in (modules, modules[-1:]) if doubtful else (modules,):
                bounds, choice, _ = yield from _sweep(question, kept, ("esary-proschan",), 0, budget)
                yield Finding(bounds, _annotated(choice, notes))
        for finding in super().search(question, budget, backend):
            yield finding and replace(finding, choice=_annotated(finding.choice, notes))


def _coarsened(system: MultistateSystem, modules: list[int]) -> list[int]:
    """Without the small Barlow–Wu modules, which cost less when flattened into their parents."""
    merged: dict[int, int] = {}
    for module in modules[:-1]:
        size = sum(merged.get(variable, 1) for variable in system.module(module).inputs)
        if size < _WORTHWHILE and isinstance(system.module(module).rule, BarlowWu):
            merged[module] = size
    return [module for module in modules if module not in merged]


def _annotated(choice: Choice, notes: dict[str, Choice]) -> Choice:
    return {"modules": [node | notes.get(node["name"], {}) for node in choice["modules"]]}


def _sweep(
    question: MultistateQuestion, modules: list[int], methods: tuple[str, ...], effort: int, budget: Budget
) -> Generator[None, None, tuple[Bounds, Choice, bool]]:
    """Bounds on the question's level, their choice, and whether all was exact. Levels share the modules."""
    system, laws = question.system, {end: dict[int, Law]() for end in ENDS}
    stages = question.shared.setdefault(("stages", question.model, tuple(modules), methods), {})
    nodes, exact = [], True
    for module in modules[:-1]:
        below = _below(system, module, laws["upper"])
        given = tuple(laws[end][variable] for variable in below for end in ENDS)
        stage = stages.get((module, given)) or stages.get((module, given, effort))
        if stage is None:
            order = system.orders[module]
            steps = []
            for level in order.levels:
                steps.append(_steps(question, module, level, methods, effort, laws, not below, budget))
            own = {end: extreme_law([step[end].bounds for step in steps], end) for end in ENDS}
            stage = Stage(own, _node(question, module, order.levels, steps), _exact(steps))
            stages[(module, given) if stage.exact else (module, given, effort)] = stage
            yield None
        for end in ENDS:
            laws[end][module] = stage.laws[end]
        nodes.append(stage.node)
        exact &= stage.exact
    top = _steps(question, system.top, question.level, methods, effort, laws, not nodes, budget)
    nodes.append(_node(question, system.top, [question.level], [top]))
    bounds = top["lower"].bounds.lower_only().meet(top["upper"].bounds.upper_only())
    return bounds, {"modules": nodes[::-1]}, exact and _exact([top])


def _below(system: MultistateSystem, module: int, evaluated: Container[int]) -> list[int]:
    """The evaluated modules that feed a module, directly or through others that are flattened into it."""
    seen, pending = {module}, [module]
    for variable in pending:
        if variable >= len(system.laws) and (variable == module or variable not in evaluated):
            fresh = [v for v in system.module(variable).inputs if v not in seen]
            seen.update(fresh)
            pending += fresh
    return [variable for variable in pending[1:] if variable in evaluated]


def _steps(
    question: MultistateQuestion,
    module: int,
    level: int,
    methods: Sequence[str],
    effort: int,
    laws: Laws,
    alike: bool,
    budget: Budget,
) -> dict[End, Step]:
    """For each end, the first method that serves. `alike` says that both ends have the same inputs."""
    steps: dict[End, Step] = {}
    for end in ENDS:
        if alike and steps and steps["lower"].method == "exact":
            steps[end] = steps["lower"]
            continue
        for method in (*methods, "frechet"):
            budget.check()
            if posed := pose_level(question, module, level, method, end, laws[end], budget):
                part, inputs = posed
                if found := part.solve(method, inputs, end, effort + 32 * part.size, budget):
                    steps[end] = Step(method, *found)
                    break
    return steps


def _exact(steps: Sequence[dict[End, Step]]) -> bool:
    return all(step.method == "exact" for both in steps for step in both.values())


def _node(
    question: MultistateQuestion, module: int, levels: Sequence[int], steps: Sequence[dict[End, Step]]
) -> Choice:
    """A module's entry in the choice, with levels that were treated alike listed together."""
    node: Choice = {"name": question.name(module)}
    for end in ENDS:
        entries: dict[str, Choice] = {}
        for level, both in zip(levels, steps, strict=True):
            method, _, choice = both[end]
            blank = {"levels": [], "method": method} | ({"choice": choice} if choice else {})
            entries.setdefault(repr(blank), blank)["levels"].append(
                question.system.orders[module].names[level]
            )
        node[end] = list(entries.values())
    return node
