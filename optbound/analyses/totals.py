"""Sums over results: the total frequency of some sequences, and the mean of a target over its phases.

A frequency is an expected number of occurrences, so frequencies add whatever the dependence between the
sequences. Every sum is rounded outward.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from optbound.engine.options import json_number
from optbound.engine.result import Result, ends
from optbound.model.model import Model
from optbound.model.systems import GateSystem
from optbound.model.targets import select_sequences, select_targets
from optbound.numerics.interval import Interval, add_down, add_up, down, up

Json = dict[str, Any]


class _Saved(NamedTuple):
    """What a sum needs of a result that is read back from its JSON."""

    target: str
    time: float | None
    unreliability: Interval
    frequency: Interval | None
    certified: bool


Solved = Result | _Saved


class Total(NamedTuple):
    """A named set of sequences. `kind` is "pattern" if the user asked for it, and "model" if the file did."""

    name: str
    kind: str
    sequences: tuple[str, ...]


@dataclass(frozen=True)
class TotalsPlan:
    """The targets to solve, where () means the default ones, and the sums to form from their results."""

    targets: tuple[str, ...]
    totals: tuple[Total, ...]
    phases: Mapping[str, tuple[tuple[str, float], ...]]

    def summary(self, results: Iterable[Solved]) -> Json:
        """The keys `totals` and `phase_means`, with each sum whose terms were all solved, at each time."""
        by_time: defaultdict[float | None, dict[str, Solved]] = defaultdict(dict)
        for result in results:
            by_time[result.time][result.target] = result
        totals = [
            {"name": name, "kind": kind, "time": json_number(time)} | _total([solved[s] for s in sequences])
            for name, kind, sequences in self.totals
            for time, solved in by_time.items()
            if all(sequence in solved and solved[sequence].frequency for sequence in sequences)
        ]
        means = [
            {"name": name, "time": json_number(time)} | _mean([(solved[t], share) for t, share in phases])
            for name, phases in self.phases.items()
            for time, solved in by_time.items()
            if all(target in solved for target, _ in phases)
        ]
        return {key: entries for key, entries in (("totals", totals), ("phase_means", means)) if entries}


def plan_totals(model: Model, targets: Sequence[str], patterns: Sequence[str]) -> TotalsPlan:
    """With patterns and no targets, only the sequences that match are solved."""
    system = model.system
    totals = requested_totals(model, patterns)
    wanted = select_targets(system, targets) if targets else []
    wanted += [sequence for total in totals for sequence in total.sequences]
    if not isinstance(system, GateSystem):
        return TotalsPlan(tuple(wanted), (), {})
    named = {total.name for total in totals}
    totals += [Total(name, "model", own) for name, own in system.totals.items() if own and name not in named]
    return TotalsPlan(tuple(dict.fromkeys(wanted)), tuple(totals), system.phases)


def requested_totals(model: Model, patterns: Iterable[str]) -> list[Total]:
    """One total for each pattern. Each alignment covers the whole mission, so each gets its own."""
    system = model.system
    phases = system.phases if isinstance(system, GateSystem) else {}
    alignments = {target: name.rpartition("@")[2] for name, parts in phases.items() for target, _ in parts}
    totals = []
    for pattern in dict.fromkeys(patterns):
        groups = defaultdict(list)
        for sequence in select_sequences(system, pattern):
            groups[alignments.get(sequence)].append(sequence)
        for alignment, sequences in groups.items():
            name = f"{pattern}@{alignment}" if len(groups) > 1 else pattern
            totals.append(Total(name, "pattern", tuple(sequences)))
    return totals


def add_frequencies(terms: Iterable[Json]) -> Json:
    """The sum of entries that each have a `frequency`, and the entries with their shares, largest first."""
    ranked = sorted(terms, key=lambda term: (-term["frequency"]["upper"], -term["frequency"]["lower"]))
    total = sum((Interval(**term["frequency"]) for term in reversed(ranked)), Interval(0.0, 0.0))
    return {
        "frequency": ends(total),
        "gap": 1 - total.lower / total.upper if total.upper else 0.0,
        "sequences": [
            term | {"share": ends(_share(Interval(**term["frequency"]), total))} for term in ranked
        ],
    }


def check_totals(model: Model, document: Mapping[str, Any]) -> list[str]:
    """The keys of a saved solution whose sums do not follow from its results."""
    results = [
        _Saved(
            result["target"],
            None if result["time"] is None else float(result["time"]),
            Interval(**result["unreliability"]),
            Interval(**result["frequency"]) if "frequency" in result else None,
            result["certified"],
        )
        for result in document["results"]
    ]
    sums = plan_totals(model, (), document.get("options", {}).get("totals", ())).summary(results)
    saved = (key for key in ("totals", "phase_means") if key in document)
    return [
        f"the saved {key} do not follow from the results" for key in saved if document[key] != sums.get(key)
    ]


def _total(results: Sequence[Solved]) -> Json:
    terms = ({"target": r.target, "frequency": ends(r.frequency)} for r in results if r.frequency)
    return {"certified": all(result.certified for result in results)} | add_frequencies(terms)


def _mean(phases: Sequence[tuple[Solved, float]]) -> Json:
    mean = sum((result.unreliability * share for result, share in phases), Interval(0.0, 0.0))
    return {
        "unreliability": ends(mean.clip(0, 1)),
        "certified": all(result.certified for result, _ in phases),
        "phases": [{"target": result.target, "share": share} for result, share in phases],
    }


def _share(term: Interval, total: Interval) -> Interval:
    """term / (term + rest), which rises with the term and falls with the rest."""
    if not term.upper:
        return Interval(0.0, 0.0)
    most = add_up(term.lower, add_up(total.upper, -term.upper))
    least = add_down(term.upper, max(0.0, add_down(total.lower, -term.lower)))
    return Interval(down(term.lower / most) if term.lower else 0.0, up(term.upper / least)).clip(0, 1)
