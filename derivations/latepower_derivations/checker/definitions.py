"""The rules that introduce a new symbol. They are how roots, minima and maxima enter a proof."""

from typing import NamedTuple

from sympy import Expr, Pow, S, Symbol

from latepower_derivations.checker.algebra import unfolded
from latepower_derivations.checker.facts import Fact, ProofError, Sign
from latepower_derivations.checker.proof import Proof
from latepower_spec.model.language import CappedRatio, Greatest, Least, Operator, Relation


class Choice(NamedTuple):
    """Two slacks, neither negative, of which at least one is zero."""

    first: Fact
    second: Fact
    product: Fact


def define(proof: Proof, symbol: Symbol, value: Expr) -> Fact:
    """symbol = value. The symbol inherits a sign that the value evidently has."""
    _introduce(proof, symbol, value)
    proof.equations[symbol] = equation = _state(proof, symbol, "=", value)
    if signed := proof.sign(S(value)):
        proof.show("Sign", symbol, _operator(signed.sign), 0, by=value, using=[equation])
    return equation


def root(proof: Proof, symbol: Symbol, radicand: Expr) -> Fact:
    """symbol² = radicand and symbol >= 0, for a radicand that is evidently not negative."""
    signed = proof.require_sign(f"the root {symbol}", radicand, Sign.NONNEGATIVE)
    _introduce(proof, symbol, Pow(radicand, S.Half, evaluate=False))
    _state(proof, symbol, _operator(signed.sign), 0, *signed.premises)
    proof.equations[symbol] = _state(proof, symbol**2, "=", radicand, *signed.premises)
    return proof.equations[symbol]


def least(proof: Proof, symbol: Symbol, first: Expr, second: Expr) -> Choice:
    _introduce(proof, symbol, Least(first, second))
    return _choice(proof, first - symbol, second - symbol)


def greatest(proof: Proof, symbol: Symbol, first: Expr, second: Expr) -> Choice:
    _introduce(proof, symbol, Greatest(first, second))
    return _choice(proof, symbol - first, symbol - second)


def capped_ratio(proof: Proof, symbol: Symbol, top: Expr, bottom: Expr, cap: Expr) -> Choice:
    """symbol = min(cap, top / bottom). The slacks are cap - symbol and top - bottom * symbol."""
    premises = [
        fact
        for part in (top, bottom, cap)
        for fact in proof.require_sign(f"the ratio {symbol}", part, Sign.NONNEGATIVE).premises
    ]
    _introduce(proof, symbol, CappedRatio(top, bottom, cap))
    _state(proof, symbol, ">=", 0, *premises)
    return _choice(proof, cap - symbol, top - bottom * symbol, *premises)


def _introduce(proof: Proof, symbol: Symbol, value: Expr) -> None:
    if symbol in proof.mentioned or unfolded(S(value)).has(symbol):
        raise ProofError(f"{symbol} already has a meaning")
    proof.definitions[symbol] = S(value)


def _choice(proof: Proof, first: Expr, second: Expr, *premises: Fact) -> Choice:
    return Choice(
        _state(proof, first, ">=", 0, *premises),
        _state(proof, second, ">=", 0, *premises),
        _state(proof, first * second, "=", 0, *premises),
    )


def _state(proof: Proof, left: Expr, op: Operator, right: Expr, *premises: Fact) -> Fact:
    return proof.record("Definition", Relation(left, op, right), "definition", premises)


def _operator(sign: Sign) -> Operator:
    return ">" if sign is Sign.POSITIVE else ">="
