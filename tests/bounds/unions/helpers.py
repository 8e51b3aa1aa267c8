import itertools
import math
from fractions import Fraction

import optbound
from optbound.bounds.registry import methods_for
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget

NAMES = ("frechet", "max-min", "esary-proschan", "pairing", "hunter", "second-order", "blocks", "lp")
METHODS = {name: methods_for("gates")[name] for name in NAMES}


def cut_model(cuts, q, kind="cuts", **keys):
    """Components are named by the numbers in `cuts`. `q` is one number, or a list that counts from 1."""
    used = sorted({c for cut in cuts for c in cut})
    components = {str(c): {"q": q[c - 1] if isinstance(q, list) else q} for c in used}
    system = {"kind": kind, kind: [list(map(str, cut)) for cut in cuts]}
    return optbound.build({"format": 1, "components": components, "system": system, **keys})


def event_model(probabilities, joint=None, dependence="none"):
    system = {"kind": "events", "probabilities": probabilities} | ({"joint": joint} if joint else {})
    return optbound.build({"format": 1, "dependence": dependence, "system": system})


def last_finding(name, model, backend=None, assume=None):
    return list(filter(None, METHODS[name].search(pose(model, assume=assume)[0], Budget(), backend)))[-1]


def all_down(cuts, q):
    return math.prod(Fraction(q[c - 1]) for c in set().union(*cuts))


def any_down(cuts, q):
    sizes = range(1, len(cuts) + 1)
    return -sum((-1) ** k * all_down(some, q) for k in sizes for some in itertools.combinations(cuts, k))


def random_cuts(rng, count, components=7):
    """Cuts of one size, so that none absorbs another."""
    return rng.sample(list(itertools.combinations(range(1, components + 1), rng.randint(2, 3))), count)


def partitions(items, largest):
    if not items:
        yield []
        return
    for size in range(largest):
        for partners in itertools.combinations(items[1:], size):
            for rest in partitions([item for item in items[1:] if item not in partners], largest):
                yield [(items[0], *partners), *rest]
