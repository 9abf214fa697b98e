"""Populations of never-takers, compliers and always-takers, to simulate and to test with."""
