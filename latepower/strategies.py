"""Hypothesis strategies for testing an implementation of the power bounds.

:func:`designs` generates arguments for the planning functions, :func:`populations` generates
populations to simulate, and :func:`finite_populations` generates populations with exact moments.
"""

from latepower._populations.finite import FinitePopulation, Moments, Unit
from latepower._populations.random_designs import designs
from latepower._populations.random_populations import finite_populations, populations

__all__ = ["FinitePopulation", "Moments", "Unit", "designs", "finite_populations", "populations"]
