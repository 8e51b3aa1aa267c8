"""All that a new bound on a union takes."""

from optbound.bounds.unions.method import UnionChoice, UnionMethod
from optbound.numerics.interval import Bounds
from optbound.numerics.interval_arrays import Q_HI, sum_up


class Boole(UnionMethod[UnionChoice]):
    """Pr(∪ A_j) ≤ Σ Pr(A_j), under any dependence."""

    name, assumes = "boole", "a coherent system"

    def bound_union(self, family, choice):
        return Bounds.of(q_hi=sum_up(family.table[:, Q_HI].tolist()))
