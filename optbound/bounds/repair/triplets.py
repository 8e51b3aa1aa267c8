"""Abe's critical triplets, for those who want to see them. No bound needs the list.

A triplet is a state in which, with some components up and the others down, the system is up exactly when
the critical one is.
"""

import numpy as np

from optbound.questions.question import Choice
from optbound.questions.survival import SurvivalQuestion
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.structure.evaluate import down_in

_MOST_COMPONENTS = 16  # Tuning: every state is tried
_MOST_TRIPLETS = 10_000  # Tuning: those with the fewest components down are listed


@cached("curve")
def triplets(question: SurvivalQuestion, budget: Budget) -> tuple[Choice, tuple[str, ...]]:
    """The key `triplets` of a choice, and a warning if the list is cut short or left out."""
    structure = question.structure(budget)
    if structure is None or len(support := structure.support) > _MOST_COMPONENTS:
        return {}, (f"triplets are listed for at most {_MOST_COMPONENTS} components",)
    names, places = np.array([question.model.names[c] for c in support], object), np.arange(len(support))
    states = np.arange(1 << len(support))
    bits = (states >> places[:, None] & 1).astype(np.bool_)
    failed = down_in(structure, dict(zip(support, bits, strict=True)), len(states), budget)
    critical, state = np.nonzero(~failed & failed[states | 1 << places[:, None]])
    rows = []
    for rank in np.argsort(bits.sum(axis=0)[state], kind="stable")[:_MOST_TRIPLETS]:
        down = bits[:, state[rank]]
        up = ~down & (places != critical[rank])
        rows.append({"critical": names[critical[rank]], "up": list(names[up]), "down": list(names[down])})
    cut_short = f"of {len(state):,} triplets, the {len(rows):,} with the fewest components down are listed"
    return {"triplets": rows}, (cut_short,) if len(state) > len(rows) else ()
