"""How `verify` judges a saved interval that has no record to replay: against one that is proved anew."""

from typing import Literal

from optbound.numerics.interval import Interval

Verdict = Literal["reproved", "rejected", "unconfirmed"]

OTHER_VERSION = 1e-10  # Tuning: relative; another order of operations moves the last digits by less.


def inside(proved: Interval, claim: Interval) -> bool:
    more = 1 + OTHER_VERSION
    return claim.lower <= proved.lower * more and proved.upper <= claim.upper * more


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
