"""Random small multistate systems, each a function in Python as well as the data of a file."""

import itertools
import math
from fractions import Fraction

from tests.oracle import random_probability

POSETS = (
    [["0", "1", "3"], ["0", "2", "3"]],
    [["0", "1"], ["0", "2"]],
    [["0", "2"], ["1", "2"]],
    [["0", "2"], ["1", "2"], ["1", "3"]],
)


class States:
    """The states 0, 1, …, in a total order or in one of POSETS, whose chains are enough for transitivity."""

    def __init__(self, chains):
        self.chains = chains
        self.all = sorted({int(state) for chain in chains for state in chain})
        pairs = (pair for chain in chains for pair in itertools.combinations(map(int, chain), 2))
        self.pairs = {*pairs, *((state, state) for state in self.all)}
        self.total = len(chains) == 1
        self.levels = [z for z in self.all if not all((z, state) in self.pairs for state in self.all)]
        self.spec = {"states": len(self.all)} | ({} if self.total else {"order": chains})


def chain(count):
    return States([list(map(str, range(count)))])


def at_most(orders, x, y):
    return all(pair in order.pairs for order, pair in zip(orders, zip(x, y, strict=True), strict=True))


def random_rule(rng, inputs, orders):
    """The keys of a module, its states, and its structure function."""
    if all(order.total for order in orders) and rng.random() < 0.4:
        out, places = chain(max(len(order.all) for order in orders)), range(len(inputs))
        sets = [rng.sample(places, rng.randint(1, len(inputs))) for _ in range(3)] + [list(places)]
        named, k = [[inputs[i] for i in s] for s in sets], rng.randint(1, len(inputs))
        spec, function = rng.choice(
            [
                ({"paths": named}, lambda x: max(min(x[i] for i in s) for s in sets)),
                ({"cuts": named}, lambda x: min(max(x[i] for i in s) for s in sets)),
                ({"series": inputs}, min),
                ({"parallel": inputs}, max),
                ({"at_least": k, "of": inputs}, lambda x: sorted(x)[-k]),
            ]
        )
        return spec, out, function
    out = States(POSETS[0]) if rng.random() < 0.25 else chain(rng.randint(2, 4))
    table = {}
    for x in itertools.product(*(order.all for order in orders)):
        floors = {table[y] for y in table if at_most(orders, y, x)}
        allowed = [state for state in out.all if all((floor, state) in out.pairs for floor in floors)]
        table[x] = allowed[0] if rng.random() < 0.75 else rng.choice(allowed[:3])
    form = rng.choice(("table", "path_vectors", "cut_vectors"))
    if form == "table":
        return out.spec | {"inputs": inputs, form: [[*x, z] for x, z in table.items()]}, out, table.get
    vectors = {}
    for level in out.levels:
        side = [x for x in table if ((level, table[x]) in out.pairs) == (form == "path_vectors")]
        flip = 1 if form == "path_vectors" else -1
        extreme = [x for x in side if not any(y != x and at_most(orders, *(y, x)[::flip]) for y in side)]
        vectors[str(level)] = [rng.choice((list(x), dict(zip(inputs, x, strict=True)))) for x in extreme]
    return out.spec | {"inputs": inputs, form: vectors}, out, table.get


def coupled(rng, laws, assumption):
    """A joint law with these marginals. One uniform variable drives all, in the same order if associated."""
    if assumption == "independent":
        vectors = itertools.product(*(range(len(law)) for law in laws))
        return {x: math.prod(law[state] for law, state in zip(laws, x, strict=True)) for x in vectors}
    orders = [
        rng.sample(range(len(law)), len(law)) if assumption == "none" else range(len(law)) for law in laws
    ]
    steps = [
        list(itertools.accumulate(law[s] for s in order)) for law, order in zip(laws, orders, strict=True)
    ]
    joint = {}
    for a, b in itertools.pairwise(sorted({0, *itertools.chain(*steps)})):
        x = tuple(order[sum(step < b for step in own)] for order, own in zip(orders, steps, strict=True))
        joint[x] = joint.get(x, 0) + b - a
    return joint


def random_system(rng, setting):
    """The data of a file, and the exact probability of missing each level."""
    names = [f"c{index}" for index in range(rng.randint(2, 4))]
    data = {"components": {}}
    parts = [(names, setting)]
    if setting == "groups":
        shuffled = rng.sample(names, len(names))
        parts = [(part, rng.choice(("associated", "none"))) for part in (shuffled[:2], shuffled[2:]) if part]
        data["groups"] = {
            f"g{i}": {"members": own, "dependence": kind} for i, (own, kind) in enumerate(parts)
        }
    else:
        data["dependence"] = setting
    orders, joint = {}, [({}, Fraction(1))]
    for members, assumption in parts:
        laws = []
        for name in members:
            partial = assumption != "associated" and rng.random() < 0.25
            orders[name] = States(rng.choice(POSETS)) if partial else chain(rng.randint(2, 4))
            weights = [random_probability(rng) for _ in orders[name].all]
            weights[-1] += not any(weights)
            given = [weight / sum(weights) for weight in weights]
            data["components"][name] = orders[name].spec | {"probabilities": given}
            laws.append([Fraction(weight) / sum(map(Fraction, given)) for weight in given])
        own = coupled(rng, laws, assumption).items()
        joint = [(x | dict(zip(members, y, strict=True)), p * q) for x, p in joint for y, q in own if q]
    free, modules, functions = rng.sample(names, len(names)), {}, []
    while len(free) > 1 or not modules:
        inputs = [free.pop(rng.randrange(len(free))) for _ in range(min(len(free), rng.randint(1, 3)))]
        if len(inputs) < 3 and rng.random() < 0.2:
            inputs = list(dict.fromkeys([*inputs, rng.choice(list(orders))]))
        name = f"m{len(modules)}"
        modules[name], orders[name], function = random_rule(rng, inputs, [orders[i] for i in inputs])
        functions.append((name, inputs, function))
        free.append(name)
    data["system"] = {"kind": "multistate", **modules.pop(name), "modules": modules}
    truth = dict.fromkeys(map(str, orders[name].levels), Fraction(0))
    for x, probability in joint:
        for module, inputs, function in functions:
            x[module] = function(tuple(x[i] for i in inputs))
        for level in truth:
            truth[level] += probability * ((int(level), x[name]) not in orders[name].pairs)
    return data, truth
