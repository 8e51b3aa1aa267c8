"""What a product bound gains by taking some events together, as one factor."""

from functools import partial

import numpy as np

from optbound.numerics.interval import EPS, TINY
from optbound.numerics.interval_arrays import P_HI, Q_HI, complement, log_survival
from optbound.questions.unions.family import Family
from optbound.questions.unions.sets import SetFamily, has_independent_members
from optbound.runtime.arrays import Floats, Ints
from optbound.runtime.budget import Budget


def gains_of(family: Family, blocks: Ints, budget: Budget) -> Floats:
    """About log(Q_B / ∏ Q_j) for each row B, where Q is the probability that nothing occurs."""
    apart, size = log_survival(family.table), blocks.shape[1]
    if size > 2 or not has_independent_members(family):
        return gains_from(family.scan(family.union, blocks, budget), apart[blocks].sum(axis=1), size)
    members = np.maximum(log_survival(complement(family.rows)), np.log(TINY))
    uncertain = (family.table[:, Q_HI] > 0) & (family.table[:, P_HI] > 0)
    odds = np.where(uncertain, family.sets.reduce(np.add, members) - apart, -np.inf)
    return family.scan(partial(_from_covariance, family, members, odds), blocks, budget)


def gains_from(unions: Floats, apart: Floats, terms: int) -> Floats:
    """The gains of blocks over the sum of their events' `log_survival`, or 0 if lost in rounding."""
    gains = log_survival(unions) - apart
    return np.where(gains > -apart * terms * 8 * EPS, gains, 0.0)


def _from_covariance(family: SetFamily, log_members: Floats, log_odds: Floats, pairs: Ints) -> Floats:
    """log(1 + covariance / (Q_i Q_j)), in logarithms so that 1e-20 keeps its digits."""
    sets, shared = family.compare(pairs[:, 1], pairs[:, 0])
    log_shared = np.add.reduceat(np.where(shared, log_members[sets.members], 0.0), sets.firsts)
    with np.errstate(divide="ignore"):
        log_ratio = log_odds[pairs].sum(axis=1) - log_shared + np.log(0.0 - np.expm1(log_shared))
    gains: Floats = np.logaddexp(0.0, log_ratio)
    return gains
