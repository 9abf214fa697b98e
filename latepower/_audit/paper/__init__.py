"""Judges the claims that the paper makes."""
