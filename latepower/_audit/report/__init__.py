"""Writes the audit's findings for a reader, and as JSON."""
