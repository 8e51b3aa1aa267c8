"""From ranges of probabilities to the few vectors at which a circuit's probability is least and greatest.

The probability is linear in each variable's, so it is extreme at a corner of the ranges. Where the circuit is
monotone in a variable, the corner is known. A few other variables have all their corners tried. The rest
take both their weights at the lower ends, and then both at the upper: no term is negative, so this encloses.
"""

from dataclasses import dataclass

import numpy as np

from optbound.model.gates import Polarity
from optbound.numerics.interval import EPS
from optbound.numerics.interval_arrays import P_HI, P_LO, Q_HI, Q_LO
from optbound.runtime.arrays import Floats
from optbound.structure.circuit import Circuit
from optbound.structure.module_values import RANGE

_ROUNDING = 2e-11  # Tuning: ranges whose relative widths add up to less are allowed for, not evaluated twice


@dataclass(frozen=True, eq=False)
class Corners:
    """`weights[variable, state, lane]`, with state 1 for down.

    For all probabilities in the ranges, a sum of products of them lies between its least and its greatest
    value over the lanes, within the relative `error`. It reaches both if `sharp`. With `clip`, weights add
    up to more than 1, and entries must be kept from growing past 1.
    """

    weights: Floats
    error: float
    clip: bool = False
    sharp: bool = True

    @staticmethod
    def of(table: Floats, circuit: Circuit, most_lanes: float) -> "Corners":
        lows, highs = table[:, [P_LO, Q_LO]], table[:, [P_HI, Q_HI]]
        # Proof: a weight is at least its upper end times 1 − width, and a term has one for each variable.
        widths = ((highs - lows) / np.where(highs > 0, highs, 1.0)).max(axis=1) * (1 + 4 * EPS)
        if (total := float(widths.sum())) <= _ROUNDING:
            return Corners(highs[:, :, None], 1.01 * total)
        order = widths.argsort(kind="stable")
        wide = order[widths[order].cumsum() > _ROUNDING][::-1]
        signs = np.array(circuit.signs)[wide]
        monotone, binate = wide[signs != Polarity.BOTH], wide[signs == Polarity.BOTH]
        tried, loose = np.split(binate, [max(0, int(most_lanes).bit_length() - 1)])
        lanes = np.arange((2 if len(monotone) else 1) << len(tried))
        falling = signs[signs != Polarity.BOTH, None] == Polarity.NEGATIVE
        upper = np.concatenate([lanes >> len(tried) ^ falling, lanes >> np.arange(len(tried))[:, None] & 1])
        weights, cornered = highs[:, :, None].repeat(len(lanes), axis=2), np.append(monotone, tried)
        ends = table[cornered, :, None]
        weights[cornered] = np.where(upper[:, None], ends[:, [P_LO, Q_HI]], ends[:, [P_HI, Q_LO]])
        if len(loose):
            # Each corner is needed with the lower weights and with the upper ones.
            weights = np.concatenate([weights, weights], axis=2)
            weights[loose, :, : len(lanes)] = lows[loose, :, None]
        # Proof: a corner is within one rounding of a pair that sums to 1, which `Bounds` promises.
        error = 1.01 * float(np.delete(widths, wide).sum()) + 2 * EPS * len(wide)
        return Corners(weights, error, bool(len(loose)), not (widths[loose] > RANGE).any())

    @property
    def may_underflow(self) -> bool:
        """False if no product of positive weights, one for each variable, can round to zero."""
        least = np.where(self.weights > 0, self.weights, 1.0).min(axis=(1, 2))
        return bool(np.log2(least).sum() < -1000)
