"""Hypothesis strategies for testing an implementation of the bounds."""

from latepower._populations.finite import FinitePopulation, Moments, Unit
from latepower._populations.random_designs import designs
from latepower._populations.random_populations import finite_populations, populations

__all__ = ["FinitePopulation", "Moments", "Unit", "designs", "finite_populations", "populations"]
