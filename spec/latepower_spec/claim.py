"""The record of one claim."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sympy import Expr

from latepower_spec.model.assumptions import Hypothesis
from latepower_spec.model.statement import Statement


@dataclass(frozen=True)
class Claim:
    """A claim that the audit gives a verdict on. Its `id` is permanent.

    `place` says where the claim is made, and `statement` gives it in words. `statements` must all
    be proved before it gets a verdict: they are the claim itself, or the facts that settle it.
    `listed` holds the assumptions that the paper names with the claim. `numbers` are kept as
    strings, because their digits show how they were rounded.
    """

    id: str
    place: str
    statement: str
    formulas: Mapping[str, Expr] = field(default_factory=dict)
    statements: tuple[Statement, ...] = ()
    listed: tuple[Hypothesis, ...] = ()
    numbers: Mapping[str, str] = field(default_factory=dict)
    data: Any = None
