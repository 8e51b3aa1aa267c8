"""Checks that use neither the record nor the code that made it."""

import numpy as np

from optbound.numerics.interval import Bounds
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Question
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime
from optbound.structure.evaluate import as_bits, truth_table

# Tuning: 4,608 states take milliseconds. A large tree is all but constant at most densities.
_DENSITIES = (0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9)
_STATES_EACH = 512
_MOST_SECONDS = 2.0  # Tuning: for the plain evaluator on one result
_MOST_LISTED = 5000  # Tuning: sets; a longer list is beyond it


def simplification_agrees(question: GateQuestion, shared: bool, budget: Budget) -> bool:
    """Whether the simplified graph and its modules agree with the model's own gates on seeded random states.

    `shared` adds the graph that `decomposition` simplifies for all the sequences of a model at once.
    This is a test and not a proof: a rewrite that is wrong in very few states passes.
    """
    rng, states = np.random.default_rng(0), _STATES_EACH * len(_DENSITIES)
    chances = np.repeat(_DENSITIES, _STATES_EACH)
    down = {c: as_bits(rng.random(states) < chances) for c in question.support}
    down |= {c: certain * (2**states - 1) for c, certain in question.certain.items()}
    structures = [question.structure, question.module_tree(budget), question.simplified(budget)]
    if shared:
        from optbound.bounds.decomposition.sequences import shared_values

        structures.append(shared_values(question, budget).tree)
    return len({truth_table(structure, down, states, budget) for structure in structures}) == 1


def second_opinion(question: Question, budget: Budget) -> Bounds | None:
    """The answer of the plain evaluator on the model's own gates, if it applies and is affordable."""
    if not isinstance(question, GateQuestion) or len(question.listed or ()) > _MOST_LISTED:
        return None
    if question.assumption != "independent":
        return None
    from optbound.bounds.decomposition.check import independent_bounds

    try:
        seconds = min(_MOST_SECONDS, budget.remaining())
        found = independent_bounds(question.structure, question.table, budget, seconds)
    except (OutOfTime, OutOfMemory):
        return None
    return found and question.answer(found)
