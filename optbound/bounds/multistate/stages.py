"""A multistate system module by module: bounds on each level of a module from the laws of its inputs.

A module with totally ordered states passes two laws upward: the worst and the best that its bounds allow.
The system can only gain from a better module, so they give the upper and the lower bound on failure.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Generator, Hashable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from optbound.bounds.method import Finding
from optbound.bounds.modular.module import ENDS, Step, Treatment
from optbound.bounds.multistate.encoding import encode
from optbound.bounds.multistate.vectors import as_listed
from optbound.errors import InfeasibleChoice
from optbound.model.multistate import Law, MultistateSystem, SetKind
from optbound.numerics.interval import Bounds
from optbound.questions.multistate import MultistateQuestion
from optbound.questions.question import Choice, End
from optbound.runtime.budget import Budget
from optbound.structure.multistate import independent_modules, unfold

Laws = dict[End, dict[int, Law]]  # of the modules evaluated so far

_METHODS = ("exact", "diagram", "esary-proschan", "frechet")


@dataclass(frozen=True)
class LevelPlan:
    """The modules that get laws of their own, children first and the top last, and how to get them.

    `treatments` gives those to try in turn for a module, the name of one of its levels, and an end. Plans
    with the same `effort` give the same laws.
    """

    modules: list[int]
    treatments: Callable[[int, str, End], Sequence[Treatment]]
    effort: int = 0

    @staticmethod
    def from_json(question: MultistateQuestion, choice: Choice) -> LevelPlan:
        system, entries = question.system, choice.get("modules")
        if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
            raise InfeasibleChoice("expected a list of modules")
        known = {question.name(module): module for module in independent_modules(system, question.dependence)}
        modules = [known.get(str(entry.get("name")), -1) for entry in entries]
        if modules[:1] != [system.top] or -1 in modules or modules != sorted(set(modules), reverse=True):
            raise InfeasibleChoice(
                "expected the system and then some of its independent modules, from the top"
            )
        saved: dict[tuple[int, str, End], list[Treatment]] = {}
        for module, entry in zip(modules, entries, strict=True):
            for end in ENDS:
                for step in steps if isinstance(steps := entry.get(end), list) else [{}]:
                    treatment, levels = Treatment.from_json(step), step.get("levels")
                    if treatment.method not in _METHODS or not isinstance(levels, list):
                        raise InfeasibleChoice(f"{entry['name']!r} has an unusable step for its {end} end")
                    saved |= {(module, str(level), end): [treatment] for level in levels}
        return LevelPlan(modules[::-1], lambda *key: saved.get(key, ()))


class Stage(NamedTuple):
    """A module's laws and its entry in the choice. `exact` says that no level of it needs more effort."""

    laws: dict[End, Law]
    entry: Choice
    exact: bool


def carry_out(
    question: MultistateQuestion, plan: LevelPlan, stages: dict[Hashable, Stage], budget: Budget
) -> Generator[None, None, tuple[Finding, bool]]:
    """Bounds on the question's level, and whether all was exact. Levels share the modules' `stages`."""
    system, laws = question.system, {end: dict[int, Law]() for end in ENDS}
    entries, exact = [], True
    for module in plan.modules[:-1]:
        given = tuple(
            laws[end][variable] for variable in _below(system, module, laws["upper"]) for end in ENDS
        )
        stage = stages.get((module, given)) or stages.get((module, given, plan.effort))
        if stage is None:
            levels = system.orders[module].levels
            steps = {
                level: _level(question, plan, module, level, laws, not given, budget) for level in levels
            }
            own = {end: extreme_law([s[end].finding.bounds for s in steps.values()], end) for end in ENDS}
            stage = Stage(own, *_entry(question, module, steps))
            stages[(module, given) if stage.exact else (module, given, plan.effort)] = stage
            yield None
        for end in ENDS:
            laws[end][module] = stage.laws[end]
        entries.append(stage.entry)
        exact &= stage.exact
    top = _level(question, plan, system.top, question.level, laws, not entries, budget)
    entry, top_exact = _entry(question, system.top, {question.level: top})
    bounds = top["lower"].finding.bounds.lower_only().meet(top["upper"].finding.bounds.upper_only())
    return Finding(bounds, {"modules": [entry, *entries[::-1]]}), exact and top_exact


def extreme_law(shortfalls: Sequence[Bounds], end: End) -> Law:
    """The law that attains one end of the bounds on missing each level, each tightened by the others."""
    if end == "upper":
        most = (min(Fraction(bounds.q_hi), 1 - Fraction(bounds.p_lo)) for bounds in reversed(shortfalls))
        totals = list(accumulate(most, min))[::-1]
    else:
        totals = list(accumulate((max(Fraction(b.q_lo), 1 - Fraction(b.p_hi)) for b in shortfalls), max))
    return tuple(float(b - a) for a, b in pairwise([Fraction(0), *totals, Fraction(1)]))


def _level(
    question: MultistateQuestion,
    plan: LevelPlan,
    module: int,
    level: int,
    laws: Laws,
    alike: bool,
    budget: Budget,
) -> dict[End, Step]:
    """For each end, the first treatment that serves. `alike` says that both ends have the same inputs."""
    steps, name = dict[End, Step](), question.system.orders[module].names[level]
    for end in ENDS:
        if alike and steps and steps["lower"].method == "exact":
            return {"lower": steps["lower"], "upper": steps["lower"]}
        treatments = plan.treatments(module, name, end)
        tries = (_treat(question, module, level, each, end, laws[end], budget) for each in treatments)
        if (step := next(filter(None, tries), None)) is None:
            raise InfeasibleChoice(
                f"{question.name(module)!r} has no method for the {end} end of level {name!r}"
            )
        steps[end] = step
    return steps


def _treat(
    question: MultistateQuestion,
    module: int,
    level: int,
    treatment: Treatment,
    end: End,
    laws: Mapping[int, Law],
    budget: Budget,
) -> Step | None:
    """One level of a module in binary form, down to the modules in `laws`. None if the method cannot."""
    budget.check()
    system = question.system
    formula = unfold(system, (module, system.orders[module].short_of(level)), laws)
    side: SetKind | None = "cuts" if treatment.method == "frechet" else None
    if treatment.method == "esary-proschan":
        side = "cuts" if end == "upper" else "paths"
        if (listed := as_listed(formula, side, budget)) is None:
            return None
        formula = listed
    binary, inputs = encode(question, formula, side, question.dependence, laws, budget)
    if treatment.method == "esary-proschan" and not binary.associated:
        return None
    effort = treatment.effort + 32 * binary.size  # Tuning: even an easy diagram takes work for each input.
    return binary.bound(Treatment(treatment.method, effort, treatment.saved), inputs, end, budget)


def _below(system: MultistateSystem, module: int, evaluated: Container[int]) -> list[int]:
    """The evaluated modules that feed a module, directly or through others that are flattened into it."""
    seen, pending = {module}, [module]
    for variable in pending:
        if variable >= len(system.laws) and (variable == module or variable not in evaluated):
            fresh = [v for v in system.module(variable).inputs if v not in seen]
            seen.update(fresh)
            pending += fresh
    return [variable for variable in pending[1:] if variable in evaluated]


def _entry(
    question: MultistateQuestion, module: int, steps: Mapping[int, dict[End, Step]]
) -> tuple[Choice, bool]:
    """A module's entry in the choice, with levels treated alike listed together, and whether it is exact."""
    entry: Choice = {"name": question.name(module)}
    for end in ENDS:
        alike: dict[str, Choice] = {}
        for level, both in steps.items():
            blank: Choice = {"levels": []} | both[end].to_json()
            alike.setdefault(repr(blank), blank)["levels"].append(question.system.orders[module].names[level])
        entry[end] = list(alike.values())
    return entry, all(step.method == "exact" for both in steps.values() for step in both.values())
