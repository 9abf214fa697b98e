"""Exact equality of two formulas with roots, over the whole range of their symbols.

Each symbol's range is mapped onto the positive numbers, in a way that makes the usual roots
rational. SymPy then simplifies a root only where it can prove the signs that allow it. A false
"equal" is therefore impossible; a false "different" would leave a claim open.
"""

from functools import cache

from sympy import Abs, Dummy, Expr, Float, Pow, S, expand, factor

from latepower_derivations.checker.algebra import vanishes
from latepower_spec.model.language import E, Phi, PhiInverse
from latepower_spec.model.symbols import N, p, pi, r2_dw, r2_yw

_u, _v, _n, _d, _y = (Dummy(positive=True) for _ in range(5))
_RANGES = {
    pi: _u * (2 + _u) / (2 + 2 * _u + _u**2),
    p: 1 / (1 + _v**2),
    N: _n**2,
    r2_dw: 1 - 1 / (1 + _d) ** 2,
    r2_yw: 1 - 1 / (1 + _y) ** 2,
}


@cache
def same(first: Expr, second: Expr) -> bool:
    difference = _without_normal_functions(S(first).doit() - S(second).doit())
    moments = {
        x: Dummy(positive=True) ** 2 if x.args[0].is_Pow else Dummy() for x in difference.atoms(E)
    }
    difference = difference.xreplace(moments)
    others = difference.free_symbols - set().union(*(x.free_symbols for x in moments.values()))
    difference = difference.xreplace({x: Dummy(positive=True) for x in others} | _RANGES)
    if _differs_at_a_point(difference):
        return False
    difference = difference.replace(_is_root, lambda root: factor(root.base) ** root.exp)
    difference = difference.replace(Abs, lambda inside: Abs(factor(inside)))
    return vanishes(_with_radicals_named(difference), ())


def _differs_at_a_point(difference: Expr) -> bool:
    """One point settles "different", and spares factoring a misprint, which can take minutes."""
    symbols = sorted(difference.free_symbols, key=lambda symbol: symbol.dummy_index)
    point = {symbol: Float(1 + 1 / (index + 2), 50) for index, symbol in enumerate(symbols)}
    return abs(complex(difference.xreplace(point).evalf(50))) > 1e-20


def _is_root(part: Expr) -> bool:
    return bool(part.is_Pow and not part.exp.is_Integer)


def _with_radicals_named(expression: Expr) -> Expr:
    """What is left of roots and absolute values becomes unknowns of a rational function."""
    names: dict[object, Expr] = {}

    def named(part: Expr) -> Expr:
        if isinstance(part, Abs):
            return names.setdefault(part, Dummy())
        return Pow(names.setdefault((expand(part.base), part.exp.q), Dummy()), part.exp.p)

    return expression.replace(lambda part: isinstance(part, Abs) or _is_root(part), named)


def _without_normal_functions(expression: Expr) -> Expr:
    """Calls with equal arguments become one unknown. PhiInverse(1 - x) is -PhiInverse(x)."""
    unknowns: dict[Expr, Expr] = {}
    for call in sorted(expression.atoms(Phi, PhiInverse), key=str):
        unknowns[call] = Dummy()
        for earlier in (x for x in unknowns if x != call and x.func == call.func):
            if same(call.args[0], earlier.args[0]):
                unknowns[call] = unknowns[earlier]
            elif call.func == PhiInverse and same(call.args[0], 1 - earlier.args[0]):
                unknowns[call] = -unknowns[earlier]
    return expression.xreplace(unknowns)
