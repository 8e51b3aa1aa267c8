"""What a model means, by enumeration, so that readers are tested apart from the methods."""

from fractions import Fraction
from itertools import product
from math import prod

from optbound.model.systems import Network


def occurs(model, down, target=None):
    """Whether the target fails when exactly the components with these names are down."""
    system = model.system
    if isinstance(system, Network):
        return not _connected(system, {i for i, name in enumerate(model.names) if name in down})
    values = []
    for node in system.graph.nodes:
        if isinstance(node, int):
            values.append(model.names[node] in down)
        else:
            values.append(sum(values[x >> 1] ^ (x & 1) for x in node.inputs) >= node.least)
    literal = system.literals[target or system.roots[0]]
    return bool(values[literal >> 1] ^ (literal & 1))


def _connected(network, down):
    dead = {node for node, component in network.node_components.items() if component in down}
    arcs = [(link.tail, link.head) for link in network.links if link.component not in down]
    arcs += [
        (link.head, link.tail) for link in network.links if link.component not in down and not link.directed
    ]
    reached = set(network.terminals[: network.sources]) - dead
    for _ in network.nodes:
        reached |= {head for tail, head in arcs if tail in reached} - dead
    return reached.issuperset(network.terminals[network.sources if network.sources > 1 else 0 :])


def unreliability(model, target=None, time=None):
    """Rational ends that hold the target's probability, for independent components."""
    system = model.system
    used = range(len(model.names))
    if not isinstance(system, Network):
        used = system.structure(target or system.roots[0]).support
    bounds = [tuple(map(Fraction, model.components[i].down(time))) for i in used]
    lower = upper = Fraction(0)
    for state in product((True, False), repeat=len(used)):
        if occurs(model, {model.names[i] for i, down in zip(used, state, strict=True) if down}, target):
            lower += prod(b[0] if down else b[2] for b, down in zip(bounds, state, strict=True))
            upper += prod(b[1] if down else b[3] for b, down in zip(bounds, state, strict=True))
    return lower, upper


def close(model, expected, target=None, time=None, within=1e-12):
    """Whether both ends agree with a value that was itself worked out in doubles or decimals."""
    return all(
        abs(end - Fraction(expected)) <= within * expected for end in unreliability(model, target, time)
    )
