"""Checks this project's own tools, on which the other verdicts rest."""
