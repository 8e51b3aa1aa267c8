"""The binary methods, on the cut vectors and the path vectors of the whole system."""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any, ClassVar

from optbound.bounds.first_order import Frechet, MaxMin
from optbound.bounds.method import Declined, Finding, Method
from optbound.bounds.modular.module import ModuleQuestion, ask
from optbound.bounds.multistate.encoding import encode
from optbound.bounds.multistate.vectors import as_listed
from optbound.bounds.unions.blocks import Blocks
from optbound.bounds.unions.esary_proschan import EsaryProschan
from optbound.bounds.unions.hailperin import Hailperin
from optbound.bounds.unions.hunter import Hunter
from optbound.bounds.unions.pairing import Pairing
from optbound.bounds.unions.second_order import SecondOrder
from optbound.errors import InfeasibleChoice
from optbound.model.dependence import Dependence
from optbound.model.multistate import SetKind
from optbound.numerics.interval import UNKNOWN, Bounds
from optbound.questions.multistate import MultistateQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget, OutOfTime

SIDES: dict[str, SetKind] = {"cut_vectors": "cuts", "path_vectors": "paths"}


def needs_association(question: MultistateQuestion) -> str | None:
    if question.assumption == "none":
        return "needs associated components"
    if question.unassociated is not None:
        return (
            f"needs associated components, but the law of {question.unassociated!r} on its partial order "
            "does not pass the test for association"
        )
    return None


class Flat(Method[MultistateQuestion]):
    """A binary method's multistate form. It may need association, need lists, or use marginals alone."""

    binary: ClassVar[Method[Any]]
    associated: ClassVar[bool] = False
    lists: ClassVar[bool] = True
    marginal: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        cls.name, cls.backends, cls.anytime = cls.binary.name, cls.binary.backends, not cls.lists

    def objection(self, question: MultistateQuestion) -> str | None:
        return needs_association(question) if self.associated else None

    def cost(self, question: MultistateQuestion) -> float:
        return (0.5 + 1e-4 * question.system.size) * (2 if self.lists else 1)

    def search(
        self, question: MultistateQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Finding | None]:
        found: dict[str, Finding] = {}
        stop: Exception = Declined("there are too many cut vectors and path vectors to list")
        given = {shortfall.side for shortfall in question.formula.shortfalls.values()}
        sides = sorted(SIDES.items(), reverse=given == {"paths"})  # what the model lists needs no deriving
        for rank, (key, side) in enumerate(sides):
            share = budget.within(budget.remaining() * (1 if rank else 0.7))
            try:
                if (asked := self._binary(question, side, share)) and not self.binary.objection(asked):
                    for finding in self.binary.search(asked, share, backend):
                        if finding is not None:
                            found[key] = finding
                            yield _together(found)
            except (Declined, OutOfTime) as why:
                stop = why
        if isinstance(stop, OutOfTime) or not found:
            raise stop

    def evaluate(self, question: MultistateQuestion, choice: Choice) -> Bounds:
        bounds = UNKNOWN
        for key, own in choice.items():
            asked = self._binary(question, SIDES[key], Budget()) if key in SIDES else None
            if asked is None or not isinstance(own, dict) or self.binary.objection(asked):
                raise InfeasibleChoice(f"{self.name} cannot use {key!r} here")
            bounds = bounds.meet(self.binary.evaluate(asked, own))
        return bounds

    def _binary(self, question: MultistateQuestion, side: SetKind, budget: Budget) -> ModuleQuestion | None:
        formula = question.formula
        key = ("vectors", question.model, question.target, side)
        if key not in question.shared:
            question.shared[key] = as_listed(formula, side, budget)
        # Without a list or any independence to use, the first side's graph has served for both ends.
        repeat = side == "paths" and (self.marginal or question.dependence.assumption != "independent")
        if question.shared[key] is None and (self.lists or repeat):
            return None
        dependence = Dependence("none") if self.marginal else question.dependence
        encoding = encode(question, question.shared[key] or formula, side, dependence, budget)
        part = encoding.part
        inputs = encoding.inputs(question.system.laws.__getitem__)
        return ask(part.system, inputs, part.dependence, side)


def _together(found: Mapping[str, Finding]) -> Finding:
    findings = list(found.values())
    chosen = [finding for finding in findings if finding.optimal is not None]
    return Finding(
        reduce(Bounds.meet, (finding.bounds for finding in findings)),
        {key: finding.choice for key, finding in found.items()},
        backend=chosen[0].backend if chosen else None,
        optimal=all(finding.optimal for finding in chosen) if chosen else None,
        variables=sum(finding.variables or 0 for finding in chosen) if chosen else None,
        constraints=sum(finding.constraints or 0 for finding in chosen) if chosen else None,
        solve_seconds=sum(finding.solve_seconds for finding in findings),
        warnings=tuple(warning for finding in findings for warning in finding.warnings),
    )


class FlatFrechet(Flat):
    """Fréchet's bounds on one cut vector and one path vector, and gate by gate."""

    binary = Frechet()
    lists, marginal = False, True


class FlatMaxMin(Flat):
    """max_paths ∏ Pr(X_e ≥ a_e) ≤ R ≤ 1 − max_cuts ∏ Pr(X_e ≤ a_e)."""

    binary = MaxMin()
    associated, lists = True, False


class FlatEsaryProschan(Flat):
    """G = ∏_cuts (1 − Pr(X ≤ a)) ≤ R ≤ 1 − ∏_paths (1 − Pr(X ≥ a)) = I, of Shinmori, Ohi and Nishida."""

    binary = EsaryProschan()
    associated = True


class FlatPairing(Flat):
    binary = Pairing()
    associated = True


class FlatHunter(Flat):
    binary = Hunter()


class FlatSecondOrder(Flat):
    binary = SecondOrder()


class FlatBlocks(Flat):
    binary = Blocks()
    associated = True


class FlatHailperin(Flat):
    binary = Hailperin()
    marginal = True
