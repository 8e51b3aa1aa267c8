"""When a saved interval follows from one that was proved here."""

from optbound.numerics.interval import Bounds, add_down, add_up
from optbound.questions.question import ENDS, End
from optbound.verification.verdicts import Json, require

# No allowance is part of a proof: where one is needed, the verdict gives the end that was proved.
OTHER_MACHINE = 1e-12  # Tuning: relative; exp, log and matrix products differ by less between machines.


def read(entry: Json) -> Bounds:
    sides = [entry[side][end] for side in ("unreliability", "reliability") for end in ENDS]
    require(
        all(type(number) in (int, float) for number in sides), "the record is malformed: an end is no number"
    )
    return Bounds(*sides)


def one_end(bounds: Bounds, end: End) -> Bounds:
    return bounds.lower_only() if end == "lower" else bounds.upper_only()


def follows(claim: Bounds, proven: Bounds, allowance: float = 0.0) -> bool:
    """Whether the claim is no narrower than what was proved, but for a relative allowance. A NaN fails."""
    if allowance:
        q_lo, p_hi = _tightened(proven.q_lo, proven.p_hi, allowance)
        p_lo, q_hi = _tightened(proven.p_lo, proven.q_hi, allowance)
        proven = Bounds(q_lo, q_hi, p_lo, p_hi)
    unreliability = claim.q_lo <= proven.q_lo and proven.q_hi <= claim.q_hi
    return unreliability and claim.p_lo <= proven.p_lo and proven.p_hi <= claim.p_hi


def _tightened(least: float, most: float, allowance: float) -> tuple[float, float]:
    """A lower bound on a probability and an upper one on its complement, moved by the allowance.

    It is taken on the smaller of the two. Taken on the larger, it would let 1 − 1e-20 pass for 1.
    """
    if least <= most:
        least *= 1 + allowance
        return least, min(most, add_up(1.0, -least))
    most /= 1 + allowance
    return max(least, add_down(1.0, -most)), most
