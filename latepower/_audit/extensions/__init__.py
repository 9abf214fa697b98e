"""Judges the claims that this project adds to the paper."""
