"""The bounds of Esary and Proschan."""

from optbound.bounds.unions.method import UnionChoice, UnionMethod
from optbound.numerics.interval import Bounds
from optbound.numerics.interval_arrays import product_bound
from optbound.questions.unions.family import Family


class EsaryProschan(UnionMethod[UnionChoice]):
    """∏_cuts (1 − Pr(all down)) ≤ R ≤ 1 − ∏_paths (1 − Pr(all up)), for associated components.

    A set's probability is the product of its members' only if they are independent; under mere association
    the least of them takes its place. One pass over the lists. Esary and Proschan, Technometrics 5 (1963).
    """

    name, assumes = "esary-proschan", "a coherent system of associated components"
    needs_association = True

    def bound_union(self, family: Family, choice: UnionChoice) -> Bounds:
        return product_bound(family.table)
