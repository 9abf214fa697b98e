"""Hypothesis strategies for testing an implementation of the bounds."""

from latepower._finite import FinitePopulation, Moments, Unit
from latepower._strategies.designs import designs
from latepower._strategies.populations import finite_populations, populations

__all__ = ["FinitePopulation", "Moments", "Unit", "designs", "finite_populations", "populations"]
