"""The Markov chain's answer for small systems without repair."""

from optbound.bounds.repair.markov import WITHOUT_REPAIR

__all__ = ["WITHOUT_REPAIR"]
