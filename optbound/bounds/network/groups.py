"""Groups of dependent components, each replaced by one independent component with a range.

The network is no better than if a group were wholly up only when all its members are, and no worse than if
it were wholly up whenever one is.
"""

from dataclasses import replace

from optbound.bounds.first_order import Frechet, MaxMin
from optbound.model.systems import Network
from optbound.questions.network import NetworkQuestion
from optbound.runtime.arrays import Floats


def merged(question: NetworkQuestion) -> tuple[Network, Floats]:
    """The network with each group's first member standing for all, and the components' rows of Bounds."""
    if not question.dependence.groups:
        return question.network, question.table
    network, table, support = question.network, question.table.copy(), set(question.support)
    first: dict[int | None, int] = {}
    for group in question.dependence.groups:
        if len(members := sorted(support.intersection(group.members))) > 1:
            rule = Frechet() if question.dependence.among(members) == "none" else MaxMin()
            all_down = rule.all_occur([question.marginals[member] for member in members])
            all_up = rule.all_occur([question.marginals[member].complement() for member in members])
            table[members[0]] = all_down.meet(all_up.complement())
            first |= dict.fromkeys(members, members[0])
    links = [link._replace(component=first.get(link.component, link.component)) for link in network.links]
    nodes = {node: first.get(component, component) for node, component in network.node_components.items()}
    return replace(network, links=links, node_components=nodes), table
