"""Common-cause groups: a member is down when any of the group's independent events that names it occurs.

For a group of n, the event that fails one given set of k members has a fraction of a member's total:

    beta-factor    1 − β for k = 1, β for k = n
    MGL            ρ_2 ⋯ ρ_k (1 − ρ_{k+1}) / C(n − 1, k − 1)
    alpha-factor   k α_k / (Σ_i i α_i) / C(n − 1, k − 1)
    phi-factor     φ_k
"""

from collections.abc import Callable, Sequence
from itertools import accumulate, combinations
from math import comb
from typing import Literal, get_args

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.wording import quoted
from optbound.model.components import Component, Fixed
from optbound.model.model import CommonCause
from optbound.numerics.interval import Interval

CauseModel = Literal["beta-factor", "MGL", "alpha-factor", "phi-factor"]
CAUSE_MODELS: tuple[CauseModel, ...] = get_args(CauseModel)

_ROUNDED = 1e-4  # Tuning: how far the phi factors may be from a sum of 1


def first_level(model: CauseModel, size: int) -> int:
    """How many members fail together at the level of the first factor."""
    return {"beta-factor": size, "MGL": 2}.get(model, 1)


def fractions(model: CauseModel, size: int, factors: Sequence[Interval]) -> dict[int, Interval]:
    """For each k, the fraction of one event of k members. Levels that cannot occur are left out."""
    most = size - first_level(model, size) + 1
    if len(factors) > most:
        raise ModelError(f"{len(factors)} factors are too many: {model} takes {most} for {size} members")
    if any(factor.upper < 0 or factor.lower > 1 for factor in factors):
        raise ModelError("the factors must be from 0 to 1")
    factors = [factor.clip(0, 1) for factor in factors]
    if model == "beta-factor":
        shares = {1: 1 - factors[0], size: factors[0]}
    elif model == "MGL":
        shares, reached = {}, Interval.of(1.0)
        for level, factor in enumerate([*factors, Interval.of(0.0)], 1):
            shares[level] = reached * (1 - factor)
            reached *= factor
    else:
        shares = dict(enumerate(factors, 1))
    shares = {level: share for level, share in shares.items() if share.upper > 0}
    for count in accumulate(comb(size, level) for level in shares):
        _check_count(count)
    if model == "phi-factor":
        total = sum(factor.lower for factor in factors)
        if abs(total - 1) > _ROUNDED:
            raise ModelError(f"the phi factors must sum to 1, not {total:.6g}")
        return shares
    if model == "alpha-factor":
        weight = sum((share * level for level, share in shares.items()), Interval.of(0.0))
        if weight.lower <= 0:
            raise ModelError("the alpha factors must not all be 0")
        shares = {level: share * level / weight for level, share in shares.items()}
    return {level: (share / comb(size - 1, level - 1)).clip(0, 1) for level, share in shares.items()}


class Expander:
    """The common-cause `groups` so far, with the `causes` of each member. `add` makes a new component."""

    def __init__(self, add: Callable[[str, Component], int]) -> None:
        self.groups: list[CommonCause] = []
        self.causes: dict[str, list[int]] = {}
        self._add, self._count = add, 0

    def expand(
        self,
        group: str,
        members: Sequence[str],
        levels: dict[int, Interval],
        share: Callable[[Interval], Component],
    ) -> None:
        self._count += sum(comb(len(members), level) * (1 + level // 20) for level in levels)  # by their size
        _check_count(self._count)
        for member in members:
            if member in self.causes:
                raise ModelError(f"{quoted(member)} is already a member of a common-cause group")
            self.causes[member] = []
        events = []
        for level, fraction in levels.items():
            component = share(fraction)
            if not component.timed and not isinstance(component, Fixed):
                component = Fixed.of(component)
            for together in combinations(members, level):
                listed = "all" if level == len(members) else " ".join(together)
                events.append(self._add(together[0] if level == 1 else f"{group}[{listed}]", component))
                for member in together:
                    self.causes[member].append(events[-1])
        self.groups.append(CommonCause(group, tuple(members), tuple(events)))


def _check_count(count: int) -> None:
    if count > limits.COMMON_CAUSE_EVENTS:
        raise ModelError(
            f"common-cause groups may expand to {limits.COMMON_CAUSE_EVENTS:,} events at most; "
            "use fewer factors or the beta-factor model"
        )
