"""Answers as they are shown: subjects are whole."""

import math

from latepower._text import figure


def whole_subjects(n: float, p_z: float) -> tuple[int, int, int]:
    """N rounded up, and its split into the treated arm and control."""
    total = max(math.ceil(n), 2)
    treated = min(max(round(total * p_z), 1), total - 1)
    return total, treated, total - treated


def rounded(question: str, value: float | None) -> str:
    if question == "n" and value is not None and value < 1e15:
        return str(max(math.ceil(value), 2))
    return figure(value)
