"""When a saved interval follows from one that was proved here."""

from optbound.numerics.interval import Bounds, Interval, add_down, add_up
from optbound.questions.question import ENDS, Question
from optbound.verification.verdicts import Json, require

# No allowance is part of a proof: where one is needed, the verdict gives the end that was proved.
OTHER_MACHINE = 1e-12  # Tuning: relative; exp, log and matrix products differ by less between machines.
OTHER_VERSION = 1e-10  # Tuning: relative; another order of operations moves the last digits by less.


def read(entry: Json) -> Bounds:
    sides = [entry[side][end] for side in ("unreliability", "reliability") for end in ENDS]
    require(
        all(type(number) in (int, float) for number in sides), "the record is malformed: an end is no number"
    )
    return Bounds(*sides)


def check_derived_figures(question: Question, result: Json, initiator: Interval | None, gap: float) -> None:
    """What a result states beside its interval must follow from that interval and the question."""
    claim = read(result)
    require(result["dependence"] == question.dependence.label, "the stated dependence is not the one used")
    require(not Bounds.of(*claim).empty, "the unreliability and the reliability contradict each other")
    require(result["gap"] >= claim.gap, "the gap is smaller than that of the interval")
    require(result["status"] != "converged" or claim.gap <= gap, "it is wrongly called converged")
    if "frequency" in result:
        needed, stated = initiator and initiator * claim.q, result["frequency"]
        fits = needed and stated["lower"] <= needed.lower and needed.upper <= stated["upper"]
        require(bool(fits), "the frequency does not follow from the interval")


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
