"""The methods for binary systems, on the cut vectors and the path vectors of a whole multistate system."""

from dataclasses import dataclass, replace
from typing import Any, Self

from optbound.bounds.method import Method
from optbound.bounds.modular.module import ModuleQuestion
from optbound.bounds.multistate.encoding import encode
from optbound.bounds.multistate.vectors import as_listed
from optbound.bounds.reductions import Reduced, Reduction
from optbound.bounds.unions.method import UnionMethod
from optbound.model.dependence import Dependence
from optbound.model.multistate import SetKind
from optbound.questions.multistate import MultistateQuestion
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.structure.multistate import Formula

_KEYS: dict[str, SetKind] = {"cut_vectors": "cuts", "path_vectors": "paths"}
_SMALL = 500  # Tuning: atoms in a level; a larger system is quicker module by module, as `diagram` takes it.


@dataclass(frozen=True)
class ToVectors(Reduction[MultistateQuestion]):
    """To the binary encoding that keeps the cut vectors, or the path vectors.

    The flags say what the method needs: associated components, the list of vectors, or the marginals alone.
    """

    side: SetKind = "cuts"
    associated: bool = False
    listed: bool = True
    marginal: bool = False

    def objection(self, question: MultistateQuestion) -> str | None:
        return question.unless_associated if self.associated else None

    def derive(self, question: MultistateQuestion, budget: Budget) -> ModuleQuestion | None:
        listed = _listed(question, self.side, budget)
        # Without a list or any independence to use, the graph for the cuts serves for both ends.
        repeat = self.side == "paths" and (self.marginal or question.dependence.assumption != "independent")
        if listed is None and (self.listed or repeat):
            return None
        dependence = Dependence("none") if self.marginal else question.dependence
        module, inputs = encode(question, listed or question.formula, self.side, dependence, {}, budget)
        return module.question(inputs, self.side)

    def on_each_side(self, question: MultistateQuestion) -> dict[str, Self]:
        """By their JSON keys. What the model lists goes first, since it needs no deriving."""
        given = question.system.shortfall(question.system.top, question.level).side
        return {key: replace(self, side=_KEYS[key]) for key in sorted(_KEYS, reverse=given == "paths")}

    def cost(self, question: MultistateQuestion) -> float:
        return (0.5 + 1e-4 * question.system.size) * (2 if self.listed else 1)


class ToGates(Reduction[MultistateQuestion]):
    """To the exact binary encoding, which may have negations."""

    def objection(self, question: MultistateQuestion) -> str | None:
        return None if question.assumption == "independent" else "needs independent components"

    def derive(self, question: MultistateQuestion, budget: Budget) -> ModuleQuestion:
        module, inputs = encode(question, question.formula, None, Dependence(), {}, budget)
        return module.question(inputs)

    @staticmethod
    def cost(question: MultistateQuestion) -> float:
        return 0.0 if question.system.size <= _SMALL else 0.3 + 1e-3 * question.system.size


# The methods other than bounds on a union.
_NEEDS = {
    "frechet": ToVectors(listed=False, marginal=True),
    "max-min": ToVectors(listed=False, associated=True),
    "lp": ToVectors(marginal=True),
}


def adapt(method: Method[Any]) -> Method[MultistateQuestion] | None:
    """The multistate form of a method for gate graphs, if the encoding gives it one."""
    if method.name == "decomposition":
        return Reduced(method, ("multistate",), lambda _: {"": ToGates()}, ToGates.cost)
    if isinstance(method, UnionMethod):
        needs = ToVectors(associated=method.needs_association)
    elif method.name in _NEEDS:
        needs = _NEEDS[method.name]
    else:
        return None
    return Reduced(method, ("multistate",), needs.on_each_side, needs.cost)


@cached("target")
def _listed(question: MultistateQuestion, side: SetKind, budget: Budget) -> Formula | None:
    return as_listed(question.formula, side, budget)
