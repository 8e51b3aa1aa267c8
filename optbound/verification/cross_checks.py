"""Checks that use neither the record nor the code that made it."""

import numpy as np

from optbound.diagrams.decomposition.circuit import Decomposition, prepared
from optbound.numerics.interval import Bounds
from optbound.questions.gates import GateQuestion
from optbound.questions.question import Question
from optbound.questions.sequences import shared_values
from optbound.runtime.budget import Budget, OutOfMemory, OutOfTime
from optbound.structure.circuit import whole_circuit
from optbound.structure.evaluate import as_bits, truth_table
from optbound.structure.incidence import Incidence, min_fill

# Tuning: 4,608 states take milliseconds. A large tree is all but constant at most densities.
_DENSITIES = (0.003, 0.01, 0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9)
_STATES_EACH = 512
# Tuning: the plain evaluator's limits for one result, and its seconds for a table, an entry and a product.
_MOST_SECONDS, _MOST_BYTES, _MOST_INDICES, _MOST_LISTED = 2.0, 2**29, 24, 5000
_PER_TABLE, _PER_ENTRY, _PER_PRODUCT = 6e-5, 1e-8, 3e-10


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
        structures.append(shared_values(question, budget).tree)
    return len({truth_table(structure, down, states, budget) for structure in structures}) == 1


def second_opinion(question: Question, budget: Budget) -> Bounds | None:
    """The answer of the plain evaluator on the model's own gates, if it applies and is affordable.

    It shares no simplifier, no modules and no compiled code with the methods whose results it checks.
    """
    if not isinstance(question, GateQuestion) or len(question.listed or ()) > _MOST_LISTED:
        return None
    if question.assumption != "independent":
        return None
    circuit, components = whole_circuit(question.structure)
    incidence = Incidence.of(circuit)
    most_seconds = min(_MOST_SECONDS, budget.remaining()) - _PER_TABLE * len(incidence)
    if most_seconds < 0 or (tree := min_fill(incidence, _MOST_INDICES)) is None:
        return None
    joins = prepared(incidence, False, False, tree)
    seconds = _PER_ENTRY * joins.sizes @ joins.repeats + _PER_PRODUCT * joins.work.sum()
    if seconds > most_seconds or joins.memory > min(_MOST_BYTES, budget.spare_memory()):
        return None
    try:
        found = Decomposition(circuit, incidence, tree, ready=joins).bound(question.table[components], budget)
    except (OutOfTime, OutOfMemory):
        return None
    return question.answer(found)
