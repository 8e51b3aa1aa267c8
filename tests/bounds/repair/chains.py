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
    """Pr(a system failure by `time`). A state counts the failed units, and queues the repairs."""
    specs, crews = data["components"], data.get("crews", math.inf)
    pool = [name for name, spec in specs.items() if "repair" in spec and "spares" not in spec]

    def is_down(state):
        return fails(
            {name for name, lost in zip(specs, state[0], strict=True) if lost > specs[name].get("spares", 0)}
        )

    def moves(state):
        counts, queue = state
        for i, (name, spec) in enumerate(specs.items()):
            fail, mend = spec.get("life") or spec.get("idle"), spec.get("repair") or spec.get("needed")
            if fail and fail["rate"] and counts[i] <= spec.get("spares", 0):
                after = (*counts[:i], counts[i] + 1, *counts[i + 1 :])
                yield (
                    (after, (*queue, name) if name in pool and crews < math.inf else queue),
                    Decimal(fail["rate"]),
                )
            if mend and counts[i] and (name not in queue or queue.index(name) < crews):
                after = (*counts[:i], counts[i] - 1, *counts[i + 1 :])
                yield (after, tuple(other for other in queue if other != name)), Decimal(mend["rate"])

    with localcontext(prec=80):
        chances = [spec.get("q", float(spec.get("start") == "down")) for spec in specs.values()]
        chances = [Decimal(pick(q) if isinstance(q, list) else q) for q in chances]
        queue = tuple(name for name in pool if specs[name].get("start") == "down" and crews < math.inf)
        now = {}
        for counts in itertools.product((0, 1), repeat=len(specs)):
            if chance := math.prod(q if lost else 1 - q for q, lost in zip(chances, counts, strict=True)):
                state = "failed" if is_down((counts, queue)) else (counts, queue)
                now[state] = now.get(state, 0) + chance
        table, pending = {"failed": []}, list(now)
        while pending:
            if (state := pending.pop()) not in table:
                table[state] = [("failed" if is_down(after) else after, rate) for after, rate in moves(state)]
                pending += [after for after, _ in table[state]]
        speed = max(sum(rate for _, rate in row) for row in table.values()) + Decimal(1)
        for state, row in table.items():
            table[state] = [
                (state, 1 - sum(rate for _, rate in row) / speed),
                *((s, r / speed) for s, r in row),
            ]
        jumps, weight, failed, alive = speed * Decimal(time), Decimal(1), 0, 0
        for k in range(1, int(jumps + 20 * jumps.sqrt()) + 70):
            failed += weight * now.get("failed", 0)
            alive += weight * sum(chance for state, chance in now.items() if state != "failed")
            weight, before, now = weight * jumps / k, now, {}
            for state, chance in before.items():
                for after, share in table[state]:
                    now[after] = now.get(after, 0) + chance * share
    q = Fraction(failed) / (Fraction(failed) + Fraction(alive))
    # An answer that is a double, such as a fixed probability, must not be spoilt by the 80th digit.
    doubles = [Fraction(float(q)), 1 - Fraction(float(1 - q))]
    return next((near for near in doubles if abs(near - q) * 10**60 <= min(q, 1 - q)), q)
