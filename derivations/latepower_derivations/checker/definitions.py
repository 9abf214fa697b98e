"""The rules that introduce a new symbol. They are how roots, minima and maxima enter a proof."""

from typing import NamedTuple

from sympy import Expr, Pow, S, sympify

from latepower_derivations.checker import terms
from latepower_derivations.checker.facts import Fact, Reason, Sign
from latepower_derivations.checker.proof import Proof
from latepower_spec.model.language import CappedRatio, Greatest, Least, Operator, Relation, Scalar


class Choice(NamedTuple):
    """Two slacks, neither negative, of which at least one is zero."""

    first: Fact
    second: Fact
    product: Fact


def define(proof: Proof, symbol: Scalar, value: Expr) -> Fact:
    """symbol = value. The symbol inherits a sign that the value evidently has."""
    (value,), reason = _numbers(proof, symbol, value)
    proof._introduce(symbol, value, [value], reason)
    proof.equations[symbol] = equation = _state(proof, symbol, "=", value, reason)
    if signed := proof.sign(value):
        proof.show("Sign", symbol, _operator(signed.sign), 0, by=value, using=[equation])
    return equation


def root(proof: Proof, symbol: Scalar, radicand: Expr) -> Fact:
    """symbol² = radicand and symbol >= 0, for a radicand that is evidently not negative."""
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
    """symbol = min(cap, top / bottom). The slacks are cap - symbol and top - bottom * symbol."""
    parts, reason = _numbers(proof, symbol, top, bottom, cap, signed_for="the ratio")
    proof._introduce(symbol, CappedRatio(*parts), parts, reason)
    _state(proof, symbol, ">=", 0, reason)
    return _choice(proof, cap - symbol, top - bottom * symbol, reason)


def _numbers(
    proof: Proof, symbol: Scalar, *given: Expr, signed_for: str = ""
) -> tuple[list[Expr], Reason]:
    """The parts of a definition, and the facts by which it has a value."""
    parts, label = [sympify(x, strict=True) for x in given], f"{signed_for} {symbol}".strip()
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
