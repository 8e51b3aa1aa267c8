"""Random small systems whose unreliability is known exactly, and the check that every method must pass."""

import itertools
import json
from dataclasses import dataclass
from fractions import Fraction

from optbound.errors import Declined
from optbound.model.components import Fixed
from optbound.model.dependence import Dependence, Group
from optbound.model.gates import GateBuilder
from optbound.model.model import Model
from optbound.model.systems import GateSystem
from optbound.numerics.interval import Bounds, Interval
from optbound.questions.pose import pose
from optbound.runtime.budget import Budget

EXTREMES = (0.0, 1.0, 1e-300, 1 - 1e-12, 1e-15, 0.5)
SETTINGS = ("independent", "associated", "none", "groups")


def holds(bounds, q):
    """Whether bounds hold the exact failure probability q, and its complement. No tolerance."""
    return bounds.q_lo <= q <= bounds.q_hi and bounds.p_lo <= 1 - q <= bounds.p_hi


def result_holds(result, q):
    """The same for an entry of `results` or `methods` in the JSON."""
    failure, success = result["unreliability"], result["reliability"]
    return failure["lower"] <= q <= failure["upper"] and success["lower"] <= 1 - q <= success["upper"]


def check_method(method, question, truth, backend=None, most=40):
    """Every finding holds the truth and follows from its own choice. Returns the findings."""
    if method.objection(question) is not None:
        return []
    try:
        steps = method.search(question, Budget(), backend)
        findings = list(itertools.islice(filter(None, steps), most))
    except Declined:
        return []
    for finding in findings:
        assert holds(question.answer(finding.bounds), truth), (method.name, finding, float(truth))
        choice = json.loads(json.dumps(finding.choice, allow_nan=False))
        again = method.evaluate(question, choice)
        assert holds(question.answer(again), truth), (method.name, again, float(truth))
        assert again.meet(finding.bounds) == again, (method.name, again, finding)
    return findings


def random_probability(rng):
    kind = rng.random()
    return rng.choice(EXTREMES) if kind < 0.25 else 10 ** rng.uniform(-6, 0) if kind < 0.5 else rng.random()


def product_law(laws):
    """A law maps each set of down components to its probability. This joins independent ones."""
    joint = {frozenset(): Fraction(1)}
    for law in laws:
        grown = {}
        for (a, x), (b, y) in itertools.product(joint.items(), law.items()):
            grown[a | b] = grown.get(a | b, 0) + x * y
        joint = grown
    return joint


def shock(members, q):
    return {frozenset(members): Fraction(q), frozenset(): 1 - Fraction(q)}


def random_law(rng, members, assumption):
    if assumption == "none":
        states = [frozenset(c for c in members if rng.random() < 0.5) for _ in range(rng.randint(1, 6))]
        weights = {state: Fraction(random_probability(rng)) + Fraction(1, 2**80) for state in states}
        return {state: weight / sum(weights.values()) for state, weight in weights.items()}
    if assumption == "associated" and rng.random() < 0.3:  # all driven by one uniform variable
        q = {c: Fraction(random_probability(rng)) for c in members}
        steps = sorted({Fraction(0), Fraction(1), *q.values()})
        return {frozenset(c for c in members if q[c] >= b): b - a for a, b in itertools.pairwise(steps)}
    shocks = [[c] for c in members]
    if assumption == "associated":
        shocks += [rng.sample(members, rng.randint(1, len(members))) for _ in range(rng.randint(1, 3))]
    return product_law(shock(hit, random_probability(rng)) for hit in shocks)


def random_components(rng, count, setting):
    """Components, their declared dependence, and one joint law that fits both."""
    everyone = list(range(count))
    if setting == "groups":
        shuffled, split = rng.sample(everyone, count), rng.randint(1, count)
        parts = [part for part in (shuffled[:split][:3], shuffled[split:][:3]) if part]
        groups = [
            Group(f"g{i}", rng.choice(("associated", "none")), tuple(sorted(part)))
            for i, part in enumerate(parts)
        ]
        free = [c for c in everyone if not any(c in part for part in parts)]
        laws = [random_law(rng, list(group.members), group.assumption) for group in groups]
        law = product_law([*laws, random_law(rng, free, "independent")])
        dependence = Dependence("independent", tuple(groups))
    else:
        law, dependence = random_law(rng, everyone, setting), Dependence(setting)
    ranged = rng.random() < 0.25
    components = []
    for c in everyone:
        q = sum(weight for state, weight in law.items() if c in state)
        failure, success = Interval.of(Fraction(q)), Interval.of(Fraction(1 - q))
        bounds = Bounds.of(failure.lower, failure.upper, success.lower, success.upper)
        if ranged and rng.random() < 0.5:
            bounds = Bounds.from_q(
                failure.lower * rng.choice((0, 0.9, 1)), failure.upper * rng.choice((1, 1.2))
            )
        components.append(Fixed(bounds))
    return tuple(components), dependence, law


@dataclass
class Case:
    model: Model
    truth: Fraction
    law: dict | None = None

    @property
    def question(self):
        return pose(self.model)[0]


def random_sets(rng, count):
    sets = {
        frozenset(rng.sample(range(count), rng.randint(1, min(4, count)))) for _ in range(rng.randint(1, 7))
    }
    return tuple(sorted(tuple(sorted(s)) for s in sets if not any(other < s for other in sets)))


def random_formula(rng, count, negations, size):
    """Gates as (least, [(operand, negated)]). Operands below `count` are components, and may repeat."""
    gates = []
    for index in range(count, count + size):
        operands = [rng.randrange(index if rng.random() < 0.6 else count) for _ in range(rng.randint(1, 4))]
        if index > count and rng.random() < 0.7:
            operands.append(index - 1)
        least = rng.choice((1, len(operands), rng.randint(1, len(operands))))
        gates.append((least, [(operand, negations and rng.random() < 0.3) for operand in operands]))
    return gates


def fails(gates, count, state):
    values = [c in state for c in range(count)]
    for least, inputs in gates:
        values.append(sum(values[operand] != negated for operand, negated in inputs) >= least)
    return values[-1]


def random_case(rng, setting="independent", kind=None, most=7, solved=True):
    """A cut list, path list, coherent tree or tree with negations, as `kind` says or at random.

    Without `solved` it has no law and no truth, which is quicker.
    """
    count = rng.randint(2, most)
    kind = kind or rng.choice(("cuts", "paths", "coherent", "negated"))
    listed = {}
    if kind in ("cuts", "paths"):
        sets = listed[kind] = random_sets(rng, count)
        gates = [(len(s) if kind == "cuts" else 1, [(c, False) for c in s]) for s in sets]
        gates.append((1 if kind == "cuts" else len(sets), [(count + i, False) for i in range(len(sets))]))
    else:
        gates = random_formula(rng, count, kind == "negated", rng.randint(1, most + 3))
    builder = GateBuilder()
    literals = [builder.component(c) for c in range(count)]
    for least, inputs in gates:
        literals.append(builder.at_least(least, [literals[operand] ^ negated for operand, negated in inputs]))
    if solved:
        components, dependence, law = random_components(rng, count, setting)
    else:
        chances = [random_probability(rng) for _ in range(count)]
        components, dependence, law = tuple(Fixed(Bounds.from_q(q, q)) for q in chances), Dependence(), {}
    system = GateSystem(builder.graph(), {"top": literals[-1]}, ("top",), **listed)
    model = Model("random", system, tuple(f"c{c}" for c in range(count)), components, dependence)
    truth = Fraction(sum(weight for state, weight in law.items() if fails(gates, count, state)))
    return Case(model, truth, law) if solved else Case(model, None)


def truth_table(structure, count, constants=None):
    """Bit s of the result is the root's value when the components in the bit mask s are down."""
    everything = 2**2**count - 1
    values, root = [], structure.root
    for node in structure.graph.nodes:
        if isinstance(node, int):
            pattern = everything // (2**2**node + 1) << 2**node
            values.append(everything * constants[node] if node in (constants or {}) else pattern)
            continue
        at_least = [everything] + [0] * node.least
        for literal in node.inputs:
            value = values[literal >> 1] ^ everything * (literal & 1)
            at_least[1:] = [more | fewer & value for fewer, more in itertools.pairwise(at_least)]
        values.append(at_least[-1])
    return values[root >> 1] ^ everything * (root & 1)
