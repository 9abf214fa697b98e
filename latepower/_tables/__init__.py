"""Reads tables from data files. Ambiguous input is refused, with its row and column."""
