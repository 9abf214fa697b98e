"""Estimates the inputs of a power calculation from a pilot or an earlier trial."""
