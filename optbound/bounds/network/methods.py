"""The methods for networks. Those on lists of cuts and paths are the same as for gate graphs."""

from optbound.bounds.diagram.network import Diagram
from optbound.bounds.gaul.methods import Gaul, GaulBudget, GaulMember
from optbound.bounds.network.disjoint_sets import EsaryProschan
from optbound.bounds.network.first_order import Frechet, MaxMin
from optbound.bounds.unions import blocks, hailperin, hunter, pairing, second_order

METHODS = (
    Frechet(),
    MaxMin(),
    EsaryProschan(),
    *(method for module in (pairing, hunter, second_order, blocks, hailperin) for method in module.METHODS),
    Gaul(),
    GaulMember(),
    GaulBudget(),
    Diagram(),
)
