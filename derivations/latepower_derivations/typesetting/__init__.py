"""Writes expressions for a reader, as plain text or LaTeX."""
