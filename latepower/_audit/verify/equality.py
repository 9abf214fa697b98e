"""Decides whether two formulas with roots are exactly equal, over the range of their symbols.

Each root or function call is replaced by an unknown, and equal ones share the same unknown. If the
difference does not then vanish, each symbol's range is mapped onto the positive numbers in a way
that makes the usual roots rational. SymPy simplifies a root only if it can prove the signs that
allow it. So the answer "equal" is never wrong, and a wrong "different" only leaves a claim open.
"""

import math
from functools import cache

from sympy import Abs, Dummy, Expr, Pow, S, Symbol, factor

from latepower._audit.verify.arithmetic import arbitrary_value
from latepower_derivations.checker.algebra import linearise, vanishes
from latepower_spec.model.language import CappedRatio, E, Greatest, Least, Phi, PhiInverse
from latepower_spec.model.quantities import F, f, s
from latepower_spec.model.symbols import M, N, V, V_2sls, kappa, p, pi, r2_dw, r2_yw

_u, _v, _n, _d, _y = (Dummy(positive=True) for _ in range(5))
# Each symbol's range in any study, as a function of a positive number
_RANGES = {
    pi: _u * (2 + _u) / (2 + 2 * _u + _u**2),
    p: 1 / (1 + _v**2),
    N: _n**2,
    r2_dw: 1 - 1 / (1 + _d) ** 2,
    r2_yw: 1 - 1 / (1 + _y) ** 2,
    **{size: Dummy(positive=True) for size in (kappa, M, V, V_2sls, F, f, s)},
}
RANGED = frozenset(_RANGES)
# The symbols in RANGED that are at most 1
SHARES = (pi, p, r2_dw, r2_yw)
_CALLS = (Phi, PhiInverse, Least, Greatest, CappedRatio)


@cache
def same(first: Expr, second: Expr, in_range: frozenset[Symbol] = RANGED) -> bool:
    """Return True if the formulas are equal whenever the symbols `in_range` are in their ranges.

    Every other symbol may be any real number.
    """
    if first == second:
        return True
    first, second = linearise(S(first)), linearise(S(second))
    # A difference at one point is enough, and avoids factoring a misprint, which can take minutes.
    if not math.isclose(
        arbitrary_value(first), arbitrary_value(second), rel_tol=1e-6, abs_tol=1e-9
    ):
        return False
    difference = _with_calls_named(first.doit() - second.doit(), in_range)
    if vanishes(_with_radicals_named(difference), ()):
        return True
    moments = {x: _unknown(x.args[0]) for x in difference.atoms(E)}
    difference = difference.xreplace(moments | {x: _RANGES[x] for x in in_range})
    difference = difference.replace(_is_root, lambda root: factor(root.base) ** root.exp)
    difference = difference.replace(Abs, lambda inside: Abs(factor(inside)))
    return vanishes(_with_radicals_named(difference), ())


def _unknown(product: Expr) -> Expr:
    """Return an unknown to stand for E[product]. It is positive only if the product is a square."""
    return Dummy(positive=True) ** 2 if product.is_Pow and product.exp == 2 else Dummy()


def _is_root(part: Expr) -> bool:
    return bool(part.is_Pow and not part.exp.is_Integer)


def _with_radicals_named(expression: Expr) -> Expr:
    """Replace the remaining roots and absolute values with unknowns."""
    names: list[tuple[Expr, int, Expr]] = []

    def root(radicand: Expr, order: int) -> Expr:
        for earlier, its_order, name in names:
            if order == its_order and vanishes(earlier - radicand, ()):
                return name
        names.append((radicand, order, Dummy()))
        return names[-1][2]

    def named(part: Expr) -> Expr:
        if isinstance(part, Abs):
            return root(part.args[0] ** 2, 2)
        return Pow(root(part.base, part.exp.q), part.exp.p)

    return expression.replace(lambda part: isinstance(part, Abs) or _is_root(part), named)


def _with_calls_named(expression: Expr, in_range: frozenset[Symbol]) -> Expr:
    """Replace equal function calls with one unknown, using PhiInverse(1 - x) = -PhiInverse(x)."""
    unknowns: dict[Expr, Expr] = {}
    for call in sorted(expression.atoms(*_CALLS), key=str):
        unknowns[call] = Dummy()
        for earlier in (x for x in unknowns if x != call and x.func == call.func):
            if all(same(*pair, in_range) for pair in zip(call.args, earlier.args, strict=True)):
                unknowns[call] = unknowns[earlier]
            elif call.func == PhiInverse and same(call.args[0], 1 - earlier.args[0], in_range):
                unknowns[call] = -unknowns[earlier]
    return expression.xreplace(unknowns)
