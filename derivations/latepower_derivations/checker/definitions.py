"""The rules that define a new symbol. Roots, minima and maxima enter a proof only this way."""

from typing import NamedTuple

from sympy import Expr, Pow, S, sympify

from latepower_derivations.checker import terms
from latepower_derivations.checker.facts import Fact, Reason, Sign
from latepower_derivations.checker.proof import Proof
from latepower_spec.model.language import CappedRatio, Greatest, Least, Operator, Relation, Scalar


class Choice(NamedTuple):
    """The facts that define a minimum or a maximum of two values.

    `first` and `second` say that its distances from the two values are not negative. `product` says
    that their product is zero, so it equals one of the values.
    """

    first: Fact
    second: Fact
    product: Fact


def define(proof: Proof, symbol: Scalar, value: Expr) -> Fact:
    """Define symbol = value. If the value's form shows a sign, record it for the symbol too."""
    (value,), reason = _numbers(proof, symbol, value)
    proof._introduce(symbol, value, [value], reason)
    proof.equations[symbol] = equation = _state(proof, symbol, "=", value, reason)
    if signed := proof.sign(value):
        proof.show("Sign", symbol, _operator(signed.sign), 0, by=value, using=[equation])
    return equation


def root(proof: Proof, symbol: Scalar, radicand: Expr) -> Fact:
    """Define symbol by symbol² = radicand and symbol >= 0.

    The radicand's form, or an earlier fact, must show that it is not negative.
    """
    (radicand,), reason = _numbers(proof, symbol, radicand, signed_for="the root")
    signed = proof.sign(radicand)
    proof._introduce(symbol, Pow(radicand, S.Half, evaluate=False), [radicand], reason)
    _state(proof, symbol, _operator(signed.sign if signed else Sign.ZERO), 0, reason)
    proof.equations[symbol] = _state(proof, symbol**2, "=", radicand, reason)
    return proof.equations[symbol]


def least(proof: Proof, symbol: Scalar, first: Expr, second: Expr) -> Choice:
    parts, reason = _numbers(proof, symbol, first, second)
    proof._introduce(symbol, Least(*parts), parts, reason)
    return _choice(proof, first - symbol, second - symbol, reason)


def greatest(proof: Proof, symbol: Scalar, first: Expr, second: Expr) -> Choice:
    parts, reason = _numbers(proof, symbol, first, second)
    proof._introduce(symbol, Greatest(*parts), parts, reason)
    return _choice(proof, symbol - first, symbol - second, reason)


def capped_ratio(proof: Proof, symbol: Scalar, top: Expr, bottom: Expr, cap: Expr) -> Choice:
    """Define symbol = min(cap, top / bottom).

    The two slacks in the result are cap - symbol and top - bottom * symbol.
    """
    parts, reason = _numbers(proof, symbol, top, bottom, cap, signed_for="the ratio")
    proof._introduce(symbol, CappedRatio(*parts), parts, reason)
    _state(proof, symbol, ">=", 0, reason)
    return _choice(proof, cap - symbol, top - bottom * symbol, reason)


def _numbers(
    proof: Proof, symbol: Scalar, *values: Expr, signed_for: str = ""
) -> tuple[list[Expr], Reason]:
    """Check the parts of a definition, and return them with the reason that it has a value."""
    parts, label = [sympify(x, strict=True) for x in values], f"{signed_for} {symbol}".strip()
    premises = proof._nonzero_denominators(label, *map(terms.number, parts))
    if signed_for:
        premises += [x for part in parts for x in proof._signed(label, part, Sign.NONNEGATIVE)]
    return parts, Reason("definition", tuple(premises), symbol=symbol)


def _choice(proof: Proof, first: Expr, second: Expr, reason: Reason) -> Choice:
    return Choice(
        _state(proof, first, ">=", 0, reason),
        _state(proof, second, ">=", 0, reason),
        _state(proof, first * second, "=", 0, reason),
    )


def _state(proof: Proof, left: Expr, op: Operator, right: Expr, reason: Reason) -> Fact:
    return proof._record("Definition", Relation(left, op, right), reason)


def _operator(sign: Sign) -> Operator:
    return ">" if sign is Sign.POSITIVE else ">="
