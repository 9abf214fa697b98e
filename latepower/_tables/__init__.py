"""Reads tables as people save them. What is ambiguous is refused, by row and column."""
