"""Each method's choice in words, with how much it gains over the naive choice."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from optbound.output import wording
from optbound.output.wording import Json, Table, counted, figure, some

_EXAMPLES, _MOST_LINES = 3, 12  # Tuning: sets in a sentence, and sentences about one choice
_EXACT = "an exact diagram"
# Keys under which a choice holds the choice for one side, or for one form of the system.
_PARTS = {
    "cuts": "cuts",
    "paths": "paths",
    "events": "events",
    "disjoint_cuts": "disjoint cuts",
    "disjoint_paths": "disjoint paths",
    "cut_vectors": "by cut vectors",
    "path_vectors": "by path vectors",
}


def choice_table(result: Json) -> Table:
    rows = []
    for row in wording.ran(result):
        lines = describe(row["name"], row["choice"])
        lines += filter(None, [_gain(row)])
        name = row["name"] + (f" on {row['backend']}" if "solve_seconds" in row and row["backend"] else "")
        rows += [[name * (not rank), line] for rank, line in enumerate(lines)]
    return Table(["method", "its choice"], rows)


def describe(method: str, choice: Json) -> list[str]:
    """A few sentences. Choices nest, as when a module is bounded by another method."""
    lines: list[str] = []
    pending = [("", method, choice)]
    while pending:
        lead, method, choice = pending.pop()
        for say in dict.fromkeys(say for key, say in _SENTENCES.items() if key in choice):
            lines += [lead + line for line in say(choice, method)]
        for key, words in reversed(_PARTS.items()):
            if isinstance(choice.get(key), Mapping):
                pending.append((f"{lead}{words}: ", method, choice[key]))
        if isinstance(choice.get("choice"), Mapping) and "method" in choice:
            pending.append((f"{lead}{choice['method']}: ", choice["method"], choice["choice"]))
    if len(lines) <= _MOST_LINES:
        return lines
    return [*lines[: _MOST_LINES - 1], f"and {len(lines) - _MOST_LINES + 1:,} more"]


def _gain(row: Json) -> str | None:
    naive = row["choice"].get("naive")
    if not naive:
        return None
    against = f"the naive choice ({naive['what']})"
    if "cost" in naive:
        factor = naive["cost"] / max(row["choice"].get("cost", naive["cost"]), 1e-300)
        saving = f"{figure(factor, 2)} times cheaper than" if factor > 1.05 else "as costly as"
        return f"{saving} {against}"
    lower, upper = row["unreliability"]["lower"], row["unreliability"]["upper"]
    ends = {"lower": naive.get("lower", lower), "upper": naive.get("upper", upper)}
    before, after = ends["upper"] - ends["lower"], upper - lower
    against += f", which gives {wording.interval(ends, 4)}"
    if before <= after * (1 + 1e-6):
        return f"no tighter than {against}"
    if after <= wording.EXACT * upper:
        return f"exact, unlike {against}"
    if before >= 2 * after:
        return f"{figure(before / after, 2)} times as tight as {against}"
    return f"{figure(100 * (1 - after / before), 2)}% narrower than {against}"


def _set(members: Any) -> str:
    """A set is a list of names, or a number in a long list."""
    if not isinstance(members, list | tuple):
        return f"number {members}"
    names = [str(name) for name in members[:5]]
    return "{" + some(map(str, members), 5 if len("".join(names)) < 60 else 2) + "}"


def _groups(groups: Sequence[Any], joint: str) -> str:
    """As many examples as fill a line or two."""
    shown = [some(map(_set, group), 4, joint) for group in groups[:_EXAMPLES]]
    shown = shown if len("".join(shown)) < 140 else shown[:1]
    return "; ".join(shown) + f"; and {len(groups) - len(shown):,} more" * (len(groups) > len(shown))


def _pairs(choice: Json, method: str) -> Iterator[str]:
    pairs = choice["pairs"]
    yield f"{counted(len(pairs), 'pair')}: {_groups(pairs, ' with ')}" if pairs else "none are paired"


def _tree(choice: Json, method: str) -> Iterator[str]:
    if method == "hunter":
        edges = choice["tree"]
        overlaps = f"{counted(len(edges), 'overlap')}: {_groups(edges, ' with ')}"
        yield f"a tree of {overlaps}" if edges else "no overlaps"


def _blocks(choice: Json, method: str) -> Iterator[str]:
    blocks, trees = choice["blocks"], choice.get("trees", ())
    if blocks:
        yield f"{counted(len(blocks), 'block')} solved exactly: {_groups(blocks, ' + ')}"
    if trees:
        yield f"trees of {counted(len(trees), 'overlap')}: {_groups(trees, ' with ')}"


def _subset(choice: Json, method: str) -> Iterator[str]:
    subset = choice["subset"]
    used = f"pairs among the {choice['likeliest']:,} likeliest" if "likeliest" in choice else "pairs"
    yield f"{used}; Bonferroni's bound on {len(subset):,}: {some(map(_set, subset), _EXAMPLES)}"


def _sets(choice: Json, method: str) -> Iterator[str]:
    sets = choice["sets"]
    if isinstance(sets, int):
        rest = choice.get("rest")
        states = [f"{name} {state}" for name, state in choice.get("given", {}).items()]
        yield (
            f"{sets:,} used"
            + (f" in {choice['module']}" if "module" in choice else "")
            + (f", given {some(states, 2)}" if states else "")
            + (f"; the others add at most {wording.rounded(rest, 2, True)}" if rest else "")
        )
    elif sets:
        yield f"{len(sets):,} chosen: {some(map(_set, sets), _EXAMPLES)}"


def _single(choice: Json, method: str) -> Iterator[str]:
    named = [f"the {kind} {_set(choice[kind])}" for kind in ("cut", "path") if choice.get(kind)]
    if named:
        yield " and ".join(named)


def _ends(choice: Json, method: str) -> Iterator[str]:
    """Gaul's proper systems and the weights of `lp` are recorded for each end."""
    for end in ("lower", "upper"):
        part = choice.get(end)
        if not isinstance(part, Mapping):
            continue
        if "members" in part:
            systems = [members for at_node in part["members"].values() for members in at_node]
            largest = sorted(systems, key=len, reverse=True)
            other = "upper" if end == "lower" else "lower"  # Gaul's keys speak of the reliability
            yield (
                f"{other} end: proper systems at {counted(len(part['members']), 'node')}, going "
                f"{part['direction']}; their largest members: {some(map(_set, largest), 2) or 'single arcs'}"
            )
        elif weighted := [*part.get("down", ()), *part.get("up", ())]:
            yield f"{end} end: a weighted sum over {some(weighted, 6)}"
        elif "events" in part:
            yield f"{end} end: a weighted sum over {counted(len(part['events']), 'event')} and their pairs"


def _treatment(record: Any) -> str:
    records = record if isinstance(record, list) else [record]
    names = dict.fromkeys(part.get("method", "a formula") for part in records if isinstance(part, Mapping))
    return " and ".join(_EXACT if name == "exact" else name for name in names) or "a formula"


def _hardest_first(module: Json) -> tuple[bool, int]:
    return _treatment(module.get("upper")) == _EXACT, -len(module.get("inputs", ()))


def _modules(choice: Json, method: str) -> Iterator[str]:
    modules = choice["modules"]
    if isinstance(modules, int):
        exact = modules - sum("exact" not in large for large in choice.get("large_modules", ()))
        yield counted(modules, "independent module") + f", {exact:,} solved exactly" * (method == "diagram")
    elif "sets" in choice:  # the other lists of cuts or paths, beside the longest
        cases = sum("given" in part for part in (choice, *modules))
        of_cases = f"; {cases:,} lists are cases of a module" * bool(cases)
        yield f"likewise in {counted(len(modules), 'shorter list')}{of_cases}"
    elif modules:
        kinds = Counter(module["kind"] for module in modules if "kind" in module)
        by_kind = ", ".join(f"{n:,} {kind}" for kind, n in kinds.items())
        yield counted(len(modules), "module") + f": {by_kind}" * bool(kinds)
        for module in sorted(modules, key=_hardest_first):
            if "lower" in module or "upper" in module:
                lower, upper = _treatment(module.get("lower")), _treatment(module.get("upper"))
                how = f"by {lower}" if lower == upper else f"lower end by {lower}, upper end by {upper}"
                inputs = f" ({counted(len(module['inputs']), 'input')})" if "inputs" in module else ""
                yield f"{module.get('name', 'a module')}{inputs}: {how}"


def _large_modules(choice: Json, method: str) -> Iterator[str]:
    kinds = {"exact": "an exact diagram", "lower": "a diagram from below", "upper": "a diagram from above"}
    for module in choice["large_modules"]:
        built = [
            words + (f" of {counted(module[key]['nodes'], 'node')}" if "nodes" in module[key] else "")
            for key, words in kinds.items()
            if isinstance(module.get(key), Mapping)
        ]
        if built:
            yield f"a large module: {' and '.join(built)}"


def _sweeps(choice: Json, method: str) -> Iterator[str]:
    if not choice["sweeps"]:
        yield "reduced to parts small enough to solve exactly, with nothing to choose"
    for sweep in choice["sweeps"]:
        order = sweep.get("order", ())
        pruned = f", dropping states under {figure(sweep['threshold'], 2)}" if sweep.get("threshold") else ""
        yield f"a sweep over {counted(len(order), 'node')}, from {some(map(str, order), _EXAMPLES)}{pruned}"


def _separators(choice: Json, method: str) -> Iterator[str]:
    yield f"tables of up to {choice['width']:g} variables, {figure(choice['cost'], 2)} multiplications in all"
    for names in choice["separators"][:_EXAMPLES]:
        yield f"parts meet in: {some(names, 3, '; ')}"
    if choice.get("cases", 1) > 1:
        states = some(choice.get("conditioned_on", ()))
        yield f"split into {counted(choice['cases'], 'case')} by the states of {states}"


def _subsystems(choice: Json, method: str) -> Iterator[str]:
    parts = [part["components"] for part in choice["subsystems"]]
    if parts:
        yield f"{counted(len(parts), 'independent subsystem')}: {some(map(_set, parts), _EXAMPLES)}"


# A choice's keys, and what to say where each occurs.
_SENTENCES: dict[str, Callable[[Json, str], Iterator[str] | list[str]]] = {
    "sets": _sets,
    "pairs": _pairs,
    "tree": _tree,
    "blocks": _blocks,
    "subset": _subset,
    "cut": _single,
    "path": _single,
    "lower": _ends,
    "upper": _ends,
    "modules": _modules,
    "large_modules": _large_modules,
    "separators": _separators,
    "sweeps": _sweeps,
    "subsystems": _subsystems,
    "states": lambda choice, method: [f"a Markov chain of {counted(choice['states'], 'state')}"],
    "event": lambda choice, method: [f'the event "{choice["event"]}"'],
    "thinned": lambda choice, method: ["not every candidate was offered"] * bool(choice["thinned"]),
}
