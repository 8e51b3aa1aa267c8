"""Groups of dependent components, each replaced by one independent component with a range.

The network is no better than if a group were wholly up only when all its members are, and no worse than if
it were wholly up whenever one is.
"""

from dataclasses import replace

from optbound.bounds.first_order import Frechet, MaxMin
from optbound.model.systems import Network
from optbound.questions.network import NetworkQuestion
from optbound.runtime.arrays import Floats


def _groups(question: NetworkQuestion) -> list[list[int]]:
    support = set(question.support) if question.dependence.groups else set()
    groups = [sorted(support.intersection(group.members)) for group in question.dependence.groups]
    return [members for members in groups if len(members) > 1]


def merged_network(question: NetworkQuestion) -> Network:
    """Each group's first member stands for all."""
    network = question.network
    first: dict[int | None, int] = {member: members[0] for members in _groups(question) for member in members}
    if not first:
        return network
    links = tuple(
        link._replace(component=first.get(link.component, link.component)) for link in network.links
    )
    nodes = {node: first.get(component, component) for node, component in network.node_components.items()}
    return replace(network, links=links, node_components=nodes)


def merged_marginals(question: NetworkQuestion) -> Floats:
    """A row of Bounds for each component."""
    marginals, table = question.marginals, question.table.copy()
    for members in _groups(question):
        rule = Frechet() if question.dependence.among(members) == "none" else MaxMin()
        all_down = rule.all_occur([marginals[member] for member in members])
        all_up = rule.all_occur([marginals[member].complement() for member in members])
        table[members[0]] = all_down.meet(all_up.complement())
    return table
