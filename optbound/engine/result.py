"""What a run found, and its JSON form. docs/results.md describes the keys."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from optbound.bounds.method import Finding
from optbound.engine.options import Options, json_number
from optbound.model.model import Model
from optbound.numerics.interval import UNKNOWN, Bounds, Interval
from optbound.version import __version__

FORMAT = 1
_CHOICE_KEYS = ("choice", "earlier_choice", "certified", "lower", "upper")

Status = Literal["converged", "time_limit", "memory_limit", "exhausted", "interrupted"]


def ends(interval: Interval) -> dict[str, float]:
    return {"lower": interval.lower, "upper": interval.upper}


def checksum(entry: Mapping[str, Any], keys: Sequence[str] = _CHOICE_KEYS) -> str:
    """Of a method's choices, or of a mean time to failure. It shows an edit that recomputing would not."""
    as_saved = json.loads(json.dumps([entry.get(key) for key in keys]))
    return hashlib.sha256(json.dumps(as_saved, sort_keys=True).encode()).hexdigest()


def interval_checksum(entry: Mapping[str, Any]) -> str:
    """Tells an edit of the last digits from another machine's rounding."""
    return checksum(entry, ("unreliability", "reliability"))[:16]


def heading(model: Model, options: Options, warnings: Sequence[str]) -> dict[str, Any]:
    """The keys with which the JSON of every analysis begins."""
    return {
        "format": FORMAT,
        "version": __version__,
        "model": {"name": model.name, "sha256": model.digest, "load_options": dict(model.load_options)},
        "options": options.to_dict() | ({"set": dict(model.changes)} if model.changes else {}),
        "warnings": list(dict.fromkeys(warnings)),
    }


@dataclass(frozen=True)
class Document:
    """What an analysis returns whose findings are JSON already. They follow the heading."""

    model: Model
    options: Options
    warnings: Sequence[str]
    findings: dict[str, Any]

    def to_dict(self) -> dict[str, Any]:
        return heading(self.model, self.options, self.warnings) | self.findings


@dataclass
class Row:
    """One method's part in a result.

    `finding` is the latest that moved an end. If the other end still rests on an earlier one, that one is
    `earlier`. `details` holds further JSON keys.
    """

    name: str
    status: Literal["ran", "inadmissible", "skipped"]
    reason: str | None = None
    bounds: Bounds = UNKNOWN
    finding: Finding | None = None
    earlier: Finding | None = None
    certified: bool = True
    seconds: float = 0.0
    details: dict[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        entry: dict[str, Any] = {"name": self.name, "status": self.status}
        if self.finding is None:
            return entry | {"reason": self.reason} | self.details
        entry |= {
            "unreliability": ends(self.bounds.q),
            "reliability": ends(self.bounds.p),
            "backend": self.finding.stats.backend,
            "optimal": self.finding.stats.optimal,
            "certified": self.certified,
            "seconds": round(self.seconds, 6),
            **self.details,
            "choice": self.finding.choice,
        }
        if self.earlier is not None:
            entry["earlier_choice"] = self.earlier.choice
        return entry | {"checksum": checksum(entry), "interval_checksum": interval_checksum(entry)}


@dataclass(repr=False)
class Result:
    """The interval for one target at one time. `history` pairs seconds into the run with the bounds then."""

    target: str
    time: float | None
    dependence: str
    bounds: Bounds
    status: Status
    certified: bool
    seconds: float
    chosen: tuple[str | None, str | None]
    rows: list[Row]
    frequency: Interval | None = None
    history: list[tuple[float, Bounds]] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        at = "" if self.time is None else f" at {self.time:g}"
        return f"<Result {self.target!r}{at}: [{self.bounds.q_lo!r}, {self.bounds.q_hi!r}], {self.status}>"

    @property
    def unreliability(self) -> Interval:
        return self.bounds.q

    @property
    def reliability(self) -> Interval:
        return self.bounds.p

    @property
    def gap(self) -> float:
        return self.bounds.gap

    def to_dict(self) -> dict[str, Any]:
        return {
            "target": self.target,
            "time": json_number(self.time),
            "dependence": self.dependence,
            "unreliability": ends(self.unreliability),
            "reliability": ends(self.reliability),
            **({"frequency": ends(self.frequency)} if self.frequency else {}),
            "gap": self.gap,
            "status": self.status,
            "certified": self.certified,
            "seconds": round(self.seconds, 6),
            "chosen": {"lower": self.chosen[0], "upper": self.chosen[1]},
            **self.details,
            "methods": [row.to_dict() for row in self.rows],
            "history": [{"seconds": round(at, 6), "gap": bounds.gap} for at, bounds in self.history],
        }


@dataclass(repr=False)
class Solution:
    """What `solve` returns.

    Public are `to_dict()`, `warnings`, and `results` with their `target`, `time`, `unreliability`,
    `reliability`, `gap`, `status` and `certified`.
    """

    model: Model
    options: Options
    results: list[Result]
    warnings: list[str]
    details: dict[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return {
            **heading(self.model, self.options, self.warnings),
            "results": [result.to_dict() for result in self.results],
            **self.details,
        }
