"""Compares a theorem, a number or a displayed formula with what the spec states."""
