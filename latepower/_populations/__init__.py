"""Populations of principal strata: parametric, exact and random."""
