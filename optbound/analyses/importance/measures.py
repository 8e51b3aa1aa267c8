"""The importance measures, from a target's probability with each component forced down and forced up.

P is the target's probability, P1 and P0 are the same with the component down and up, and q = 1 − p is the
probability that it is down. A common-cause group is down when all its events occur and up when none does,
and its q is the probability that any occurs. For a total, P, P1 and P0 are sums of frequencies.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from optbound.numerics.conditionals import Conditionals, Intervals, p_of, q_of
from optbound.numerics.interval import Bounds
from optbound.runtime.arrays import Floats, Ints

FORMULAS = {
    "birnbaum": "P1 − P0",
    "criticality": "(P − P0) / P",
    "diagnosis": "q P1 / P",
    "raw": "P1 / P",
    "rrw": "P / P0",
}

_ROUNDING = 1e-9  # Tuning: a share of P that rounding alone can leave open on a large model.
_ONE = Intervals.of(1.0, 1.0)


class Forced(NamedTuple):
    """A target's probability, and the same with each of the model's components, or groups, forced."""

    bounds: Bounds
    components: Conditionals
    groups: Conditionals

    def meet(self, other: Forced | None) -> Forced:
        if other is None:
            return self
        return Forced(
            self.bounds.meet(other.bounds),
            self.components.meet(other.components),
            self.groups.meet(other.groups),
        )


@dataclass(frozen=True, eq=False)
class Effects:
    """What each of some components, or groups, does to a target. Every field adds up over sequences."""

    base: Intervals  # P, the same for all
    down: Intervals  # P1
    up: Intervals  # P0
    birnbaum: Intervals  # P1 − P0
    reduction: Intervals  # P − P0
    joint: Intervals  # the probability that both the component is down and the target occurs

    @staticmethod
    def of(bounds: Bounds, given: Conditionals, table: Floats, groups: bool, coherent: bool) -> Effects:
        """`table` has a row of Bounds for each q."""
        base, q, up = np.array(bounds), q_of(table), q_of(given.up)
        if groups:
            reduction = (q_of(base) - up).meet(p_of(given.up) - p_of(base))
            reduction = reduction.meet(
                q * Intervals.of(0.0 if coherent else -1.0, given.birnbaum.upper if coherent else 1.0)
            )
            joint = (reduction + q * up).clip(0.0, math.inf)
        else:
            reduction, joint = q * given.birnbaum, q * q_of(given.down)
        return Effects(q_of(base), q_of(given.down), up, given.birnbaum, reduction, joint)

    def __add__(self, other: Effects) -> Effects:
        return Effects(*(getattr(self, f.name) + getattr(other, f.name) for f in fields(self)))

    def __mul__(self, frequency: Intervals) -> Effects:
        return Effects(*(getattr(self, f.name) * frequency for f in fields(self)))


@dataclass(frozen=True, eq=False)
class Ranking:
    """The measures of some components, or groups, in order of criticality. `table` bounds each q."""

    names: list[str]
    table: Floats
    effects: Effects
    groups: bool
    limit: int | None

    @cached_property
    @np.errstate(all="ignore")
    def measures(self) -> dict[str, Intervals]:
        """Each measure is the meet of equal formulas, of which some use a wide input only once."""
        own, q, p = self.effects, q_of(self.table), p_of(self.table)
        rrw = (own.base / own.up).meet(_ONE + own.reduction / own.up).clip(0.0, math.inf)
        raw = own.down / own.base
        if not self.groups and not self.impossible:
            raw = raw.meet(_ONE / (q + p * (own.up / own.down)))
        return {
            "birnbaum": own.birnbaum,
            "criticality": (own.reduction / own.base).meet(_ONE - _ONE / rrw).clip(-math.inf, 1.0),
            "diagnosis": (own.joint / own.base).meet(_ONE / (_ONE + p * own.up / own.joint)).clip(0.0, 1.0),
            "raw": raw,
            "rrw": rrw,
        }

    @property
    def impossible(self) -> bool:
        """Whether P is zero, so that the measures that divide by it mean nothing."""
        return not self.effects.base.upper

    @np.errstate(all="ignore")
    def _gaps(self, rounding: bool) -> Floats:
        """For each component, the greatest relative width of its measures."""
        gaps = np.zeros(len(self.names))
        for name in ("birnbaum",) if self.impossible else FORMULAS:
            lower, upper = self.measures[name].lower, self.measures[name].upper
            noise = _ROUNDING * (self.effects.base.lower if name == "birnbaum" else 1.0)
            zero = rounding & (lower <= 0) & (upper >= 0) & (upper - lower <= noise)
            width = np.fmin((upper - lower) / np.maximum(np.abs(lower), np.abs(upper)), 1.0)
            gaps = np.maximum(gaps, np.where(zero | (lower == upper), 0.0, width))
        return gaps

    def gap(self, rounding: bool = False) -> float:
        """The widest of those that are listed, and of those that may belong in their place.

        With `rounding`, a measure is left out of account if it is zero to within rounding.
        """
        if not len(self._listed):
            return 0.0
        key, gaps = self._key, self._gaps(rounding)
        last, upper = key.lower[self._listed].min(), key.upper
        with np.errstate(all="ignore"):  # one that is left out need only be known not to matter more
            excess = np.where(upper > last, np.fmin((upper - last) / np.abs(upper), gaps), 0.0)
        return float(max(gaps[self._listed].max(), excess.max()))

    def to_json(self) -> list[dict[str, Any]]:
        """A rank is the range of places that the intervals allow."""
        key, listed = self._key, self._listed
        ahead = len(self.names) - np.searchsorted(np.sort(key.lower), key.upper[listed], "right")
        behind = np.searchsorted(np.sort(key.upper), key.lower[listed], "left")
        columns: dict[str, list[Any]] = {
            "component": [self.names[index] for index in listed.tolist()],
            "probability": _ends(q_of(self.table)[listed]),
            "rank": [
                {"lower": 1 + a, "upper": len(self.names) - b}
                for a, b in zip(ahead.tolist(), behind.tolist(), strict=True)
            ],
        }
        columns |= {name: _ends(measure[listed]) for name, measure in self.measures.items()}
        if self.impossible:
            columns |= {name: [None] * len(listed) for name in ("criticality", "diagnosis", "rrw")}
            columns["raw"] = [ends if ends["lower"] == "inf" else None for ends in columns["raw"]]
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    @property
    def _key(self) -> Intervals:
        return self.measures["birnbaum" if self.impossible else "criticality"]

    @cached_property
    def _listed(self) -> Ints:
        with np.errstate(all="ignore"):  # to seven digits, so that rounding does not shuffle equal ones
            digits, exponent = np.frexp(self._key.lower + self._key.upper)
            middle = np.ldexp(digits.astype(np.float32).astype(float), exponent)
        return np.argsort(-middle, kind="stable")[: self.limit]


def _ends(intervals: Intervals) -> list[dict[str, Any]]:
    """JSON has no infinity, so it is written "inf"."""
    lower, upper = (
        [str(end) if math.isinf(end) else end for end in ends.tolist()]
        for ends in (intervals.lower, intervals.upper)
    )
    return [{"lower": a, "upper": b} for a, b in zip(lower, upper, strict=True)]
