"""Evaluates a formula in floats directly from its SymPy tree, without any generated code."""

import math
import zlib
from collections.abc import Callable, Mapping
from functools import cache
from statistics import NormalDist

from sympy import Expr, Symbol

from latepower_derivations.toolkit.theorem import Formula
from latepower_spec.model.language import IfNegative

Point = Mapping[Symbol, float]
NORMAL = NormalDist()
_CALLS: dict[str, Callable[..., float]] = {
    "Least": min,
    "Greatest": max,
    "Abs": abs,
    "CappedRatio": lambda top, bottom, cap: min(cap, top / bottom) if bottom else cap,
    "Phi": NORMAL.cdf,
    "PhiInverse": NORMAL.inv_cdf,
}
# These are used only to tell formulas apart, so any functions that are defined everywhere will do.
STAND_INS: dict[str, Callable[..., float]] = _CALLS | {
    "E": lambda x: x + math.sin(x) / 3,
    "Cov": lambda x, y: x * y + math.sin(x + y),
    "PhiInverse": lambda x: math.asinh(2 * x - 1),
    "sqrt": lambda x: math.sqrt(abs(x)),
}


@cache
def arbitrary_value(term: Expr) -> float:
    """Evaluate the term with each symbol set to a number in (0.2, 0.7) hashed from its name."""
    if term.is_Symbol:
        return 0.2 + zlib.crc32(term.name.encode()) / 2**33
    if term.is_Rational:
        return float(term)
    parts = [arbitrary_value(each) for each in term.args]
    if term.is_Pow:
        return math.pow(parts[0] if term.exp.is_Integer else abs(parts[0]), parts[1])
    if term.is_Add or term.is_Mul:
        return math.fsum(parts) if term.is_Add else math.prod(parts)
    return STAND_INS[type(term).__name__](*parts)


def value(formula: Formula, point: Point) -> float:
    """Evaluate the formula at a point. Raise ValueError if a root is not real."""
    known = dict(point)
    for symbol, definition in formula.steps:
        known[symbol] = _compiled(definition)(known)
    return _compiled(formula.value)(known)


class Values(dict[Symbol, float]):
    """The values of symbols, each worked out from its definition when it is first needed."""

    def __init__(self, definitions: Mapping[Symbol, Expr | float]) -> None:
        self.definitions = definitions

    def __missing__(self, symbol: Symbol) -> float:
        self[symbol] = self.of(self.definitions[symbol])
        return self[symbol]

    def of(self, term: Expr | float) -> float:
        """Evaluate a term. Raise ValueError if a root is not real."""
        return float(term) if isinstance(term, float | int) else _compiled(term)(self)


def agree(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-9)


@cache
def _compiled(term: Expr) -> Callable[[Point], float]:
    if term.is_Symbol:
        return lambda point: point[term]
    if term.is_Number:
        number = float(term)
        return lambda _: number
    parts = [_compiled(each) for each in term.args]
    if term.is_Add or term.is_Mul:
        join: Callable[[list[float]], float] = math.fsum if term.is_Add else math.prod
        return lambda point: join([part(point) for part in parts])
    if isinstance(term, IfNegative):
        test, if_negative, otherwise = parts
        return lambda point: if_negative(point) if test(point) < 0 else otherwise(point)
    call = math.pow if term.is_Pow else _CALLS[type(term).__name__]
    return lambda point: call(*[part(point) for part in parts])
