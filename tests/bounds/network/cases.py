"""Random small networks, and their exact unreliability."""

from fractions import Fraction

import numpy as np

from optbound.diagrams.frontier.probabilities import element_table
from optbound.model.components import Fixed
from optbound.model.model import Model
from optbound.model.systems import Link, Network
from optbound.numerics.interval import Bounds
from optbound.structure.network.core import Core
from tests.oracle import Case, random_components

SHAPES = ("undirected", "directed", "mixed", "acyclic")
GO_ON = np.zeros(1, np.int64)


def works(network, down):
    """The definition, read literally."""
    up = {node for node in range(len(network.nodes)) if network.node_components.get(node) not in down}
    ways = [link for link in network.links if link.component not in down and {link.tail, link.head} <= up]
    reached = set(network.terminals[: network.sources]) & up
    for _ in network.nodes:
        reached |= {link.head for link in ways if link.tail in reached}
        reached |= {link.tail for link in ways if link.head in reached and not link.directed}
    return reached.issuperset(network.terminals[network.sources if network.sources > 1 else 0 :])


def random_network(rng, shape, count):
    """Some have loops, parallel and perfect links, failing nodes, shared components and several sources."""
    size = rng.randint(2, 7)
    plain = rng.random() < 0.5
    fresh = list(range(count))

    def component():
        if not plain and rng.random() < 0.12:
            return None
        return fresh.pop() if fresh and (plain or rng.random() < 0.8) else rng.randrange(count)

    failing = {node: component() for node in range(size) if not plain and rng.random() < 0.25}
    pairs = [(rng.randrange(max(0, node - 2), node), node) for node in range(1, size) if rng.random() < 0.97]
    while len(pairs) < (count if plain else count + 3):
        pairs.append((rng.randrange(size), rng.randrange(size)))
    links = []
    for tail, head in pairs:
        if shape == "acyclic":
            tail, head = sorted((tail, head))
        directed = shape != "undirected" and (shape != "mixed" or rng.random() < 0.5)
        links.append(Link(tail, head, component(), directed))
    others = rng.sample(range(1, size), rng.choice((size - 1, rng.randint(0, size - 1))))
    terminals = (0, size - 1) if shape == "acyclic" or rng.random() < 0.4 else (0, *others)
    failing = {node: c for node, c in failing.items() if c is not None}
    sources = rng.randint(1, len(terminals) - 1) if len(terminals) > 2 and rng.random() < 0.4 else 1
    return Network(tuple(f"n{node}" for node in range(size)), tuple(links), terminals, failing, sources)


def random_graph(rng, nodes, edges):
    """Connected pairs of nodes, and two terminals, some, or all."""
    pairs = [(rng.randrange(node), node) for node in range(1, nodes)]
    pairs += [tuple(rng.sample(range(nodes), 2)) for _ in range(edges - len(pairs))]
    links = tuple(Link(*pair, at, False) for at, pair in enumerate(pairs))
    terminals = rng.sample(range(nodes), rng.choice((2, 2, rng.randint(2, nodes), nodes)))
    return Network(tuple(map(str, range(nodes))), links, tuple(terminals))


def random_case(rng, setting="independent", shape=None, most=9):
    count = rng.randint(max(2, most - 5), most)
    network = random_network(rng, shape or rng.choice(SHAPES), count)
    components, dependence, law = random_components(rng, count, setting)
    model = Model("random", network, tuple(f"c{c}" for c in range(count)), components, dependence)
    case = Case(model, Fraction(sum(weight for down, weight in law.items() if not works(network, down))))
    case.law = law
    return case


def unreduced(question):
    """The network as one core with its table, so that a diagram meets what reductions would spare it."""
    return Core.of(question.network, len(question.names)), element_table(question.table)


def core_of(pairs, terminals, directed=False):
    """All the edges have element 0."""
    ends, count = np.array(pairs), len(pairs)
    rows = np.full(count, directed), np.full((count, 3), -1), np.zeros(count, np.int64)
    return Core(np.arange(ends.max() + 1), ends, *rows, np.array(terminals))


def shuffled(rng, count):
    return np.array(rng.sample(range(count), count))


def uniform(nodes, links, terminals, p):
    """A model with a component of its own for each (tail, head, directed)."""
    network = Network(
        tuple(map(str, nodes)),
        tuple(Link(tail, head, at, directed) for at, (tail, head, directed) in enumerate(links)),
        tuple(terminals),
    )
    names = tuple(f"e{at}" for at in range(len(links)))
    return Model("uniform", network, names, (Fixed(Bounds.from_p(p, p)),) * len(links))


def grid(side, p, terminals, directed=False):
    nodes = [f"{row},{column}" for row in range(side) for column in range(side)]
    pairs = [(at, at + side) for at in range(len(nodes) - side)]
    pairs += [(at, at + 1) for at in range(len(nodes)) if (at + 1) % side]
    pairs += [(head, tail) for tail, head in pairs if directed]
    ends = range(len(nodes)) if terminals == "all" else (0, len(nodes) - 1)
    return uniform(nodes, [(*pair, directed) for pair in pairs], ends, p)
