"""What a check can conclude. docs/soundness.md says what each verdict does and does not show."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, NamedTuple

Json = Mapping[str, Any]
Verdict = Literal["recomputed", "replayed", "reproved", "not checked", "unconfirmed", "rejected"]


class Check(NamedTuple):
    """The verdict on one part of a saved result, with its reason."""

    subject: str
    verdict: Verdict
    remark: str = ""


class Rejected(Exception):
    """The saved result was altered, or does not follow from the model. The message says how."""


def require(holds: bool, complaint: str) -> None:
    if not holds:
        raise Rejected(complaint)


def accepted(checks: Iterable[Check]) -> bool:
    return not any(check.verdict in ("rejected", "unconfirmed") for check in checks)
