"""Random repairable systems, and their Markov chains solved to 80 digits without the package's help."""

import itertools
import math
from decimal import Decimal, localcontext
from fractions import Fraction

import optbound
from optbound.engine.options import Options


def exponential(rate):
    return {"law": "exponential", "rate": rate}


def repaired(fail, mend, **more):
    return {"life": exponential(fail), "repair": exponential(mend), **more}


def cut_system(components, cuts, **more):
    return {"components": components, "system": {"kind": "cuts", "cuts": cuts}, **more}


def question_of(data, time, **options):
    [question] = Options(times=(time,), **options).questions(optbound.build(data))
    return question


def result_of(data, time, **options):
    [result] = optbound.solve(optbound.build(data), times=[time], **options).to_dict()["results"]
    return result


def random_component(rng, fixed=True):
    fail, mend = rng.choice([1e-9, 0.01, 0.1, 0.5, 2.0]), rng.choice([0.01, 0.7, 1.0, 4.0])
    form = rng.choice(["plain"] * 6 + ["down", "spare", "life", "duty"] + ["fixed"] * fixed)
    return {
        "plain": repaired(rng.choice([fail] * 12 + [0.0, 1e-300]), mend),
        "down": repaired(fail, mend, start="down"),
        "spare": repaired(fail, mend, spares=1),
        "life": {"life": exponential(fail)},
        "duty": {"idle": exponential(fail), "needed": exponential(mend)},
        "fixed": {"q": rng.choice([0.0, 1.0, 1e-300, 1 - 1e-12, 0.3, 0.01, [0.1, 0.4]])},
    }[form]


def random_system(rng, most=5):
    """A model's data, and a function that says from the set of components down whether the system is."""
    names = [f"c{i}" for i in range(rng.randint(2, most))]
    components = {name: random_component(rng) for name in names}
    components[names[0]] = repaired(rng.choice([0.02, 0.3]), 1.0)
    sets = [rng.sample(names, rng.randint(1, min(3, len(names)))) for _ in range(rng.randint(1, 4))]
    kind = rng.choice(["cuts", "cuts", "paths", "network", "negations"])
    if kind == "cuts":
        system, fails = {"kind": kind, "cuts": sets}, lambda down: any(down.issuperset(s) for s in sets)
    elif kind == "paths":
        system, fails = {"kind": kind, "paths": sets}, lambda down: not any(map(down.isdisjoint, sets))
    elif kind == "negations":
        gates = {"top": {"or": [{"and": [*sets[0], {"not": names[-1]}]}, {"at_least": 2, "of": names}]}}
        gates["top"]["or"][1]["at_least"] = least = rng.randint(2, len(names))
        system = {"kind": "fault-tree", "gates": gates}

        def fails(down):
            return (down.issuperset(sets[0]) and names[-1] not in down) or len(down) >= least
    else:
        ends = [(0, 1), (1, 3), *(sorted(rng.sample(range(4), 2)) for _ in range(4))]
        edges = [[str(a), str(b), names[i % len(names)]] for i, (a, b) in enumerate(ends)]
        edges, directed = edges[: max(len(names), rng.randint(2, 6))], rng.random() < 0.7
        system = {"kind": kind, "edges": edges, "terminals": ["0", "3"], "directed": directed}

        def fails(down):
            reached = {"0"}
            for a, b, name in edges * 3:
                if name not in down and (a in reached or (b in reached and not directed)):
                    reached |= {a, b}
            return "3" not in reached

    data = {"components": components, "system": system}
    if rng.random() < 0.2:
        data["crews"] = rng.randint(1, 2)
    return data, fails


def exact_failure(data, fails, time, pick=min):
    """Pr(a system failure by `time`), with each range of probabilities at the end that `pick` gives."""
    specs = {
        n: {"q": pick(s["q"])} if isinstance(s.get("q"), list) else s for n, s in data["components"].items()
    }
    return Process(specs, data.get("crews", math.inf)).ever_down(fails, time)


def stages(law):
    return [Decimal(law["rate"])] * law.get("shape", 1)


def phases(spec):
    """For each phase of a component whether it is down and its moves, and the phase in which it starts."""
    if "q" in spec:
        return [(False, []), (True, [])], 0
    life, mend = stages(spec.get("life") or spec["idle"]), spec.get("repair") or spec.get("needed")
    if "second_hazard" in spec:
        life = [life[0] + stages(spec["second_hazard"])[0]]
    if not mend:
        life *= 1 + spec.get("spares", 0)
        return [*((False, [(i + 1, rate)]) for i, rate in enumerate(life)), (True, [])], 0
    rates = life + stages(mend)
    if "spares" in spec:
        return [(False, [(1, rates[0])]), (False, [(2, rates[0]), (0, rates[1])]), (True, [(1, rates[1])])], 0
    cycle = [(i >= len(life), [((i + 1) % len(rates), rate)]) for i, rate in enumerate(rates)]
    return cycle, len(life) * (spec.get("start") == "down")


class Process:
    """The Markov chain of all components. A state has their phases, and the queue for the crews.

    A shock is a rate at which some unrepaired components all go down.
    """

    def __init__(self, specs, crews=math.inf, shocks=()):
        self.specs, self.crews, self.shocks = specs, crews, shocks
        self.pool = [
            n for n, spec in specs.items() if "repair" in spec and "spares" not in spec and crews < math.inf
        ]
        with localcontext(prec=80):
            self.phases = {name: phases(spec) for name, spec in specs.items()}

    def down(self, state):
        return {
            name for name, phase in zip(self.specs, state[0], strict=True) if self.phases[name][0][phase][0]
        }

    def starts(self):
        options = [
            [(0, 1 - Decimal(spec["q"])), (1, Decimal(spec["q"]))]
            if "q" in spec
            else [(self.phases[name][1], 1)]
            for name, spec in self.specs.items()
        ]
        queue = tuple(name for name in self.pool if self.specs[name].get("start") == "down")
        for picks in itertools.product(*options):
            if chance := math.prod((chance for _, chance in picks), start=Decimal(1)):
                yield (tuple(phase for phase, _ in picks), queue), chance

    def moves(self, state):
        now, queue = state
        for i, name in enumerate(self.specs):
            table = self.phases[name][0]
            for phase, rate in table[now[i]][1] if name not in queue[int(min(self.crews, 99)) :] else ():
                after = queue
                if name in self.pool and table[phase][0] != table[now[i]][0]:
                    after = (*queue, name) if table[phase][0] else tuple(n for n in queue if n != name)
                if rate:
                    yield ((*now[:i], phase, *now[i + 1 :]), after), rate
        for hit, rate in self.shocks:
            yield (
                (tuple(1 if n in hit else x for n, x in zip(self.specs, now, strict=True)), queue),
                Decimal(rate),
            )

    def chain(self, fails=lambda down: False):
        """The probabilities at the start and each state's moves, with all that fail lumped into one state."""

        def lumped(state):
            return "failed" if fails(self.down(state)) else state

        start = {}
        for state, chance in self.starts():
            start[lumped(state)] = start.get(lumped(state), 0) + chance
        table, pending = {"failed": []}, list(start)
        while pending:
            if (state := pending.pop()) not in table:
                table[state] = [(lumped(after), rate) for after, rate in self.moves(state)]
                pending += [after for after, _ in table[state]]
        return start, table

    def ever_down(self, fails, time):
        with localcontext(prec=80):
            return _transient(*self.chain(fails), lambda state: state == "failed", time)

    def down_at(self, fails, time):
        with localcontext(prec=80):
            return _transient(
                *self.chain(), lambda state: state != "failed" and fails(self.down(state)), time
            )


def _transient(now, table, counts, time):
    speed = max(sum(rate for _, rate in row) for row in table.values()) + Decimal("0.1")
    steps = {
        s: [(s, 1 - sum(r for _, r in row) / speed), *((t, r / speed) for t, r in row)]
        for s, row in table.items()
    }
    counted = set(filter(counts, table))
    jumps, weight, failed, alive = speed * Decimal(time), Decimal(1), 0, 0
    for k in range(1, int(jumps + 20 * jumps.sqrt()) + 70):
        failed += weight * sum(chance for state, chance in now.items() if state in counted)
        alive += weight * sum(chance for state, chance in now.items() if state not in counted)
        weight, before, now = weight * jumps / k, now, {}
        for state, chance in before.items():
            for after, share in steps[state]:
                now[after] = now.get(after, 0) + chance * share
    q = Fraction(failed) / (Fraction(failed) + Fraction(alive))
    # An answer that is a double, such as a fixed probability, must not be spoilt by the 80th digit.
    doubles = [Fraction(float(q)), 1 - Fraction(float(1 - q))]
    return next((near for near in doubles if abs(near - q) * 10**60 <= min(q, 1 - q)), q)
