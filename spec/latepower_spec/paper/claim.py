"""The record of one claim."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sympy import Expr


@dataclass(frozen=True)
class Claim:
    """Something that can be judged. Its `id` is permanent.

    `listed` holds the ids of the hypotheses that the statement names, and `context` those that it
    takes from the text around it. `numbers` are strings, since their digits show their rounding.
    """

    id: str
    place: str
    statement: str
    formulas: Mapping[str, Expr] = field(default_factory=dict)
    listed: frozenset[str] = frozenset()
    context: frozenset[str] = frozenset()
    numbers: Mapping[str, str] = field(default_factory=dict)
    data: Any = None
    # For a lemma or a proposition: what each formula is set against, and how
    relations: Mapping[str, tuple[Expr, str]] = field(default_factory=dict)


def assumptions(*numbers: int) -> frozenset[str]:
    return frozenset(f"assumption-{number}" for number in numbers)


# In force from Section 4.1 on
STANDING = assumptions(1, 2, 3, 4, 5) | {"design", "positive-effect", "definition-1"}
