"""The `modular` method for multistate systems."""

from collections.abc import Iterator
from dataclasses import replace

from optbound.bounds.method import Finding
from optbound.bounds.modular.method import Modular, objection_to_modules
from optbound.bounds.modular.module import Treatment
from optbound.bounds.multistate.diagram import MultistateDiagram, by_treatments
from optbound.bounds.multistate.vectors import coincides
from optbound.questions.multistate import MultistateQuestion
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget
from optbound.runtime.cache import cached
from optbound.structure.multistate import independent_modules

_SMALL = 500  # Tuning: atoms in a level; a larger system has no time for bounds that diagrams will soon beat.


class MultistateModular(MultistateDiagram):
    """F ≤ R ≤ H: Esary–Proschan at every module, on the monotonised bounds of the modules below it.

    Under maximal coincidence (MC) F is at least the flat bound G, and under dual MC, H is at most I. Where
    either fails the flat bounds are tried too. Diagrams then replace the products, with rising effort.
    Modules must be mutually independent. Shinmori, Ohi and Nishida, Stochastic bounds for generalized
    systems in reliability theory.
    """

    name, assumes = Modular.name, Modular.assumes

    def objection(self, question: MultistateQuestion) -> str | None:
        if question.assumption == "independent":
            return question.unless_associated
        return objection_to_modules(question, question.assumption)

    def cost(self, question: MultistateQuestion) -> float:
        waits = question.assumption == "independent"  # for `diagram`
        return super().cost(question) + (0.4 + 1e-4 * question.system.size) * waits

    def search(
        self, question: MultistateQuestion, budget: Budget, backend: str | None
    ) -> Iterator[Finding | None]:
        notes = dict[str, Choice]()
        if question.system.size <= _SMALL:
            modules = independent_modules(question.system, question.dependence)
            for module in modules[:-1]:
                notes[question.name(module)] = _coincidence(question, module, tuple(modules), budget)
                yield None
            doubtful = not all(holds for note in notes.values() for holds in note.values())
            for kept in (modules, modules[-1:]) if doubtful else (modules,):
                found, _ = yield from by_treatments(question, kept, (Treatment("esary-proschan"),), budget)
                yield _annotated(found, notes)
        for finding in super().search(question, budget, backend):
            yield finding and _annotated(finding, notes)


@cached("structure")
def _coincidence(
    question: MultistateQuestion, module: int, modules: tuple[int, ...], budget: Budget
) -> Choice:
    mc, dual = (coincides(question.system, module, modules, side, budget) for side in ("cuts", "paths"))
    return {"mc": mc, "dual_mc": dual}


def _annotated(found: Finding, notes: dict[str, Choice]) -> Finding:
    return replace(found, choice={"modules": [e | notes.get(e["name"], {}) for e in found.choice["modules"]]})
