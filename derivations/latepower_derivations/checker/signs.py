"""Reads the sign of a certificate from its form, without simplifying or searching."""

from collections.abc import Mapping
from typing import NamedTuple

from sympy import Expr, Mul

from latepower_derivations.checker.facts import Fact, Sign
from latepower_spec.model.language import E


class Signed(NamedTuple):
    """A sign, with the facts and the mean squares (never negative) from which it follows."""

    sign: Sign
    premises: tuple[Fact, ...] = ()
    squares: tuple[Expr, ...] = ()


def sign_of(term: Expr, known: Mapping[Expr, Fact]) -> Signed | None:
    """Return the sign that the term's form shows, or None. `known` maps slacks to facts."""
    if term.is_Rational:
        return None if term < 0 else Signed(Sign.POSITIVE if term else Sign.ZERO)
    if isinstance(fact := known.get(term, term), Fact):
        return Signed(Sign.of(fact.relation), (fact,))
    if isinstance(term, E) and all(map(_is_square, Mul.make_args(term.args[0]))):
        return Signed(Sign.NONNEGATIVE, squares=(term,))
    if term.is_Pow and term.exp.is_Integer:
        base = sign_of(term.base, known)
        if base and (base.sign is Sign.POSITIVE or (term.exp > 0 and term.exp.is_odd)):
            return base
        return Signed(Sign.NONNEGATIVE) if _is_square(term) else None
    if not (term.is_Add or term.is_Mul):
        return None
    parts = [part for each in term.args if (part := sign_of(each, known))]
    if term.is_Mul and (zeros := [part for part in parts if part.sign is Sign.ZERO]):
        return zeros[0]
    if len(parts) < len(term.args):
        return None
    signs = [part.sign for part in parts]
    return Signed(
        max(signs) if term.is_Add else min(signs),
        tuple(fact for part in parts for fact in part.premises),
        tuple(square for part in parts for square in part.squares),
    )


def _is_square(term: Expr) -> bool:
    return bool(term.is_Pow and term.exp.is_even and term.exp > 0)
