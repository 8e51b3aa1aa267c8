"""The bounds of Esary and Proschan."""

from collections.abc import Iterator

from optbound.bounds.unions.family import Family
from optbound.bounds.unions.method import Selection, UnionMethod
from optbound.numerics.interval import Bounds
from optbound.numerics.interval_arrays import product_bound
from optbound.questions.question import Choice
from optbound.runtime.budget import Budget


class EsaryProschan(UnionMethod):
    """∏_cuts (1 − Pr(all down)) ≤ R ≤ 1 − ∏_paths (1 − Pr(all up)), for associated components.

    A set's probability is the product of its members' only if they are independent; under mere association
    the least of them takes its place. One pass over the lists. Esary and Proschan, Technometrics 5 (1963).
    """

    name = "esary-proschan"
    needs_association = True

    def select(self, family: Family, budget: Budget, backend: str | None) -> Iterator[Selection]:
        yield Selection()

    def bound(self, family: Family, choice: Choice) -> Bounds:
        return product_bound(family.table)


METHODS = (EsaryProschan(),)
