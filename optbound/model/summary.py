"""What was read, and what a target's number means, in words."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from optbound.model.model import Model
from optbound.model.systems import EventSystem, GateSystem, Network

# Counts that stand in brackets after another, with their words.
_DETAILS = {
    "nodes": {"failing_nodes": "can fail"},
    "links": {
        "one_way_links": "one-way",
        "default_links": "took --p",
        "sharing_links": "with shared components",
    },
    "cuts": {"absorbed_sets": "more absorbed"},
    "paths": {"absorbed_sets": "more absorbed"},
}
_NOUNS = {"common_cause_groups": "common-cause groups", "without_probability": "without a probability"}


class Summary(NamedTuple):
    """One line on what was read, and the counts that it gives."""

    line: str
    counts: dict[str, int]

    def to_dict(self) -> dict[str, Any]:
        return {"line": self.line, "counts": dict(self.counts)}


class Meaning(NamedTuple):
    """The kind of event whose probability is bounded, and words for what it is about, or ""."""

    kind: Literal["failure", "sequence", "disconnection", "level"]
    subject: str


def summarise(model: Model) -> Summary:
    counts = {**_counts(model), **model.counts}
    counts["common_cause_groups"] = len(model.common_cause)
    counts |= {"dependence_groups": len(model.dependence.groups), "without_probability": len(model.missing)}
    counts = {key: count for key, count in counts.items() if count}
    inner = {key for details in _DETAILS.values() for key in details}
    parts = []
    for key, count in counts.items():
        if key not in inner:
            noun = _NOUNS.get(key, key.replace("_", " "))
            details = [f"{counts[k]:,} {words}" for k, words in _DETAILS.get(key, {}).items() if k in counts]
            brackets = f" ({', '.join(details)})" if details else ""
            parts.append(f"{count:,} {noun.removesuffix('s') if count == 1 else noun}{brackets}")
    system = model.system
    if isinstance(system, Network):
        fed, sources = _terminals(model, system)
        if sources:
            parts.append(f"from {sources} to {fed}")
        else:
            parts.append("all nodes are terminals" if _joins_all(model, system) else f"terminals {fed}")
    elif isinstance(system, GateSystem) and system.unlisted:
        parts.append("a partial list" if system.unlisted == 1 else f"{system.unlisted:g} dropped")
    if changes := [f"{name} = {value:g}" for name, value in model.changes.items()]:
        parts.append(f"with {' and '.join(changes)}" if len(changes) <= 2 else f"{len(changes)} values set")
        counts["values_set"] = len(changes)
    return Summary(", ".join([*parts, *model.notes]), counts)


def meaning(model: Model, target: str) -> Meaning:
    system = model.system
    if isinstance(system, Network):
        fed, sources = _terminals(model, system)
        return Meaning("disconnection", f"from {sources} to {fed}" if sources else fed)
    if isinstance(system, GateSystem) and (target in system.frequencies or target in system.sequences):
        return Meaning("sequence", model.labels.get(target, ""))
    return Meaning("level" if system.kind == "multistate" else "failure", model.labels.get(target, ""))


def _counts(model: Model) -> dict[str, int]:
    """What can be counted without the reader, in the order of the line."""
    system = model.system
    if isinstance(system, Network):
        return {
            "nodes": len(system.nodes),
            "links": len(system.links),
            "failing_nodes": len(system.node_components),
        }
    if isinstance(system, EventSystem):
        events = len(system.probabilities)
        return {"events": events, "joint_pairs": events * (events - 1) // 2 if system.joint else 0}
    if not isinstance(system, GateSystem):
        return {"components": len(model.names), "levels": len(system.default_targets)}
    expanded = sum(len(group.events) - len(group.members) for group in model.common_cause)
    return {
        "events": len(model.names) - expanded,
        "gates": 0,  # only the reader knows which of them have names
        "cuts": len(system.cuts or ()),
        "paths": len(system.paths or ()),
        "sequences": len(system.sequences),
    }


def _joins_all(model: Model, network: Network) -> bool:
    return 2 < len(network.terminals) == model.counts.get("nodes", len(network.nodes))


def _terminals(model: Model, network: Network) -> tuple[str, str]:
    """Words for the terminals, and for the sources if it matters which they are."""

    def listed(nodes: Sequence[int], last: str) -> str:
        names = [model.labels.get(name, name) for name in (network.nodes[node] for node in nodes[:4])]
        if len(nodes) > 4:
            names[3] = f"{len(nodes) - 3:,} more"
        return f"{', '.join(names[:-1])} {last} {names[-1]}" if len(names) > 1 else names[0]

    terminals, everyone = network.terminals, _joins_all(model, network)
    sources, fed = terminals[: network.sources], terminals[network.sources :]
    if not fed or (len(sources) == 1 and not model.counts.get("one_way_links")):
        return f"all {len(terminals):,} nodes" if everyone else listed(terminals, "and"), ""
    return "all other nodes" if everyone and len(fed) > 2 else listed(fed, "and"), listed(sources, "or")
