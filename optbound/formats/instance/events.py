"""Checks on a system given by the probabilities of its failure events, singly and in pairs."""

import math

import numpy as np
from numpy.typing import NDArray

from optbound.errors import ModelError
from optbound.model.systems import EventSystem
from optbound.numerics.interval import TINY

SLACK = 2.0**-50  # Tuning: admits decimals such as 0.1 × 0.1 = 0.01, which miss by a rounding as doubles


def event_system(
    probabilities: list[float], joint: list[list[float]] | None, associated: bool
) -> EventSystem:
    if joint is None:
        return EventSystem(tuple(probabilities), None)
    count = len(probabilities)
    if len(joint) != count or any(len(row) != count for row in joint):
        raise ModelError(f"system.joint: must have {count} rows of {count} numbers, one for each event")
    pairs, first = np.array(joint), np.array(probabilities)[:, None].repeat(count, axis=1)
    second = first.T

    def refuse(wrong: NDArray[np.bool_], cause: str, limit: NDArray[np.float64]) -> None:
        if wrong.any():
            i, j = divmod(int(wrong.argmax()), count)
            shown = f"{limit[i, j]:.12g}"
            if math.isclose(float(shown), joint[i][j], rel_tol=1e-11):
                shown = repr(float(limit[i, j]))
            raise ModelError(f"system.joint[{i}][{j}]: {joint[i][j]} {cause.format(i=i, j=j)}, {shown}")

    refuse(np.eye(count, dtype=bool) & (pairs != first), "must equal probabilities[{i}]", first)
    refuse(pairs != pairs.T, "must equal joint[{j}][{i}]", pairs.T)
    most, least = np.minimum(first, second), first + second - 1
    refuse(pairs > most, "is impossible: two events cannot be likelier than the rarer of them", most)
    refuse(
        pairs < least - SLACK, "is impossible: events this likely overlap by at least P_i + P_j − 1", least
    )
    if associated:
        product = first * second
        refuse(pairs < product * (1 - SLACK) - TINY, "is too small: associated events reach P_i P_j", product)
    return EventSystem(tuple(probabilities), tuple(map(tuple, joint)))
