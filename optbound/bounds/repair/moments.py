"""From the binomial moments π_k = E[C(M, k)] of the number of failures M to bounds on Pr(M ≥ 1)."""

import math
from collections.abc import Sequence

from optbound.numerics.interval import Bounds, Interval

ANY = Interval(0.0, math.inf)
_MOST_INDEX = 1e6  # Proof: any k and j are valid, and up to here their products are exact doubles


def at_least_one(moments: Sequence[Interval]) -> Bounds:
    """The best that π1, π2 and π3 allow. For every k ≥ 1 and j ≥ 2,

        2π1/(k + 1) − 2π2/(k(k + 1))  ≤  Pr(M ≥ 1)  ≤  π1 − (2(2j − 1)π2 − 6π3)/(j(j + 1)).

    k = 1 and j = 2 are Abe's alternating sums; the best are k = 1 + ⌊2π2/π1⌋ and j = 2 + ⌊3π3/π2⌋.
    """
    first, second, third = moments
    lower, upper = 0.0, first.upper
    if first.lower > 0 and second.upper < math.inf:
        k = 1 + int(min(2 * second.upper / first.lower, _MOST_INDEX))
        lower = ((Interval.of(first.lower) * k - second.upper) * 2 / (k * (k + 1))).lower
    if second.lower > 0 and first.upper + third.upper < math.inf:
        j = 2 + int(min(3 * third.upper / second.lower, _MOST_INDEX))
        gain = (Interval.of(second.lower) * (4 * j - 2) - Interval.of(third.upper) * 6) / (j * (j + 1))
        upper = min(upper, (first.upper - gain).upper)
    return Bounds.from_q(lower, upper)


def without_integration(lives_ended: float, cuts_ended: float) -> list[Interval]:
    """Abe's Theorem 5.3: π_k ≤ ε0·ε1^(k−1)/(1 − ε1)^(k+1), for new components and ε1 < ½.

    `lives_ended` bounds ε1 = Σ F_i(t), and `cuts_ended` bounds Σ_cuts ∏ F_i(t).
    """
    if not lives_ended < 0.5:
        return [ANY] * 3
    rest = 1 - Interval.of(lives_ended)
    first, ratio = min(lives_ended, cuts_ended) / (rest * rest), lives_ended / rest
    return [Interval(0.0, bound.upper) for bound in (first, first * ratio, first * ratio * ratio)]
