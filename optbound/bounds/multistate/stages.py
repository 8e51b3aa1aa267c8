"""A multistate system module by module: bounds on each level of a module from the laws of its inputs.

A module with totally ordered states passes two laws upward: the worst and the best that its bounds allow.
The system can only gain from a better module, so they give the upper and the lower bound on failure.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise

from optbound.bounds.method import Finding
from optbound.bounds.modular.module import Step, Treatment
from optbound.bounds.multistate.encoding import encode
from optbound.bounds.multistate.vectors import as_listed
from optbound.errors import InfeasibleChoice
from optbound.model.multistate import Law, SetKind
from optbound.numerics.interval import Bounds
from optbound.questions.multistate import MultistateQuestion
from optbound.questions.question import ENDS, Choice, End
from optbound.runtime.budget import Budget
from optbound.structure.multistate import Formula, independent_modules, unfold

_METHODS = ("exact", "diagram", "esary-proschan", "frechet")
_EFFORT_PER_INPUT = 32  # Tuning: even an easy diagram takes work for each input of a gate.


@dataclass(frozen=True)
class LevelPlan:
    """The modules that get laws of their own, children first and the top last, and how to get them.

    `treatments` gives those to try in turn for a module, the name of one of its levels, and an end. `effort`
    tells apart the plans that share their stages.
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


@dataclass(eq=False)
class Stage:
    """An evaluated module: the bounds on missing each of its levels, and its entry in the choice.

    `inputs` are the stages whose laws it used. It is `exact` if it and they need no more effort.
    """

    shortfalls: list[Bounds]
    entry: Choice
    inputs: dict[int, Stage] = field(repr=False)
    exact: bool

    @cached_property
    def laws(self) -> dict[End, Law]:
        return {end: extreme_law(self.shortfalls, end) for end in ENDS}


def carry_out(
    question: MultistateQuestion, plan: LevelPlan, known: dict[Hashable, Stage], budget: Budget
) -> Generator[None, None, tuple[Finding, bool]]:
    """Bounds on the question's level, and whether they are exact. Other levels share the `known` stages."""
    system, done = question.system, dict[int, Stage]()
    for module in plan.modules[:-1]:
        stage = known.get(module) or known.get((module, plan.effort))
        if stage is None or any(done[child] is not used for child, used in stage.inputs.items()):
            stage = _stage(question, plan, module, system.orders[module].levels, done, budget)
            known[module if stage.exact else (module, plan.effort)] = stage
            yield None
        done[module] = stage
    top = _stage(question, plan, system.top, [question.level], done, budget)
    entries = [stage.entry for stage in (top, *reversed(done.values()))]
    return Finding(top.shortfalls[0], {"modules": entries}), top.exact


def extreme_law(shortfalls: Sequence[Bounds], end: End) -> Law:
    """The law that attains one end of the bounds on missing each level, each tightened by the others."""
    if end == "upper":
        most = (min(Fraction(bounds.q_hi), 1 - Fraction(bounds.p_lo)) for bounds in reversed(shortfalls))
        totals = list(accumulate(most, min))[::-1]
    else:
        totals = list(accumulate((max(Fraction(b.q_lo), 1 - Fraction(b.p_hi)) for b in shortfalls), max))
    return tuple(float(b - a) for a, b in pairwise([Fraction(0), *totals, Fraction(1)]))


def _stage(
    question: MultistateQuestion,
    plan: LevelPlan,
    module: int,
    levels: Sequence[int],
    done: Mapping[int, Stage],
    budget: Budget,
) -> Stage:
    """Bound each end of each level by the first treatment that serves, down to the modules that are done."""
    order, inputs = question.system.orders[module], dict[int, Stage]()
    lower, upper = dict[str, Step](), dict[str, Step]()

    def first(formula: Formula, level: str, end: End) -> Step:
        laws = {child: stage.laws[end] for child, stage in inputs.items()}
        for treatment in plan.treatments(module, level, end):
            if step := _treat(question, formula, treatment, end, laws, budget):
                return step
        raise InfeasibleChoice(
            f"{question.name(module)!r} has no method for the {end} end of level {level!r}"
        )

    for level in levels:
        name, formula = order.names[level], unfold(question.system, (module, order.short_of(level)), done)
        inputs |= {variable: done[variable] for variable in formula.atoms if variable in done}
        lower[name] = first(formula, name, "lower")
        serves_both = lower[name].method == "exact" and not inputs  # the ends then have the same laws
        upper[name] = lower[name] if serves_both else first(formula, name, "upper")
    shortfalls = [Bounds.between(lower[z].finding.bounds, upper[z].finding.bounds) for z in lower]
    entry = {"name": question.name(module), "lower": _to_json(lower), "upper": _to_json(upper)}
    exact = all(step.method == "exact" for step in (*lower.values(), *upper.values()))
    return Stage(shortfalls, entry, inputs, exact and all(stage.exact for stage in inputs.values()))


def _treat(
    question: MultistateQuestion,
    formula: Formula,
    treatment: Treatment,
    end: End,
    laws: Mapping[int, Law],
    budget: Budget,
) -> Step | None:
    """One end of an event, by a treatment of its binary form. None if the method cannot give it."""
    budget.check()
    side: SetKind | None = "cuts" if treatment.method == "frechet" else None
    if treatment.method == "esary-proschan":
        side = "cuts" if end == "upper" else "paths"
        if (listed := as_listed(formula, side, budget)) is None:
            return None
        formula = listed
    binary, inputs = encode(question, formula, side, question.dependence, laws, budget)
    effort = treatment.effort + _EFFORT_PER_INPUT * binary.circuit.size
    return binary.bound(Treatment(treatment.method, effort, treatment.saved), inputs, end, budget)


def _to_json(steps: Mapping[str, Step]) -> list[Choice]:
    """The steps of a module's levels, with the levels that were treated alike listed together."""
    alike: dict[str, Choice] = {}
    for level, step in steps.items():
        saved = step.to_json()
        alike.setdefault(repr(saved), {"levels": []} | saved)["levels"].append(level)
    return list(alike.values())
