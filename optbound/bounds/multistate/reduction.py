"""The methods for binary systems, on the cut vectors and the path vectors of a whole multistate system."""

from dataclasses import dataclass
from typing import Any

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

    side: SetKind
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


class ToGates(Reduction[MultistateQuestion]):
    """To the exact binary encoding, which may have negations."""

    def objection(self, question: MultistateQuestion) -> str | None:
        return None if question.assumption == "independent" else "needs independent components"

    def derive(self, question: MultistateQuestion, budget: Budget) -> ModuleQuestion:
        module, inputs = encode(question, question.formula, None, Dependence(), {}, budget)
        return module.question(inputs)


def adapt(method: Method[Any]) -> Method[MultistateQuestion] | None:
    """The multistate form of a method for gate graphs, if the encoding gives it one."""
    if method.name == "decomposition":
        return Reduced(method, ("multistate",), lambda _: {"": ToGates()}, _whole_cost)
    if method.name in ("frechet", "max-min", "lp"):
        flags = method.name == "max-min", method.name == "lp", method.name != "max-min"
    elif isinstance(method, UnionMethod):
        flags = method.needs_association, True, False
    else:
        return None

    def reductions(question: MultistateQuestion) -> dict[str, ToVectors]:
        given = question.system.shortfall(question.system.top, question.level).side
        keys = sorted(_KEYS, reverse=given == "paths")  # what the model lists needs no deriving
        return {key: ToVectors(_KEYS[key], *flags) for key in keys}

    return Reduced(
        method, ("multistate",), reductions, lambda q: (0.5 + 1e-4 * q.system.size) * (1 + flags[1])
    )


def _whole_cost(question: MultistateQuestion) -> float:
    return 0.0 if question.system.size <= _SMALL else 0.3 + 1e-3 * question.system.size


@cached("target")
def _listed(question: MultistateQuestion, side: SetKind, budget: Budget) -> Formula | None:
    return as_listed(question.formula, side, budget)
