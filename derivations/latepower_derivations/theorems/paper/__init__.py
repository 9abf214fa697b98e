"""Derivations of the results that the paper states."""
