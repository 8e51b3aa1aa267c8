"""The question about a list of failure events."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optbound.model.dependence import Assumption
from optbound.model.systems import EventSystem
from optbound.numerics.interval import EPS, TINY
from optbound.numerics.interval_arrays import P_LO, Q_HI, table_of
from optbound.questions.question import Question
from optbound.runtime.arrays import Floats

_SLACK = 8 * EPS  # Tuning: any widening is true; this much absorbs a user's own few roundings


@dataclass(eq=False, kw_only=True)
class EventQuestion(Question):
    """How likely is it that at least one of the events occurs?

    Each number is widened by a few roundings. Data on the edge of the possible, such as ten
    disjoint events of 0.1, is otherwise made impossible by rounding alone.
    """

    kind = "events"

    @property
    def system(self) -> EventSystem:
        assert isinstance(self.model.system, EventSystem)
        return self.model.system

    @property
    def assumption(self) -> Assumption:
        return "none" if self.dependence.assumption == "none" else "associated"

    @property
    def listing_cost(self) -> float:
        return 1e-3 + 1e-7 * len(self.system.probabilities) ** 2

    @cached_property
    def table(self) -> Floats:
        """The events' probabilities as rows of (q_lo, q_hi, p_lo, p_hi)."""
        return table_of(*_widened(np.array(self.system.probabilities, np.float64)))

    @cached_property
    def joint(self) -> tuple[Floats, Floats] | None:
        """Matrices below and above the joint probabilities, if the model has them."""
        if self.system.joint is None:
            return None
        lower, upper = _widened(np.array(self.system.joint, np.float64))
        forced = self.table[:, [Q_HI]] - self.table[:, P_LO]  # any law has P_ij ≥ P_i + P_j − 1
        return lower, np.maximum(upper, forced * (1 + _SLACK))


def _widened(values: Floats) -> tuple[Floats, Floats]:
    slack = np.where((values == 0) | (values == 1), 0.0, values * _SLACK + TINY)
    return values - slack, np.minimum(1.0, values + slack)
