"""Derives and proves the power bounds from the model alone, and generates the numeric code.

This package is internal to latepower. Only `checker` has to be trusted. `theorems` holds the proofs
that it checks.
"""
