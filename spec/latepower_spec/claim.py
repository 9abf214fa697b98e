"""The record of one claim."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sympy import Expr

from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.statement import Statement


@dataclass(frozen=True)
class Claim:
    """Something that can be judged. Its `id` is permanent.

    `statements` are what must be proved before it gets a verdict: the claim itself, or what
    settles it. `listed` holds the assumptions that the paper names with it. `numbers` are
    strings, since their digits show their rounding.
    """

    id: str
    place: str
    statement: str
    formulas: Mapping[str, Expr] = field(default_factory=dict)
    statements: tuple[Statement, ...] = ()
    listed: tuple[Hypothesis, ...] = ()
    numbers: Mapping[str, str] = field(default_factory=dict)
    data: Any = None
