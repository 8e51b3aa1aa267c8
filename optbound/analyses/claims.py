"""How `verify` judges a saved interval that has no record to replay: against one that is proved anew."""

from typing import Literal

from optbound.numerics.interval import Interval

Verdict = Literal["reproved", "rejected", "unconfirmed"]

_ROUNDING = 1e-10  # Tuning: relative; another version or machine rounds differently by less


def inside(proved: Interval, claim: Interval) -> bool:
    return claim.lower <= proved.lower * (1 + _ROUNDING) and proved.upper <= claim.upper * (1 + _ROUNDING)


def apart(proved: Interval, claim: Interval) -> bool:
    """Written so that a claim with a NaN, or with its ends crossed, is apart from everything."""
    return not (claim.lower <= claim.upper and claim.lower <= proved.upper and proved.lower <= claim.upper)


def judged(what: str, proved: Interval, claim: Interval) -> tuple[Verdict, str]:
    found = f"{what} lies in [{proved.lower!r}, {proved.upper!r}]"
    if apart(proved, claim):
        return "rejected", f"{found}, outside the saved interval"
    if inside(proved, claim):
        return "reproved", f"solved again: {found}"
    return "unconfirmed", f"{found}, which neither proves the saved interval nor shows it to be false"
