"""Bounds on each level of one module from the laws of its leaves, and the check of a recorded choice.

A module with totally ordered states passes two laws upward: the worst and the best that its bounds allow.
The system can only gain from a better module, so they give the upper and the lower bound on failure.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

from optbound.bounds.modular.module import End, Inputs, Module
from optbound.bounds.modular.plan import ENDS
from optbound.bounds.multistate.encoding import encode
from optbound.bounds.multistate.vectors import as_listed
from optbound.errors import InfeasibleChoice
from optbound.model.multistate import Law, SetKind
from optbound.numerics.interval import Bounds
from optbound.questions.multistate import MultistateQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget
from optbound.structure.multistate import independent_modules, unfold

Laws = dict[End, dict[int, Law]]  # of the modules evaluated so far

_METHODS = ("exact", "diagram", "esary-proschan", "frechet")


def extreme_law(shortfalls: Sequence[Bounds], end: End) -> Law:
    """The law that attains one end of the bounds on missing each level, each tightened by the others."""
    if end == "upper":
        most = (min(Fraction(bounds.q_hi), 1 - Fraction(bounds.p_lo)) for bounds in reversed(shortfalls))
        totals = list(accumulate(most, min))[::-1]
    else:
        totals = list(accumulate((max(Fraction(b.q_lo), 1 - Fraction(b.p_hi)) for b in shortfalls), max))
    return tuple(float(b - a) for a, b in pairwise([Fraction(0), *totals, Fraction(1)]))


def pose_level(
    question: MultistateQuestion,
    module: int,
    level: int,
    method: str,
    end: End,
    laws: Mapping[int, Law],
    budget: Budget,
) -> tuple[Module, Inputs] | None:
    """One level of a module in binary form, down to the modules in `laws`, if the method can serve."""
    system = question.system
    formula = unfold(system, (module, system.orders[module].short_of(level)), laws)
    side: SetKind | None = "cuts" if method == "frechet" else None
    if method == "esary-proschan":
        side = "cuts" if end == "upper" else "paths"
        if (listed := as_listed(formula, side, budget)) is None:
            return None
        formula = listed
    encoding = encode(question, formula, side, question.dependence, budget)
    if method == "esary-proschan" and not encoding.part.associated:
        return None
    return encoding.part, encoding.inputs(lambda variable: laws.get(variable) or system.laws[variable])


def check(question: MultistateQuestion, choice: Choice) -> Bounds:
    """The bounds that a choice gives. It lists the top and then modules, each before those below it."""
    system, nodes = question.system, choice.get("modules")
    if not isinstance(nodes, list) or not all(isinstance(node, dict) for node in nodes):
        raise InfeasibleChoice("expected a list of modules")
    known = {question.name(module): module for module in independent_modules(system, question.dependence)}
    modules = [known.get(str(node.get("name")), -1) for node in nodes]
    if modules[:1] != [system.top] or -1 in modules or modules != sorted(set(modules), reverse=True):
        raise InfeasibleChoice(
            "expected the system and then some of its independent modules, from the top down"
        )
    laws: Laws = {end: {} for end in ENDS}

    def bounds(module: int, level: int, node: Choice, end: End) -> Bounds:
        name, steps = system.orders[module].names[level], node.get(end)
        for step in steps if isinstance(steps, list) else ():
            if isinstance(step, dict) and isinstance(levels := step.get("levels"), list) and name in levels:
                method = step.get("method")
                posed = method in _METHODS and pose_level(
                    question, module, level, str(method), end, laws[end], Budget()
                )
                if not posed:
                    raise InfeasibleChoice(f"{node['name']!r} cannot be evaluated by {method!r}")
                return posed[0].evaluate(method, step.get("choice", {}), posed[1], end)
        raise InfeasibleChoice(f"{node['name']!r} has no method for the {end} end of level {name!r}")

    for module, node in zip(modules[:0:-1], nodes[:0:-1], strict=True):
        for end in ENDS:
            shortfalls = [bounds(module, level, node, end) for level in system.orders[module].levels]
            laws[end][module] = extreme_law(shortfalls, end)
    lower, upper = (bounds(system.top, question.level, nodes[0], end) for end in ENDS)
    return lower.lower_only().meet(upper.upper_only())
